//! Blends a forecast with the ratings in the forecast weather, by a weight fitted to past errors.

use ampstream_grid::{
    Calendar, CarryOver, Grid, GridChange, HOUR_S, Line, Quantile, RatingForecast, Ratings, Time,
};
use serde::{Deserialize, Serialize};

use crate::bounds::within_bounds;
use crate::{HOURS, WeatherRatings};

/// The lead at which each band of leads ends, in hours.
const BAND_ENDS: [usize; 5] = [3, 6, 12, 24, HOURS];
/// The forgetting factor's time constant for a band's regression, in forecasts.
const MEMORY_ISSUES: f64 = 30.0;
/// After how many forecasts a band's weight is half of what its regression gives.
const PRIOR_ISSUES: f64 = 2.0;
/// The forgetting factor's time constant for a line's bias, in outcome hours.
const BIAS_MEMORY_H: f64 = 1440.0;
/// A line's bias starts as if this many outcome hours had shown none.
const BIAS_PRIOR_H: f64 = 96.0;
/// With fewer outcome hours a model is still guessing, and any weather at all would seem to help.
const WARM_UP_H: f64 = 48.0;
/// The least spread that an error is measured in, as a share of the static rating.
const LEAST_SPREAD: f64 = 0.05;

/// Blends any model's forecasts with weather forecasts. It starts with no trust in them.
#[derive(Debug)]
pub struct WeatherBlender {
    lines: Vec<Line>,
    step_h: f64,
}

/// What a [`WeatherBlender`] has learnt, and what it waits to learn from.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct WeatherBlenderState {
    bands: [Evidence; BAND_ENDS.len()],
    /// By line.
    biases: Vec<Bias>,
    /// The time of each issue, and its claims by lead and line.
    awaited: Vec<(Time, Vec<Vec<Option<Claim>>>)>,
}

/// What the model and the weather said of one line and hour.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Claim {
    median_mva: f32,
    spread_mva: f32,
    weather_mva: f32,
    /// How far from the median the weather pulled, once rid of the bias then known.
    pull_mva: f32,
    /// Whether the line had enough of a past for this to count as evidence.
    seasoned: bool,
}

/// Exponentially weighted sums for the regression of the median's error on the pull, both in spreads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Evidence {
    issues: f64,
    pull_pull: f64,
    pull_error: f64,
    error_error: f64,
}

/// How far the weather's rating of a line lies above its actual one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Bias {
    hours: f64,
    mva: f64,
    /// Whether the line came with an edit, and so had no part in the trust that the weather has.
    is_newcomer: bool,
}

impl WeatherBlender {
    /// The stage for a grid.
    pub fn new(grid: &Grid, calendar: &Calendar) -> Self {
        Self { lines: grid.lines.clone(), step_h: calendar.step_h() }
    }

    /// Notes a forecast that has not been blended, to learn from its outcomes. Meant for one
    /// forecast a day.
    pub fn remember(
        &self,
        state: &mut WeatherBlenderState,
        forecast: &RatingForecast,
        weather: &WeatherRatings,
    ) {
        if weather.is_empty() {
            return;
        }
        state.biases.resize(self.lines.len(), Bias::default());
        let claims = |lead| {
            let claim = |line| state.claim(forecast, weather, line, lead);
            (0..self.lines.len()).map(claim).collect()
        };
        let claims = (0..forecast.hours.min(HOURS)).map(claims).collect();
        state.awaited.push((forecast.issued, claims));
    }

    /// Moves and narrows the quantiles of each line and hour that the weather gives a rating.
    pub fn blend(
        &self,
        state: &WeatherBlenderState,
        forecast: &mut RatingForecast,
        weather: &WeatherRatings,
    ) {
        for lead in 0..forecast.hours.min(HOURS) {
            let Some((trust, narrowing)) = state.bands[band(lead).0].weights() else { continue };
            for (index, line) in self.lines.iter().enumerate() {
                if let Some(claim) = state.claim(forecast, weather, index, lead)
                    && (claim.seasoned || !state.biases[index].is_newcomer)
                {
                    let median = claim.median_mva + trust * claim.pull_mva;
                    let quantiles = &mut forecast.mva[index * forecast.hours + lead];
                    let moved = quantiles.map(|mva| median + narrowing * (mva - claim.median_mva));
                    *quantiles = within_bounds(line, moved);
                }
            }
        }
    }

    /// The former name of [`Self::blend`].
    #[deprecated(note = "use `blend`")]
    pub fn sharpen(
        &self,
        state: &WeatherBlenderState,
        forecast: &mut RatingForecast,
        weather: &WeatherRatings,
    ) {
        self.blend(state, forecast, weather);
    }

    /// Takes every interval's ratings in order, and learns from those that are no fallback.
    pub fn observe(&self, state: &mut WeatherBlenderState, ratings: &Ratings) {
        let WeatherBlenderState { bands, biases, awaited } = state;
        let lead = |issued: Time| (ratings.time.seconds_since(issued) / HOUR_S) as usize;
        awaited.retain(|(issued, claims)| lead(*issued) < claims.len());
        for (issued, claims) in awaited {
            let (band, band_hours) = band(lead(*issued));
            let mut errors = Vec::new();
            for (index, claim) in claims[lead(*issued)].iter().enumerate() {
                if let Some((claim, mva)) = claim.zip(ratings.lines[index].outcome_mva()) {
                    biases[index].learn(f64::from(claim.weather_mva) - mva, self.step_h);
                    if !claim.seasoned {
                        continue;
                    }
                    let least_mva = LEAST_SPREAD * self.lines[index].static_mva;
                    let spread_mva = f64::from(claim.spread_mva).max(least_mva);
                    let error_mva = mva - f64::from(claim.median_mva);
                    errors.push((f64::from(claim.pull_mva) / spread_mva, error_mva / spread_mva));
                }
            }
            bands[band].learn(&errors, self.step_h / band_hours as f64);
        }
    }
}

/// The band of a lead, and how many hours it holds.
fn band(lead: usize) -> (usize, usize) {
    let band = BAND_ENDS.partition_point(|&end| end <= lead);
    (band, BAND_ENDS[band] - BAND_ENDS[..band].last().unwrap_or(&0))
}

impl CarryOver for WeatherBlenderState {
    fn carry_over(&mut self, GridChange { unaltered_lines, .. }: &GridChange) {
        let is_newcomer = !self.biases.is_empty();
        unaltered_lines.carry_or(&mut self.biases, |_| Bias { is_newcomer, ..Bias::default() });
        let leads = self.awaited.iter_mut().flat_map(|(_, leads)| leads);
        leads.for_each(|claims| unaltered_lines.carry(claims));
    }
}

impl WeatherBlenderState {
    /// Prepares for the forecasts of another model. Only the weather's own biases still apply.
    pub fn forget_model(&mut self) {
        *self = Self { biases: std::mem::take(&mut self.biases), ..Self::default() };
    }

    fn claim(
        &self,
        forecast: &RatingForecast,
        weather: &WeatherRatings,
        line: usize,
        lead: usize,
    ) -> Option<Claim> {
        let weather_mva = weather.mva(line, lead)?;
        let mva = &forecast.mva[line * forecast.hours + lead];
        let [q10, median_mva, q90] =
            [Quantile::Q10, Quantile::Q50, Quantile::Q90].map(|q| mva[q.index()]);
        let bias = self.biases.get(line)?;
        let pull_mva = weather_mva - bias.mva as f32 - median_mva;
        let seasoned = bias.hours >= WARM_UP_H;
        Some(Claim { median_mva, spread_mva: q90 - q10, weather_mva, pull_mva, seasoned })
    }
}

impl Evidence {
    /// Adds the pull and error of each line in one interval, which is this share of an issue.
    /// Lines share their weather, so more of them are not more evidence.
    fn learn(&mut self, lines: &[(f64, f64)], issues: f64) {
        if lines.is_empty() {
            return;
        }
        let kept = 1.0 - issues / MEMORY_ISSUES;
        let add = |sum: &mut f64, term: fn(&(f64, f64)) -> f64| {
            *sum = kept * *sum + issues * lines.iter().map(term).sum::<f64>() / lines.len() as f64;
        };
        add(&mut self.issues, |_| 1.0);
        add(&mut self.pull_pull, |(pull, _)| pull * pull);
        add(&mut self.pull_error, |(pull, error)| pull * error);
        add(&mut self.error_error, |(_, error)| error * error);
    }

    /// The share of the pull to follow, and the share of the error that this would have left.
    /// There is none unless the weather has pulled the right way.
    fn weights(&self) -> Option<(f32, f32)> {
        let Self { issues, pull_pull, pull_error, error_error } = *self;
        (pull_error > 0.0).then(|| {
            let trust = (pull_error / pull_pull).min(1.0) * issues / (issues + PRIOR_ISSUES);
            let left = error_error - 2.0 * trust * pull_error + trust * trust * pull_pull;
            (trust as f32, (left / error_error).max(0.0).sqrt() as f32)
        })
    }
}

impl Bias {
    fn learn(&mut self, excess_mva: f64, hours: f64) {
        self.hours = (self.hours + hours).min(BIAS_MEMORY_H);
        self.mva += (excess_mva - self.mva) * hours / (self.hours + BIAS_PRIOR_H);
    }
}
