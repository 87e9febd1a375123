//! Scales each line by its own past. The trainer does the same in `scaler.py`.

use std::sync::Arc;

use ampstream_grid::{CarryOver, GridChange, Time};
use serde::{Deserialize, Serialize};

use crate::surroundings::Report;

/// The spread assumed of a line without a past, in static ratings.
const PRIOR_SPREAD: f64 = 0.2;
/// How many hours of observation that assumption is worth.
const PRIOR_HOURS: f64 = 12.0;
const HIGHEST_RATIO: f64 = 10.0;
const WIDEST_ANOMALY: f64 = 6.0;

/// Anomaly, whether observed, mean, spread, and the hours behind them.
pub(crate) type LineSignal = [f32; 5];

/// One hour of the whole grid, with each line scaled by its own past. Clones share their values.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Signal {
    /// The start of the hour.
    pub time: Time,
    pub(crate) lines: Arc<[LineSignal]>,
    /// Two rows by corridor: the mean anomaly of its observed lines, and whether it has any.
    /// A last corridor, never observed, stands behind the empty slots of the graph.
    pub(crate) corridors: Arc<[f32]>,
    /// By station, the weather as the hour ended. It is empty if none was given.
    #[serde(default)]
    pub(crate) reports: Arc<[Report]>,
}

impl Signal {
    /// Merges the lines into corridors, given the corridor of each.
    pub(crate) fn new(
        time: Time,
        lines: Arc<[LineSignal]>,
        corridor: &[usize],
        reports: Arc<[Report]>,
    ) -> Self {
        let count = corridor.iter().max().map_or(0, |last| last + 1);
        let mut sums = vec![(0.0, 0.0_f32); count + 1];
        for ([anomaly, observed, ..], &corridor) in lines.iter().zip(corridor) {
            sums[corridor].0 += anomaly;
            sums[corridor].1 += observed;
        }
        let anomalies = sums.iter().map(|(sum, seen)| sum / seen.max(1.0));
        let observed = sums.iter().map(|(_, seen)| seen.min(1.0));
        Self { time, lines, corridors: anomalies.chain(observed).collect(), reports }
    }
}

/// What [`Forecaster::scale`](crate::Forecaster::scale) remembers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ScalerState {
    pub(crate) lines: Vec<LineScale>,
}

impl CarryOver for ScalerState {
    fn carry_over(&mut self, change: &GridChange) {
        change.unaltered_lines.carry(&mut self.lines);
    }
}

/// The exponentially weighted mean and variance of one line's hourly rating, in static ratings.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct LineScale {
    /// The lowest rating so far in the open hour.
    lowest: Option<f64>,
    /// Observed hours, each counted by what is left of its weight.
    hours: f64,
    mean: f64,
    /// The weighted sum of squared deviations from the mean.
    squares: f64,
}

impl LineScale {
    /// Takes one interval's rating over the static rating.
    pub fn observe(&mut self, ratio: f64) {
        if ratio.is_finite() {
            self.lowest = Some(ratio.clamp(0.0, self.lowest.unwrap_or(HIGHEST_RATIO)));
        }
    }

    /// Ends the hour, by Welford's update with a forgetting factor over `memory_hours`.
    pub fn close_hour(&mut self, memory_hours: f64) -> LineSignal {
        let keep = 1.0 - 1.0 / memory_hours;
        let (observed, surprise) =
            self.lowest.take().map_or((0.0, 0.0), |ratio| (1.0, ratio - self.mean));
        self.hours = keep * self.hours + observed;
        let shift = surprise / self.hours.max(1.0);
        self.mean += shift;
        self.squares = keep * self.squares + surprise * (surprise - shift);
        let squares = self.squares + PRIOR_HOURS * PRIOR_SPREAD.powi(2);
        let spread = (squares / (self.hours + PRIOR_HOURS)).sqrt();
        let anomaly = ((surprise - shift) / spread).clamp(-WIDEST_ANOMALY, WIDEST_ANOMALY);
        [anomaly, observed, self.mean, spread, self.hours].map(|value| value as f32)
    }
}
