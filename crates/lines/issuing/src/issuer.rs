//! The stage that makes the rating series.

use ampstream_grid::{
    CarryOver, Grid, GridChange, Line, Quantile, Rating, RatingForecast, Ratings, Time,
};
use ampstream_thermal::Rater;
use serde::{Deserialize, Serialize};

use crate::{ExpectedAir, RatingSeries, RatingSource, SeriesHour, tenth_below};

/// A line's forecast is issued for this long after its last real rating.
const TRUSTED_H: i64 = 24;

/// Carries a quantile of the forecast on, with ambient-adjusted and then seasonal ratings.
#[derive(Debug)]
pub struct Issuer {
    lines: Vec<Line>,
    quantile: Quantile,
}

/// When each line last had a rating that was no fallback.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct IssuerState(Vec<Option<Time>>);

impl CarryOver for IssuerState {
    fn carry_over(&mut self, change: &GridChange) {
        change.unaltered_lines.carry(&mut self.0);
    }
}

impl Issuer {
    /// The stage for a grid, which issues this quantile as far as the forecast reaches.
    pub fn new(grid: &Grid, quantile: Quantile) -> Self {
        Self { lines: grid.lines.clone(), quantile }
    }

    /// Takes every interval's ratings in order.
    pub fn observe(&self, state: &mut IssuerState, ratings: &Ratings) {
        state.0.resize(self.lines.len(), None);
        for (last, rating) in state.0.iter_mut().zip(&ratings.lines) {
            if !rating.source.is_fallback() {
                *last = Some(ratings.time);
            }
        }
    }

    /// The series that starts with a forecast. That of a line with no recent real rating is left
    /// out, since nothing keeps it calibrated.
    pub fn issue(
        &self,
        state: &IssuerState,
        rater: &Rater,
        forecast: &RatingForecast,
        air: &ExpectedAir,
    ) -> RatingSeries {
        self.issue_further(state, rater, forecast, air, &[])
    }

    /// The same, with the quantile in some `further` hours too, by lead and then by line.
    #[doc(hidden)]
    pub fn issue_further(
        &self,
        state: &IssuerState,
        rater: &Rater,
        forecast: &RatingForecast,
        air: &ExpectedAir,
        further: &[Vec<Option<f32>>],
    ) -> RatingSeries {
        let issued = forecast.issued;
        let mut hours = Vec::with_capacity(self.lines.len() * RatingSeries::HOURS);
        for (index, quantiles) in forecast.mva.chunks(forecast.hours).enumerate() {
            let last = state.0.get(index).copied().flatten();
            let trusted = last.is_some_and(|last| issued <= last.plus_hours(TRUSTED_H));
            hours.extend((0..RatingSeries::HOURS).map(|lead| {
                let near = quantiles.get(lead).map(|mva| mva[self.quantile.index()]);
                let foreseen = near.or_else(|| *further.get(lead)?.get(index)?);
                let (mva, rating_source) = match foreseen.filter(|_| trusted) {
                    Some(mva) => (mva.into(), RatingSource::Forecast(self.quantile)),
                    None => {
                        let hour = issued.plus_hours(lead as i64);
                        let Rating { mva, source } = air.rating(rater, index, hour);
                        (mva, RatingSource::Fallback(source))
                    }
                };
                SeriesHour {
                    mva: tenth_below(self.lines[index].capped(mva).max(0.0)),
                    grounds: rating_source,
                }
            }));
        }
        RatingSeries { issued, hours }
    }
}
