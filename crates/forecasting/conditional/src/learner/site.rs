//! What is peculiar to one line: how its rating has followed the weather forecast.
//!
//! The forest is shared, and knows no line by name. It reads these statistics instead.

use ampstream_calibration::forest::Feature;
use ampstream_grid::{HOUR_S, Time};
use serde::{Deserialize, Serialize};

use crate::outlook::SECTORS;

/// The forgetting factor's time constant, in outcome hours.
const MEMORY_H: f32 = 1440.0;
/// With fewer outcome hours a line counts as unknown, and its model as still guessing.
const SEASONED_H: f32 = 46.0;
/// The error of a sector or a time of day starts as if this many hours had shown none.
const PRIOR_H: f32 = 12.0;
/// The parts of a day that each have an error of their own.
const DAY_PARTS: usize = 12;
/// The time constants of the recent errors, in hours: of their means, and of their fading with lead.
const RECENT_H: [(f32, f32); 2] = [(1.5, 6.0), (24.0, 72.0)];
/// Keeps the slope near zero until the forecast wind has varied.
const LEAST_VARIANCE: f32 = 1e-3;

/// How many features a site gives.
pub(super) const FEATURES: usize = 7;

/// What a site is told of an hour: the calm rating, the forecast gain and the wind's sector.
/// It has no names, because a day of them is saved for every line.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Cue(pub f32, pub f32, pub Option<u8>);

/// A running regression of a line's actual gain on the forecast one, and what that leaves.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Site {
    hours: f32,
    latest: Time,
    forecast: f32,
    actual: f32,
    variance: f32,
    covariance: f32,
    squared_error: f32,
    by_sector: [Mean; SECTORS],
    by_time: [Mean; DAY_PARTS],
    recent: [f32; RECENT_H.len()],
}

/// A running mean error, and the hours behind it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Mean(f32, u16);

impl Mean {
    fn learn(&mut self, error: f32) {
        self.1 = (self.1 + 1).min(MEMORY_H as u16 / 8);
        self.0 += error / (f32::from(self.1) + PRIOR_H);
    }
}

impl Site {
    pub fn is_seasoned(&self) -> bool {
        self.hours >= SEASONED_H
    }

    pub fn learn(&mut self, hour: Time, cue @ Cue(_, forecast, sector): Cue, actual: f32) {
        let error = if self.hours > 0.0 { actual - self.expected(hour, cue) } else { 0.0 };
        let gap_h = hours_between(self.latest, hour).max(1.0);
        for (recent, (memory_h, _)) in self.recent.iter_mut().zip(RECENT_H) {
            *recent = *recent * (-gap_h / memory_h).exp() + error * (1.0 - (-1.0 / memory_h).exp());
        }
        sector.into_iter().for_each(|sector| self.by_sector[usize::from(sector)].learn(error));
        self.by_time[day_part(hour)].learn(error);

        (self.latest, self.hours) = (hour, (self.hours + 1.0).min(MEMORY_H));
        let (x, y, share) = (forecast - self.forecast, actual - self.actual, 1.0 / self.hours);
        self.forecast += share * x;
        self.actual += share * y;
        self.variance = (1.0 - share) * (self.variance + share * x * x);
        self.covariance = (1.0 - share) * (self.covariance + share * x * y);
        self.squared_error += share * (error * error - self.squared_error);
    }

    /// What it says of a coming hour. A new line says nothing.
    pub fn features(&self, hour: Time, cue: Cue) -> [Feature; FEATURES] {
        if !self.is_seasoned() {
            return Default::default();
        }
        let ahead_h = hours_between(self.latest, hour);
        let recent = |it: usize| self.recent[it] * (-ahead_h / RECENT_H[it].1).exp();
        let expected = self.expected(hour, cue);
        [
            Feature::within(expected, -0.5..1.5),
            Feature::within(expected + 0.5 * (recent(0) + recent(1)), -0.5..1.5),
            Feature::within(self.actual, -0.5..1.5),
            Feature::within(self.squared_error.sqrt(), 0.0..0.5),
            Feature::within(self.sector_error(cue), -0.3..0.3),
            Feature::within(self.by_time[day_part(hour)].0, -0.3..0.3),
            Feature::within(recent(1), -0.3..0.3),
        ]
    }

    fn expected(&self, hour: Time, cue @ Cue(_, forecast, _): Cue) -> f32 {
        let slope = self.covariance / (self.variance + LEAST_VARIANCE);
        let line = self.actual + slope * (forecast - self.forecast);
        line + self.sector_error(cue) + self.by_time[day_part(hour)].0
    }

    fn sector_error(&self, Cue(_, _, sector): Cue) -> f32 {
        sector.map_or(0.0, |sector| self.by_sector[usize::from(sector)].0)
    }
}

fn hours_between(earlier: Time, later: Time) -> f32 {
    (later.seconds_since(earlier) / HOUR_S) as f32
}

fn day_part(hour: Time) -> usize {
    hour.unix_s().div_euclid(HOUR_S).rem_euclid(24) as usize * DAY_PARTS / 24
}
