//! Online calibration, which makes the stated risk of any rating forecast its true risk.
//!
//! This is adaptive conformal inference. Each quantile is moved by an offset, in units of the
//! forecast's own spread, and each outcome nudges that offset by a gain times the nominal less the
//! observed exceedance. An offset can only stay bounded if the two agree in the long run.

#[doc(hidden)]
pub mod forest;
mod offsets;
#[cfg(test)]
mod tests;
mod track;

use ampstream_grid::{
    Calendar, CarryOver, Grid, GridChange, HOUR_S, Line, PINNED_H, PINNED_SHARE, RatingForecast,
    Ratings,
};
use serde::{Deserialize, Serialize};

pub use crate::offsets::Offsets;
use crate::track::Track;

/// Of the issues that no schedule uses, one in so many hours updates the offsets. It shares no
/// factor with 24, so every hour of the day has its turn.
const SAMPLE_GAP_H: i64 = 5;
/// The time constant of the forgetting factor of a line's offsets.
const MEMORY_H: f32 = 720.0;
/// With less experience a model is still guessing, which says nothing of its later forecasts.
const SEASONED_H: f32 = 46.0;

/// Calibrates the forecasts of one grid.
#[derive(Clone, Debug)]
pub struct Calibrator {
    lines: Vec<Line>,
    step_h: f32,
}

/// What a [`Calibrator`] has learnt, and the forecasts that await their outcomes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CalibratorState {
    /// By line: its hours of real ratings, each counted by what is left of its weight.
    experience_h: Vec<f32>,
    /// The issues at gate closure always come at one time of day, and so err in their own way.
    /// Keeping them apart also makes them the same whether or not the others are asked for.
    at_gate: Track,
    at_other_hours: Track,
    /// By line: the share of its recent ratings that sat at a cap or a floor.
    #[serde(default)]
    at_bound: Vec<f32>,
}

impl Calibrator {
    /// A calibrator for the grid's lines.
    pub fn new(grid: &Grid, calendar: &Calendar) -> Self {
        Self { lines: grid.lines.clone(), step_h: calendar.step_h() as f32 }
    }

    /// The state on a grid that it has never seen, in which the low quantiles are lowered.
    pub fn state(&self) -> CalibratorState {
        let lines = self.lines.len();
        CalibratorState {
            experience_h: vec![0.0; lines],
            at_gate: Track::new(lines, 24.0),
            at_other_hours: Track::new(lines, SAMPLE_GAP_H as f32),
            at_bound: vec![0.0; lines],
        }
    }

    /// Moves the quantiles of a forecast of all lines, keeping them in order and within bounds.
    pub fn calibrate(
        &self,
        state: &mut CalibratorState,
        forecast: &mut RatingForecast,
        at_gate: bool,
    ) {
        let track = if at_gate { &mut state.at_gate } else { &mut state.at_other_hours };
        track.apply(&self.lines, forecast);
        if at_gate || forecast.issued.unix_s().div_euclid(HOUR_S) % SAMPLE_GAP_H == 0 {
            track.await_outcomes(forecast, |line| state.experience_h[line] >= SEASONED_H);
        }
    }

    /// Updates the offsets from the ratings of a closed interval, leaving out fallbacks.
    pub fn observe(&self, state: &mut CalibratorState, ratings: &Ratings) {
        for (hours, rating) in state.experience_h.iter_mut().zip(&ratings.lines) {
            let seen = f32::from(rating.outcome_mva().is_some());
            *hours += self.step_h * (seen - *hours / MEMORY_H);
        }
        state.at_bound.resize(self.lines.len(), 0.0);
        for (index, (line, rating)) in self.lines.iter().zip(&ratings.lines).enumerate() {
            let Some(mva) = rating.outcome_mva() else { continue };
            let weight = self.step_h / state.experience_h[index].min(PINNED_H as f32);
            let share = &mut state.at_bound[index];
            *share += weight.min(1.0) * (f32::from(line.is_at_bound(mva)) - *share);
        }
        let is_pinned = |line: usize| f64::from(state.at_bound[line]) > PINNED_SHARE;
        // Little experience, at the start or after a long gap, calls for quick learning.
        let maturity = state.experience_h.iter().copied().fold(0.0, f32::max) / MEMORY_H;
        for track in [&mut state.at_gate, &mut state.at_other_hours] {
            track.learn(&self.lines, ratings, self.step_h, maturity, is_pinned);
        }
    }
}

impl CalibratorState {
    /// Prepares for the forecasts of another model. An offset that widened the old model's stays,
    /// one that narrowed them goes, and learning is as quick as at a first start.
    pub fn forget_model(&mut self) {
        self.experience_h.fill(0.0);
        self.at_gate.keep_only_caution();
        self.at_other_hours.keep_only_caution();
    }
}

impl CarryOver for CalibratorState {
    fn carry_over(&mut self, GridChange { unaltered_lines, .. }: &GridChange) {
        unaltered_lines.carry(&mut self.experience_h);
        unaltered_lines.carry(&mut self.at_bound);
        self.at_gate.carry_over(unaltered_lines);
        self.at_other_hours.carry_over(unaltered_lines);
    }
}
