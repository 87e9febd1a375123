//! Applies a conditional model to its grid.

use std::ops::Range;

use ampstream_grid::{
    Calendar, CarryOver, Grid, GridChange, Line, Quantile, RatingForecast, Ratings, Time,
    rounded_down,
};
use serde::{Deserialize, Serialize};

use crate::bounds::within_bounds;
use crate::features::{Features, Horizon, horizons};
use crate::model::{Fit, HorizonModel, LineModel};
use crate::{ConditionalError, ConditionalModel, HOURS, WeatherRatings};

/// Forecasts ratings with a [`ConditionalModel`].
pub struct ConditionalForecaster {
    lines: Vec<(Line, LineModel)>,
    features: Features,
    horizons: Vec<Horizon>,
    step_s: i64,
}

/// The last day's ratings in MVA, by line and interval.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RecentRatings(Vec<Vec<Option<f32>>>);

impl CarryOver for RecentRatings {
    fn carry_over(&mut self, change: &GridChange) {
        change.unaltered_lines.carry(&mut self.0);
    }
}

impl ConditionalForecaster {
    /// Finds each line's fits, or says why the model is not for this case.
    pub fn new(
        grid: &Grid,
        calendar: &Calendar,
        model: &ConditionalModel,
    ) -> Result<Self, ConditionalError> {
        let step_s = calendar.step_s();
        if model.step_s != step_s {
            let (fitted, here) = (model.step_s / 60, step_s / 60);
            let reason = format!("it was fitted to steps of {fitted} minutes, not {here}");
            return Err(ConditionalError::Misfit(reason));
        }
        let (features, horizons) = (Features::new(step_s), horizons(step_s));
        let lines = grid.lines.iter().map(|line| {
            let Line { id, static_mva, .. } = line;
            match model.lines.iter().find(|fitted| fitted.id == *id) {
                None => Err(format!("it was not fitted to line `{id}`")),
                Some(fitted) if fitted.static_mva != *static_mva => Err(format!(
                    "line `{id}` had a static rating of {} MVA, not {static_mva}",
                    fitted.static_mva
                )),
                Some(fitted) if !is_whole(fitted, horizons.len(), features.count()) => {
                    Err(format!("its horizons or weights for line `{id}` are incomplete"))
                }
                Some(fitted) => Ok((line.clone(), fitted.clone())),
            }
        });
        let lines = lines.collect::<Result<_, _>>().map_err(ConditionalError::Misfit)?;
        Ok(Self { lines, features, horizons, step_s })
    }

    /// A forecaster of no lines, which stands in while a model is being fitted.
    #[doc(hidden)]
    pub fn unfitted(calendar: &Calendar) -> Self {
        let step_s = calendar.step_s();
        Self {
            lines: Vec::new(),
            features: Features::new(step_s),
            horizons: horizons(step_s),
            step_s,
        }
    }

    /// Takes every interval's ratings in order. Fallback ratings are gaps.
    pub fn observe(&self, recent: &mut RecentRatings, ratings: &Ratings) {
        recent.0.resize_with(self.lines.len(), Vec::new);
        for (past, rating) in recent.0.iter_mut().zip(&ratings.lines) {
            past.push(rating.outcome_mva().map(rounded_down));
            past.drain(..past.len().saturating_sub(self.features.window));
        }
    }

    /// Forecasts each hour's lowest rating, from the hour that starts at `issued`.
    pub fn issue(
        &self,
        recent: &RecentRatings,
        weather: &WeatherRatings,
        issued: Time,
    ) -> RatingForecast {
        self.forecast(recent, weather, issued, 0..HOURS)
    }

    /// The start of the interval 30 minutes ahead, and a forecast whose only hour stands for that
    /// interval. There is none if intervals are longer.
    pub fn issue_half_hour(
        &self,
        recent: &RecentRatings,
        weather: &WeatherRatings,
        issued: Time,
    ) -> Option<(Time, RatingForecast)> {
        let time = issued.plus_s(self.horizons.get(HOURS)?.intervals.start as i64 * self.step_s);
        Some((time, self.forecast(recent, weather, issued, HOURS..HOURS + 1)))
    }

    fn forecast(
        &self,
        recent: &RecentRatings,
        weather: &WeatherRatings,
        issued: Time,
        horizons: Range<usize>,
    ) -> RatingForecast {
        let mut mva = Vec::with_capacity(self.lines.len() * horizons.len());
        for (index, (line, fitted)) in self.lines.iter().enumerate() {
            let features = recent.0.get(index).and_then(|past| self.features.of(past));
            let conditional = |horizon: usize| {
                let inputs = features.as_ref()?.iter().copied();
                let HorizonModel { from_ratings, with_weather } = &fitted.horizons[horizon];
                Some(match (with_weather, weather.mva(index, self.horizons[horizon].lead)) {
                    (Some(fit), Some(mva)) => fit.forecast(inputs.chain([mva.into()])),
                    _ => from_ratings.as_ref()?.forecast(inputs),
                })
            };
            let unconditional = (fitted.probabilistic_static_mva)
                .unwrap_or([rounded_down(line.static_mva); Quantile::COUNT]);
            let quantiles = horizons.clone().map(|at| conditional(at).unwrap_or(unconditional));
            mva.extend(quantiles.map(|quantiles| within_bounds(line, quantiles)));
        }
        RatingForecast { issued, hours: horizons.len(), mva }
    }
}

fn is_whole(line: &LineModel, horizons: usize, features: usize) -> bool {
    let reads = |fit: &Option<Fit>, inputs| fit.iter().all(|fit| fit.weights.len() == inputs);
    line.horizons.len() == horizons
        && line.horizons.iter().all(|horizon| {
            reads(&horizon.from_ratings, features) && reads(&horizon.with_weather, features + 1)
        })
}
