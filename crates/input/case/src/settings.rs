//! `case.toml`.

use std::io::Read;
use std::path::Path;

use ampstream_grid::settings::{dispatch, margins};
use ampstream_grid::{Calendar, CalendarError};
use ampstream_thermal::RiskSettings;
use serde::{Deserialize, Serialize};
use toml::de::{DeTable, DeValue, Deserializer};

use crate::limits;
use crate::problems::{Problem, Problems};
use crate::table::text;

pub(crate) const MANIFEST: &str = "case.toml";
const FORMAT: i64 = 1;
/// A hindsight policy is dispatched a day late, and must still find its hours in the window.
const SHORTEST_SCORE_WINDOW_H: u32 = 48;
const LONGEST_SCORE_WINDOW_H: u32 = 8784;

/// The settings in `case.toml`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// An IANA name such as `America/Chicago`, or a fixed offset such as `-06:00`. Required.
    pub time_zone: String,
    /// The length of an interval. Default: 60.
    #[serde(default = "number::<60>")]
    pub step_minutes: u32,
    /// How many hours before local midnight the next day is scheduled, at most 23. Default: 0.
    #[serde(default)]
    pub gate_closure_h: u32,
    /// The length of the window of the rolling scores, at least 48. Default: 168.
    #[serde(default = "number::<168>")]
    pub score_window_h: u32,
    /// Whether the data are made up, which results then say. Default: false.
    #[serde(default)]
    pub synthetic: bool,
    /// The `[rating]` section.
    #[serde(default)]
    pub rating: ampstream_thermal::Settings,
    /// The `[dispatch]` section.
    #[serde(default)]
    pub dispatch: dispatch::Settings,
    /// The `[cables]` section.
    #[serde(default)]
    pub cables: ampstream_cable::Settings,
    /// The `[margins]` section.
    #[serde(default)]
    pub margins: margins::Settings,
}

/// What a case says beyond its [`Settings`] and its grid, whose types cannot gain a field.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Extras {
    /// The risk at which ratings are issued.
    #[serde(rename = "rating")]
    pub risk: RiskSettings,
}

/// The keys of `case.toml` that belong to the [`Extras`], each after its section.
const EXTRA_KEYS: [(&str, &str); 2] = [("rating", "risk"), ("rating", "floor_at_static")];

fn number<const N: u32>() -> u32 {
    N
}

/// All that `case.toml` says.
pub(crate) struct Manifest {
    pub name: String,
    pub calendar: Calendar,
    pub settings: Settings,
    pub extras: Extras,
}

/// The keys that every format has, read before any other is judged.
#[derive(Deserialize)]
struct Heading {
    format: Option<i64>,
    name: Option<String>,
}

pub(crate) fn read(path: &Path) -> Result<Manifest, Problems> {
    let mut bytes = Vec::new();
    text::open(path)
        .and_then(|file| file.take(limits::MANIFEST_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| Problems::of_file(MANIFEST, error))?;
    if bytes.len() as u64 > limits::MANIFEST_BYTES {
        let cause = format!("longer than the limit of {} bytes", limits::MANIFEST_BYTES);
        return Err(Problems::of_file(MANIFEST, cause));
    }
    parse(&text::decode(&bytes))
}

fn parse(text: &str) -> Result<Manifest, Problems> {
    let located = |error: toml::de::Error| {
        let before = error.span().filter(|span| span.end > 0).and_then(|s| text.get(..s.start));
        let row = before.map(|before| before.matches('\n').count() as u64 + 1);
        let mut problems = Problems::default();
        problems.add(MANIFEST, Problem { row, column: None, cause: error.message().to_owned() });
        problems
    };
    let refuse = |cause: &str| Problems::of_file(MANIFEST, cause);

    let heading: Heading = toml::from_str(text).map_err(located)?;
    match heading.format {
        Some(FORMAT) => {}
        Some(newer) if newer > FORMAT => {
            return Err(refuse(&format!(
                "format {newer} needs a newer ampstream: this one reads format {FORMAT}"
            )));
        }
        _ => return Err(refuse(&format!("must say `format = {FORMAT}`"))),
    }
    let mut document = DeTable::parse(text).map_err(located)?;
    document.get_mut().remove("format");
    document.get_mut().remove("name");
    let extras = Extras::deserialize(Deserializer::from(document.clone())).map_err(located)?;
    for (section, key) in EXTRA_KEYS {
        if let Some(DeValue::Table(keys)) =
            document.get_mut().get_mut(section).map(|it| it.get_mut())
        {
            keys.remove(key);
        }
    }
    let settings = Settings::deserialize(Deserializer::from(document)).map_err(located)?;

    let mut problems = Problems::default();
    let name = heading.name.filter(|name| !name.trim().is_empty());
    let name = problems.absorb(name.ok_or_else(|| refuse("must give the case a `name`")));
    let calendar = Calendar::new(settings.time_zone.trim(), settings.step_minutes);
    let calendar = problems.absorb(calendar.map_err(|error| match error {
        CalendarError::Step(_) => refuse(&format!("`step_minutes`: {error}")),
        _ => refuse(&format!("`time_zone`: {error}")),
    }));
    for cause in settings.faults().chain(extras.risk.validate().err().map(|it| it.to_string())) {
        problems.add(MANIFEST, Problem { row: None, column: None, cause });
    }
    match name.zip(calendar) {
        Some((name, calendar)) => problems.or(Manifest { name, calendar, settings, extras }),
        None => Err(problems),
    }
}

impl Settings {
    fn faults(&self) -> impl Iterator<Item = String> {
        let within = |key: &str, value: u32, least: u32, most: u32| {
            (!(least..=most).contains(&value))
                .then(|| format!("`{key}` is {value}, and must be from {least} to {most}"))
        };
        [
            within("gate_closure_h", self.gate_closure_h, 0, 23),
            within(
                "score_window_h",
                self.score_window_h,
                SHORTEST_SCORE_WINDOW_H,
                LONGEST_SCORE_WINDOW_H,
            ),
            self.rating.validate().err().map(|error| error.to_string()),
            self.cables.validate().err().map(|error| error.to_string()),
            self.dispatch.validate().err().map(|error| error.to_string()),
            self.margins.validate().err().map(|error| error.to_string()),
        ]
        .into_iter()
        .flatten()
    }
}
