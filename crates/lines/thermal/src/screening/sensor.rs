//! What is usual for one sensor of a station.

use ampstream_grid::{HOUR_S, Time};
use serde::{Deserialize, Serialize};

/// What is usual fades in this time, and says nothing before it rests on the second.
const MEMORY_H: f64 = 30.0 * 24.0;
const RUN_IN_H: f64 = 48.0;
/// No run of one value is suspect before it spans this long.
const STUCK_H: i64 = 3;
/// After a longer silence, a sensor's last reading says nothing of its next.
const RECENT_H: i64 = 6;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Sensor {
    run: Option<Run>,
    /// Of 1 for a reading that repeats the one before, and 0 for another.
    repeats: Moments,
    /// Of its difference from the neighbours: in K, or as the logarithm of a ratio of winds.
    pub offset: Moments,
    /// When it last reported, and the last reading that was believed.
    believed: Option<(Time, f64)>,
}

/// Readings of one value.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Run {
    value: f64,
    since: Time,
    repeats: i32,
    /// What the neighbours read at its start.
    around: Option<f64>,
    /// Whether this sensor or its neighbours have ever read anything else.
    is_telling: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Moments {
    hours: f64,
    mean: f64,
    variance: f64,
}

impl Moments {
    pub fn add(&mut self, value: f64, hours: f64) {
        self.hours = (self.hours + hours).min(MEMORY_H);
        let (weight, deviation) = (hours / self.hours, value - self.mean);
        self.mean += weight * deviation;
        self.variance = (1.0 - weight) * (self.variance + weight * deviation * deviation);
    }

    pub fn mean(&self) -> Option<f64> {
        (self.hours >= RUN_IN_H).then_some(self.mean)
    }

    /// How far a value lies above the mean, and the standard deviation.
    pub fn deviation(&self, value: f64) -> Option<(f64, f64)> {
        Some((value - self.mean()?, self.variance.sqrt()))
    }
}

impl Sensor {
    /// Takes a reading, and gives the chance that a sound sensor repeats itself so often.
    pub fn repeat_chance(
        &mut self,
        time: Time,
        step_h: f64,
        value: f64,
        around: Option<f64>,
    ) -> f64 {
        let run = match self.run.filter(|run| run.value == value) {
            Some(run) => Run {
                repeats: run.repeats.saturating_add(1),
                is_telling: run.is_telling || run.around != around,
                ..run
            },
            None => Run { value, since: time, repeats: 0, around, is_telling: self.run.is_some() },
        };
        self.run = Some(run);
        // A coarse sensor repeats itself often, and any does so in runs.
        let Moments { hours, mean, .. } = self.repeats;
        let chance = ((mean * hours + 2.0) / (hours + 4.0)).max(0.2);
        if run.repeats < 2 {
            self.repeats.add(run.repeats.into(), step_h);
        }
        let is_long = run.is_telling && time.seconds_since(run.since) >= STUCK_H * HOUR_S;
        if is_long { chance.powi(run.repeats) } else { 1.0 }
    }

    pub fn recent(&self, time: Time) -> Option<f64> {
        self.believed.filter(|&(then, _)| time <= then.plus_hours(RECENT_H)).map(|(_, value)| value)
    }

    /// Learns from a reading, unless it `is_suspect`.
    pub fn learn(
        &mut self,
        time: Time,
        step_h: f64,
        value: f64,
        offset: Option<f64>,
        is_suspect: bool,
    ) {
        let believed = if is_suspect { self.recent(time) } else { Some(value) };
        self.believed = believed.map(|value| (time, value));
        if let Some(offset) = offset.filter(|_| !is_suspect) {
            self.offset.add(offset, step_h);
        }
    }
}
