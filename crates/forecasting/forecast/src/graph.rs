//! The line graph in fixed-width form. The trainer builds the same one in `graph.py`.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use ampstream_grid::{Calendar, Grid, HOUR_S, Position, Time};
use serde::Deserialize;

use crate::nearby::Sites;

/// A search by hops stops at this many corridors.
const MOST_REACHED: usize = 256;

/// A set of corridors whose ratings a line looks at.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(untagged)]
pub(crate) enum Neighbourhood {
    /// Corridors spread evenly over those within `hops` in the line graph.
    Hops { hops: u8 },
    /// The corridors nearest to a point `km` away. Bearing 0 is poleward, and 90 is east.
    Toward { bearing_deg: f64, km: f64, within_km: f64 },
}

/// What a model knows of a grid.
#[derive(Debug)]
pub(crate) struct Graph {
    /// The corridor of each line: parallel lines share one.
    pub corridor: Vec<usize>,
    /// Corridors by line, neighbourhood and slot. An empty slot holds the number of corridors.
    neighbours: Vec<i32>,
    slots_per_line: usize,
    /// How far each line's solar time runs ahead of UTC.
    sun_offset_h: Vec<f64>,
}

impl Graph {
    /// Finds `width` corridors for each line in each neighbourhood.
    pub fn new(
        grid: &Grid,
        calendar: &Calendar,
        neighbourhoods: &[Neighbourhood],
        width: usize,
    ) -> Self {
        let corridors = Corridors::new(grid);
        let mut slots = vec![Vec::new(); corridors.ends.len()];
        for &neighbourhood in neighbourhoods {
            for (slots, mut found) in slots.iter_mut().zip(corridors.find(neighbourhood, width)) {
                found.resize(width, corridors.ends.len());
                slots.extend(found.into_iter().map(|corridor| corridor as i32));
            }
        }
        let zone_h = standard_offset_h(calendar);
        let sun_offset_h =
            |&corridor: &usize| corridors.middles[corridor].map_or(zone_h, |at| at.lon_deg / 15.0);
        Self {
            neighbours: corridors.of_line.iter().flat_map(|&own| &slots[own]).copied().collect(),
            slots_per_line: neighbourhoods.len() * width,
            sun_offset_h: corridors.of_line.iter().map(sun_offset_h).collect(),
            corridor: corridors.of_line,
        }
    }

    pub fn corridors(&self) -> usize {
        self.corridor.iter().max().map_or(0, |last| last + 1)
    }

    pub fn neighbours(&self, lines: Range<usize>) -> &[i32] {
        &self.neighbours[lines.start * self.slots_per_line..lines.end * self.slots_per_line]
    }

    /// Each line's solar time in the middle of the hour that starts at `time`.
    pub fn solar_hours(&self, lines: Range<usize>, time: Time) -> Vec<f32> {
        let utc_h = time.unix_s().rem_euclid(24 * HOUR_S) as f64 / HOUR_S as f64 + 0.5;
        self.sun_offset_h[lines]
            .iter()
            .map(|ahead| (utc_h + ahead).rem_euclid(24.0) as f32)
            .collect()
    }
}

/// The nodes of the line graph, numbered in the order of their first lines.
struct Corridors {
    of_line: Vec<usize>,
    ends: Vec<[usize; 2]>,
    middles: Vec<Option<Position>>,
    at_bus: Vec<Vec<usize>>,
}

impl Corridors {
    fn new(grid: &Grid) -> Self {
        let (mut of_line, mut ends, mut middles) = (Vec::new(), Vec::new(), Vec::new());
        let mut at_bus = vec![Vec::new(); grid.buses.len()];
        let mut numbers = BTreeMap::new();
        for line in &grid.lines {
            let pair = [line.from_bus.min(line.to_bus), line.from_bus.max(line.to_bus)];
            let number = *numbers.entry(pair).or_insert(ends.len());
            if number == ends.len() {
                ends.push(pair);
                middles.push(grid.ends(line).map(|(from, to)| from.towards(to, 0.5)));
                pair.iter().for_each(|&bus| at_bus[bus].push(number));
            }
            of_line.push(number);
        }
        Self { of_line, ends, middles, at_bus }
    }

    /// For each corridor, at most `width` members of its neighbourhood.
    fn find(&self, neighbourhood: Neighbourhood, width: usize) -> Vec<Vec<usize>> {
        match neighbourhood {
            Neighbourhood::Hops { hops } => {
                let sample = |origin| {
                    let reached = self.breadth_first(origin, hops);
                    let count = width.min(reached.len());
                    (0..count).map(|slot| reached[slot * reached.len() / count]).collect()
                };
                (0..self.ends.len()).map(sample).collect()
            }
            Neighbourhood::Toward { bearing_deg, km, within_km } => {
                let sites = Sites::new(&self.middles, within_km);
                let nearest = |here| sites.nearest(moved(here, bearing_deg, km), width);
                self.middles.iter().map(|middle| middle.map(nearest).unwrap_or_default()).collect()
            }
        }
    }

    fn breadth_first(&self, origin: usize, hops: u8) -> Vec<usize> {
        let (mut reached, mut seen) = (vec![origin], BTreeSet::from([origin]));
        let mut ring = 0..1;
        for _ in 0..hops {
            let buses: Vec<_> = reached[ring.clone()].iter().flat_map(|&c| self.ends[c]).collect();
            let adjacent = buses.iter().flat_map(|&bus| &self.at_bus[bus]).copied();
            let room = MOST_REACHED - reached.len();
            reached.extend(adjacent.filter(|&corridor| seen.insert(corridor)).take(room));
            ring = ring.end..reached.len();
        }
        reached
    }
}

/// The point `km` from `here`. Bearing 0 is poleward, and 90 is east.
pub(crate) fn moved(here: Position, bearing_deg: f64, km: f64) -> Position {
    here.moved(if here.lat_deg < 0.0 { 180.0 - bearing_deg } else { bearing_deg }, km)
}

/// The zone's offset from UTC without daylight saving, which stands in for an unknown longitude.
fn standard_offset_h(calendar: &Calendar) -> f64 {
    const JANUARY_2020: Time = Time::from_unix_s(1_577_836_800);
    const JULY_2020: Time = Time::from_unix_s(1_593_561_600);
    let offset_s = |time: Time| calendar.zone().to_offset(time.timestamp()).seconds();
    f64::from(offset_s(JANUARY_2020).min(offset_s(JULY_2020))) / HOUR_S as f64
}
