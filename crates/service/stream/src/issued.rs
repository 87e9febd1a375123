//! The messages of the rating series and of the emergency ratings.

use std::collections::BTreeMap;

use ampstream_grid::{Grid, Time};
use ampstream_issuing::{RatingSeries, tenth_below};
use ampstream_thermal::Emergency;
use schemars::JsonSchema;
use serde::Serialize;

use crate::Message;
use crate::fields::{Stamp, Version};

/// One line's ratings for the next 240 hours. The key is `issued/line`.
#[derive(Serialize, JsonSchema)]
pub(crate) struct Series<'a> {
    version: Version,
    /// When it was issued, which is also the start of its first hour.
    issued: Stamp,
    line: &'a str,
    /// Of each hour, rounded down to 0.1.
    mva: Vec<f32>,
    /// What the hours rest on, in order.
    sources: Vec<Stretch>,
}

/// Consecutive hours that have one source.
#[derive(Serialize, JsonSchema)]
struct Stretch {
    /// A quantile such as `q05`, or `ambient`, `seasonal` or `static`.
    source: &'static str,
    hours: usize,
}

/// The messages for one issue of the rating series.
pub fn series<'a>(grid: &'a Grid, series: &'a RatingSeries) -> impl Iterator<Item = Message> + 'a {
    grid.lines.iter().zip(series.lines()).map(|(line, hours)| {
        let sources = (hours.chunk_by(|a, b| a.grounds == b.grounds))
            .map(|same| Stretch { source: same[0].grounds.name(), hours: same.len() });
        let message = Series {
            version: Version,
            issued: Stamp(series.issued),
            line: &line.id,
            mva: hours.iter().map(|hour| hour.mva).collect(),
            sources: sources.collect(),
        };
        Message::new(format!("{}/{}", series.issued, line.id), &message)
    })
}

/// The emergency ratings of every line, as one interval leaves them. The key is `time`.
#[derive(Serialize, JsonSchema)]
pub(crate) struct Emergencies<'a> {
    version: Version,
    /// The start of the interval.
    time: Stamp,
    /// The durations.
    minutes: &'a [u32],
    /// By line.
    lines: BTreeMap<&'a str, LineEmergency>,
}

#[derive(Serialize, JsonSchema)]
struct LineEmergency {
    /// The conductor's temperature, rounded up to 0.1, if it is known.
    conductor_c: Option<f64>,
    /// For each duration, rounded down to 0.1.
    mva: Vec<f32>,
}

/// The message for an interval's emergency ratings.
pub fn emergencies(grid: &Grid, time: Time, minutes: &[u32], lines: &[Emergency]) -> Message {
    let lines = grid.lines.iter().zip(lines).map(|(line, emergency)| {
        let conductor_c = emergency.conductor_c.map(|celsius| (celsius * 10.0).ceil() / 10.0);
        let mva = emergency.mva.iter().copied().map(tenth_below).collect();
        (line.id.as_str(), LineEmergency { conductor_c, mva })
    });
    let message =
        Emergencies { version: Version, time: Stamp(time), minutes, lines: lines.collect() };
    Message::new(time.to_string(), &message)
}
