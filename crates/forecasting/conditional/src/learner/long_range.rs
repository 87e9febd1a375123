//! Calibrated quantiles for the hours that the weather forecast reaches, and the model does not.

use std::collections::BTreeMap;

use ampstream_calibration::Offsets;
use ampstream_grid::{
    Calendar, CarryOver, Grid, GridChange, Quantile, RatingForecast, Ratings, Time,
};
use serde::{Deserialize, Serialize};

use super::site::Site;
use super::skill::{BANDS, band};
use super::{WeatherLearner, WeatherLearnerState};
use crate::{HOURS, Outlook, Quantiles};

/// The most lines on trial in each hour of an issue.
const TRIED_LINES: usize = 4;
/// A band of leads gives no quantiles until it has been judged on so many daily issues.
const FEWEST_ISSUES: f32 = 7.0;
/// The time in which a band's offsets settle, in daily issues. Outcomes come up to ten days late,
/// so anything quicker would overshoot.
const SETTLING_ISSUES: f32 = 30.0;

/// The stage that carries a forecast on. It has a forest of its own, so that no other result
/// depends on whether it runs.
#[doc(hidden)]
#[derive(Debug)]
pub struct LongRange {
    learner: WeatherLearner,
    is_calibrated: bool,
}

/// What a [`LongRange`] has learnt, and what it waits to learn from.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LongRangeState {
    learner: WeatherLearnerState,
    offsets: [Offsets; BANDS],
    /// By the hour that is forecast.
    promises: BTreeMap<Time, Vec<Promise>>,
}

/// The calibrated quantiles of the lines on trial in one hour of an issue.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Promise {
    lead: usize,
    mva: Vec<(usize, Quantiles)>,
}

impl LongRange {
    /// The stage for a grid, up to a lead of so many hours.
    pub fn new(grid: &Grid, calendar: &Calendar, hours: usize, is_calibrated: bool) -> Self {
        let (leads, tried_lines) = (HOURS..hours, TRIED_LINES);
        let learner = WeatherLearner { leads, tried_lines, ..WeatherLearner::new(grid, calendar) };
        Self { learner, is_calibrated }
    }

    /// Takes the forecast of each gate closure, and notes what it will learn from.
    pub fn remember(
        &self,
        state: &mut LongRangeState,
        forecast: &RatingForecast,
        outlook: &Outlook,
    ) {
        self.learner.remember(&mut state.learner, forecast, outlook);
        for lead in self.learner.leads.clone() {
            let hour = forecast.issued.plus_hours(lead as i64);
            let trials = state.learner.awaited.get(&hour).and_then(|it| it.trials.get(&lead));
            let judged = trials.into_iter().flatten().filter(|trial| trial.claims.is_some());
            let promised =
                |line| Some((line, self.calibrated(state, forecast, outlook, line, lead)?));
            let mva: Vec<_> = judged.filter_map(|trial| promised(trial.line)).collect();
            if !mva.is_empty() {
                state.promises.entry(hour).or_default().push(Promise { lead, mva });
            }
        }
    }

    /// One quantile, by lead and then by line, where the weather forecast reaches and there has been
    /// time to learn both the lead and the line. Any other lead, as the forecast's own, is empty.
    pub fn issue(
        &self,
        state: &LongRangeState,
        forecast: &RatingForecast,
        outlook: &Outlook,
        quantile: Quantile,
    ) -> Vec<Vec<Option<f32>>> {
        let WeatherLearnerState { skills, sites, .. } = &state.learner;
        let hour = |lead| {
            let is_ready = skills[band(lead).0].issues >= FEWEST_ISSUES;
            let sites =
                if is_ready && outlook.covers_any(lead..lead + 1) { &sites[..] } else { &[] };
            let line = |(line, site): (usize, &Site)| {
                let mva = self.calibrated(state, forecast, outlook, line, lead)?;
                site.is_seasoned().then_some(mva[quantile.index()])
            };
            sites.iter().enumerate().map(line).collect()
        };
        (0..self.learner.leads.end).map(hour).collect()
    }

    /// Takes every interval's ratings in order. A rating at a cap or a floor moves no offset,
    /// since it would hide the risk of the other lines.
    pub fn observe(&self, state: &mut LongRangeState, ratings: &Ratings) {
        let WeatherLearner { lines, calendar, .. } = &self.learner;
        self.learner.observe(&mut state.learner, ratings);
        let hour = calendar.hour(ratings.time).start;
        state.promises = state.promises.split_off(&hour);
        for Promise { lead, mva } in state.promises.get(&hour).into_iter().flatten() {
            let (band, share) = band(*lead);
            let step = share * calendar.step_h() as f32 / SETTLING_ISSUES / mva.len() as f32;
            for (line, mva) in mva {
                let outcome_mva = ratings.lines[*line].outcome_mva();
                if let Some(outcome_mva) = outcome_mva.filter(|&it| !lines[*line].is_at_bound(it)) {
                    let correction = Offsets::correction(mva, outcome_mva, lines[*line].cap_mva());
                    state.offsets[band].add(&correction, step);
                }
            }
        }
    }

    fn calibrated(
        &self,
        state: &LongRangeState,
        forecast: &RatingForecast,
        outlook: &Outlook,
        line: usize,
        lead: usize,
    ) -> Option<Quantiles> {
        let mut mva = self.learner.blended(&state.learner, forecast, outlook, line, lead)?;
        if self.is_calibrated {
            state.offsets[band(lead).0].apply(&self.learner.lines[line], &mut mva);
        }
        Some(mva)
    }
}

impl Default for LongRangeState {
    fn default() -> Self {
        let offsets = [Offsets::cautious(); BANDS];
        Self { learner: WeatherLearnerState::default(), offsets, promises: BTreeMap::new() }
    }
}

impl LongRangeState {
    /// Prepares for the forecasts of another model. Only the forest and the sites still apply.
    pub fn forget_model(&mut self) {
        self.learner.forget_model();
        *self = Self { learner: std::mem::take(&mut self.learner), ..Self::default() };
    }
}

impl CarryOver for LongRangeState {
    fn carry_over(&mut self, change: &GridChange) {
        self.learner.carry_over(change);
        let now = |line| change.unaltered_lines.now(line);
        for promise in self.promises.values_mut().flatten() {
            promise.mva.retain_mut(|(line, _)| now(*line).map(|now| *line = now).is_some());
        }
    }
}
