//! `grid.json`: what a reader of the results needs to know of the case's assets.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use ampstream_grid::{Grid, GridChange, Time};
use serde::{Deserialize, Serialize};

/// The lines and cables of a result folder.
#[derive(Default, Serialize, Deserialize)]
pub struct Layout {
    format: u32,
    /// In the case's order, and then those that a live run no longer has.
    pub lines: Vec<LineLayout>,
    /// Likewise.
    pub cables: Vec<CableLimits>,
}

/// Of the lines in a folder without the file, only the names are known.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct LineLayout {
    /// Its identifier.
    pub line: String,
    /// Its static rating.
    pub static_mva: Option<f64>,
    /// Those that it had earlier in a live run, oldest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    earlier: Vec<EarlierRating>,
    /// The last event before each edit that gave it another conductor, route or static rating, or
    /// a lower `max_mva`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    altered_unix_s: Vec<Time>,
    /// Where it starts.
    pub from: Option<End>,
    /// Where it ends.
    pub to: Option<End>,
}

#[derive(Clone, Serialize, Deserialize)]
struct EarlierRating {
    until_unix_s: Time,
    static_mva: Option<f64>,
}

impl LineLayout {
    /// A line of which only the name is known.
    pub fn named(line: &str) -> Self {
        Self { line: line.into(), ..Self::default() }
    }

    /// Whether what was issued for it at one event no longer described it at a later time.
    pub fn was_altered(&self, after: Time, before: Time) -> bool {
        self.altered_unix_s.iter().any(|time| (after..before).contains(time))
    }

    /// The static rating that it had in the interval at `time`.
    pub fn static_mva_at(&self, time: Time) -> Option<f64> {
        let earlier = self.earlier.iter().find(|earlier| time < earlier.until_unix_s);
        earlier.map_or(self.static_mva, |earlier| earlier.static_mva)
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct End {
    bus: String,
    lat: Option<f64>,
    lon: Option<f64>,
}

/// A cable's thermal limits.
#[derive(Clone, Serialize, Deserialize)]
pub struct CableLimits {
    /// Its identifier.
    pub cable: String,
    /// The hottest that its conductor may run.
    pub max_conductor_c: f64,
    /// The largest temperature drop across its insulation.
    pub max_drop_k: f64,
}

impl Layout {
    /// The layout of a grid.
    pub fn of(grid: &Grid) -> Self {
        let end = |bus: usize| {
            let bus = &grid.buses[bus];
            let (lat, lon) = bus.position.map(|at| (at.lat_deg, at.lon_deg)).unzip();
            Some(End { bus: bus.id.clone(), lat, lon })
        };
        let lines = grid.lines.iter().map(|line| LineLayout {
            line: line.id.clone(),
            static_mva: Some(line.static_mva),
            earlier: Vec::new(),
            altered_unix_s: Vec::new(),
            from: end(line.from_bus),
            to: end(line.to_bus),
        });
        let cables = grid.cables.iter().map(|cable| CableLimits {
            cable: cable.id.clone(),
            max_conductor_c: cable.max_conductor_c,
            max_drop_k: cable.max_drop_k,
        });
        Self { format: super::FORMAT, lines: lines.collect(), cables: cables.collect() }
    }

    /// The layout of a run whose rows are of this one and its grid up to the `last_event`, and
    /// then of the second grid.
    pub fn followed_by(
        self,
        [earlier, grid]: [&Grid; 2],
        change: &GridChange,
        last_event: Time,
    ) -> Self {
        let mut now = Self::of(grid);
        let numbers: HashMap<_, _> =
            grid.lines.iter().map(|line| &line.id).zip(0_usize..).collect();
        for before in self.lines {
            let Some(&number) = numbers.get(&before.line) else {
                now.lines.push(before);
                continue;
            };
            let line = &mut now.lines[number];
            (line.earlier, line.altered_unix_s) = (before.earlier, before.altered_unix_s);
            let cap_mva = |grid: &Grid, line: usize| grid.lines[line].capped(f64::INFINITY);
            let kept = change.unaltered_lines.before(number);
            if kept.is_none_or(|was| cap_mva(grid, number) < cap_mva(earlier, was)) {
                line.altered_unix_s.push(last_event);
            }
            if line.static_mva != before.static_mva {
                line.earlier.push(EarlierRating {
                    until_unix_s: last_event,
                    static_mva: before.static_mva,
                });
            }
        }
        let is_removed =
            |before: &CableLimits| grid.cables.iter().all(|cable| cable.id != before.cable);
        now.cables.extend(self.cables.into_iter().filter(is_removed));
        now
    }

    /// Whether a folder has a file of this name that is something else.
    pub fn is_foreign(folder: &Path) -> bool {
        let json = fs::read(folder.join(super::LAYOUT));
        json.is_ok_and(|json| serde_json::from_slice::<Self>(&json).is_err())
    }

    /// The content of the file.
    pub fn to_json(&self) -> serde_json::Result<String> {
        Ok(serde_json::to_string(self)? + "\n")
    }

    /// The limits of one cable.
    pub fn cable(&self, id: &str) -> Option<&CableLimits> {
        self.cables.iter().find(|limits| limits.cable == id)
    }
}
