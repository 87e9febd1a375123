//! Learns what a weather forecast says of each line's rating, and combines that with a model.
//!
//! One forest serves all lines. It learns from a few of them in each hour of each issue at gate
//! closure, so its size and its work do not grow with the grid.

mod features;
mod long_range;
mod site;
mod skill;
#[cfg(test)]
mod tests;

use std::array;
use std::collections::BTreeMap;
use std::ops::Range;

use ampstream_calibration::forest::{Draws, Forest, Size};
use ampstream_grid::{
    Calendar, CarryOver, Grid, GridChange, Line, Quantile, RatingForecast, Ratings, Time,
};
use serde::{Deserialize, Serialize};

pub(crate) use self::features::gain;
use self::features::{FEATURES, Features, View};
pub use self::long_range::{LongRange, LongRangeState};
use self::site::{Cue, Site};
use self::skill::{BANDS, Claims, Skill, band};
use crate::bounds::within_bounds;
use crate::{HOURS, Outlook, Quantiles};

const SEED: u64 = 738;
const FOREST: Size = Size { trees: 32, rows: 24_000, leaf_rows: 20 };
/// The most trees that are regrown on a full sample at one gate closure.
const REGROWN_TREES: usize = 4;
/// The most lines on trial in each hour of an issue.
const TRIED_LINES: usize = 12;
/// One outcome in so many is learnt as if its line were new, for the sake of those that will be.
const AS_NEW: usize = 12;
/// The longest time from one gate closure to the next.
const LONGEST_DAY_H: usize = 25;

/// The stage that combines a model's forecasts with what it has learnt of the weather forecast.
#[doc(hidden)]
#[derive(Debug)]
pub struct WeatherLearner {
    lines: Vec<Line>,
    /// By line. It is NaN for one without a position.
    lon_deg: Vec<f32>,
    calendar: Calendar,
    leads: Range<usize>,
    tried_lines: usize,
}

/// What a [`WeatherLearner`] has learnt, and what it waits to learn from.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct WeatherLearnerState {
    forest: Forest<FEATURES>,
    draws: Draws,
    skills: [Skill; BANDS],
    /// By line, once there has been a weather forecast.
    sites: Vec<Site>,
    /// By the hour that is forecast.
    awaited: BTreeMap<Time, Awaited>,
    /// By line: its lowest real rating so far in this hour.
    lowest_mva: Vec<Option<f32>>,
}

/// What waits for the outcomes of one hour.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Awaited {
    /// By line, from the last gate closure before it.
    cues: Vec<Option<Cue>>,
    /// By lead.
    trials: BTreeMap<usize, Vec<Trial>>,
}

/// A line and hour that will teach the forest.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Trial {
    line: usize,
    features: Features,
    calm_mva: f32,
    /// There are none unless both the forest and the model had something to go by.
    claims: Option<Claims>,
}

impl WeatherLearner {
    /// How many hours of a forecast it blends.
    pub const HOURS: usize = HOURS;

    /// The stage for a grid.
    pub fn new(grid: &Grid, calendar: &Calendar) -> Self {
        let lon_deg = |line| grid.ends(line).map_or(f32::NAN, |(from, _)| from.lon_deg as f32);
        Self {
            lines: grid.lines.clone(),
            lon_deg: grid.lines.iter().map(lon_deg).collect(),
            calendar: calendar.clone(),
            leads: 0..HOURS,
            tried_lines: TRIED_LINES,
        }
    }

    /// Takes the model's forecast at each gate closure, before it is [blended](Self::blend).
    /// It regrows some trees, and notes what it will learn from.
    pub fn remember(
        &self,
        state: &mut WeatherLearnerState,
        forecast: &RatingForecast,
        outlook: &Outlook,
    ) {
        if !outlook.covers_any(self.leads.clone()) {
            return;
        }
        state.forest.refit(REGROWN_TREES);
        state.sites.resize(self.lines.len(), Site::default());
        let views = |lead| (0..self.lines.len()).map(move |line| View::of(outlook, line, lead));
        for lead in (0..LONGEST_DAY_H).filter(|&lead| views(lead).any(|view| view.is_some())) {
            let awaited = state.awaited.entry(forecast.issued.plus_hours(lead as i64)).or_default();
            awaited.cues = views(lead).map(|view| view.map(View::cue)).collect();
        }
        for lead in self.leads.clone() {
            let hour = forecast.issued.plus_hours(lead as i64);
            let known: Vec<_> =
                views(lead).enumerate().filter_map(|(l, it)| Some((l, it?))).collect();
            let (count, first) =
                (known.len().min(self.tried_lines), state.draws.below(known.len()));
            let trial = |place: usize| {
                let (line, view) = known[(first + place * known.len() / count) % known.len()];
                let (site, calm_mva) = (&state.sites[line], view.weather.calm_mva);
                let features = view.features(hour, self.lon_deg[line], site);
                let learnt = self.learnt(state, line, &features, calm_mva);
                let claims = learnt.filter(|_| site.is_seasoned());
                let claims = claims.map(|it| Claims::new(modelled(forecast, line, lead), &it));
                Trial { line, features, calm_mva, claims }
            };
            let trials: Vec<_> = (0..count).map(trial).collect();
            if !trials.is_empty() {
                state.awaited.entry(hour).or_default().trials.insert(lead, trials);
            }
        }
    }

    /// Moves each quantile towards the forest's, in the hours that have a weather forecast.
    pub fn blend(
        &self,
        state: &WeatherLearnerState,
        forecast: &mut RatingForecast,
        outlook: &Outlook,
    ) {
        if !outlook.covers_any(self.leads.clone()) {
            return;
        }
        for line in 0..self.lines.len() {
            for lead in 0..forecast.hours.min(HOURS) {
                if let Some(mva) = self.blended(state, forecast, outlook, line, lead) {
                    forecast.mva[line * forecast.hours + lead] = mva;
                }
            }
        }
    }

    /// Takes every interval's ratings in order, and learns from each hour's lowest real one.
    pub fn observe(&self, state: &mut WeatherLearnerState, ratings: &Ratings) {
        let hour = self.calendar.hour(ratings.time);
        state.awaited = state.awaited.split_off(&hour.start);
        if !state.awaited.contains_key(&hour.start) {
            return state.lowest_mva.clear();
        }
        state.lowest_mva.resize(self.lines.len(), None);
        for (lowest, rating) in state.lowest_mva.iter_mut().zip(&ratings.lines) {
            let mva = rating.outcome_mva().map(|mva| mva as f32);
            *lowest = lowest.iter().copied().chain(mva).reduce(f32::min);
        }
        if self.calendar.interval(ratings.time).end >= hour.end {
            state.conclude(hour.start);
        }
    }

    /// The weighted mean of the model's quantiles and the forest's, if there is a weather forecast.
    fn blended(
        &self,
        state: &WeatherLearnerState,
        forecast: &RatingForecast,
        outlook: &Outlook,
        line: usize,
        lead: usize,
    ) -> Option<Quantiles> {
        let (view, model) = (View::of(outlook, line, lead)?, modelled(forecast, line, lead));
        let weights = &state.skills[band(lead).0].weights;
        if *weights == Quantiles::default() {
            return Some(*model);
        }
        let hour = forecast.issued.plus_hours(lead as i64);
        let site = state.sites.get(line)?;
        let features = view.features(hour, self.lon_deg[line], site);
        let learnt = self.learnt(state, line, &features, view.weather.calm_mva)?;
        let mut mva: Quantiles = array::from_fn(|q| model[q] + weights[q] * (learnt[q] - model[q]));
        if !site.is_seasoned() {
            // The forest knows nothing of this line, whose first ratings may be far below the others'.
            let median = Quantile::Q50.index();
            mva[..median].iter_mut().for_each(|low| *low = low.min(model[median]));
        }
        Some(within_bounds(&self.lines[line], mva))
    }

    /// The forest's own quantiles.
    fn learnt(
        &self,
        state: &WeatherLearnerState,
        line: usize,
        features: &Features,
        calm_mva: f32,
    ) -> Option<Quantiles> {
        let (distribution, cap) = (state.forest.predict(features)?, self.lines[line].cap_mva());
        let mut mva = Quantiles::default();
        for (mva, quantile) in mva.iter_mut().zip(Quantile::all()) {
            let target = distribution.quantile(quantile.level() as f32);
            *mva = features::rating_mva(target, calm_mva).min(cap);
        }
        Some(mva)
    }
}

/// The model's quantiles. Beyond its reach, its last day stands for every later one.
fn modelled(forecast: &RatingForecast, line: usize, lead: usize) -> &Quantiles {
    let days_beyond = (lead + 1).saturating_sub(forecast.hours).div_ceil(24);
    &forecast.mva[line * forecast.hours + lead.saturating_sub(24 * days_beyond)]
}

impl Default for WeatherLearnerState {
    fn default() -> Self {
        Self {
            forest: Forest::new(SEED, FOREST),
            draws: Draws::new(!SEED),
            skills: Default::default(),
            sites: Vec::new(),
            awaited: BTreeMap::new(),
            lowest_mva: Vec::new(),
        }
    }
}

impl WeatherLearnerState {
    /// Prepares for the forecasts of another model, beside which the forest must earn its weight.
    pub fn forget_model(&mut self) {
        self.skills = Default::default();
        let trials = self.awaited.values_mut().flat_map(|it| it.trials.values_mut().flatten());
        trials.for_each(|trial| trial.claims = None);
    }

    /// Learns from an hour that has ended.
    fn conclude(&mut self, hour: Time) {
        let Awaited { cues, trials } = self.awaited.remove(&hour).unwrap_or_default();
        let outcomes = std::mem::take(&mut self.lowest_mva);
        for ((site, cue), mva) in self.sites.iter_mut().zip(cues).zip(&outcomes) {
            if let Some((cue @ Cue(calm_mva, ..), mva)) = cue.zip(*mva) {
                site.learn(hour, cue, gain(mva, calm_mva));
            }
        }
        for (lead, trials) in trials {
            let mut judged = Vec::new();
            for Trial { line, features, calm_mva, claims } in trials {
                let Some(mva) = outcomes[line] else { continue };
                let is_as_new = self.draws.below(AS_NEW) == 0;
                let features = if is_as_new { features::without_site(features) } else { features };
                self.forest.learn(&features, features::target(mva, calm_mva));
                judged.extend(claims.map(|claims| (claims, mva, calm_mva)));
            }
            let (band, share) = band(lead);
            self.skills[band].learn(&judged, share);
        }
    }
}

impl CarryOver for WeatherLearnerState {
    fn carry_over(&mut self, GridChange { unaltered_lines: lines, .. }: &GridChange) {
        if !self.sites.is_empty() {
            lines.carry(&mut self.sites);
        }
        if !self.lowest_mva.is_empty() {
            lines.carry(&mut self.lowest_mva);
        }
        for Awaited { cues, trials } in self.awaited.values_mut() {
            if !cues.is_empty() {
                lines.carry(cues);
            }
            for trials in trials.values_mut() {
                trials.retain_mut(|it| lines.now(it.line).map(|now| it.line = now).is_some());
            }
        }
    }
}
