//! The one function that wires the operators.

use ampstream_grid::Tick;

use crate::calibrate::Calibrate;
use crate::close_intervals::CloseIntervals;
use crate::estimate_injections::EstimateInjections;
use crate::extend_series::ExtendSeries;
use crate::forecast_ratings::ForecastRatings;
use crate::plumbing::{Context, Timed};
use crate::rate_emergencies::RateEmergencies;
use crate::rate_lines::RateLines;
use crate::rate_weather::RateWeather;
use crate::redispatch::Redispatch;
use crate::results::Outputs;
use crate::schedule_days::ScheduleDays;
use crate::score::Score;
use crate::sharpen::Sharpen;

/// ```text
///                ┌ rate lines ───┬ forecast ─ sharpen ─ calibrate ┬ extend series
/// ticks ─ close ─┼ rate weather ─┘                                ├ schedule ─ redispatch ┬ score
///                └ estimate injections ───────────────────────────┘                       └ rate emergencies
/// ```
pub(crate) fn wire<'s>(ticks: Timed<'s, Tick>, cx: &Context) -> Outputs<'s> {
    let (openings, closings) = ticks.close_intervals(cx);
    let ratings = closings.rate_lines(cx);
    let requests = openings.rate_weather(&closings, cx);
    let forecasts = ratings.forecast_ratings(&requests, cx);
    let forecasts = forecasts.sharpen(&requests, &ratings, cx).calibrate(&ratings, cx);
    let series = forecasts.extend_series(&requests, &ratings, cx);
    let (expected, actuals) = closings.estimate_injections(&openings, &ratings, cx);
    let (schedules, margins) =
        expected.schedule_days(&closings, &forecasts, &requests, &actuals, cx);
    let dispatches = schedules.redispatch(&actuals, cx);
    let scores = ratings.score(&forecasts, &schedules, &dispatches, cx);
    let emergencies = dispatches.rate_emergencies(&closings, &ratings, cx);
    Outputs {
        closings,
        ratings,
        forecasts,
        series,
        schedules,
        margins,
        dispatches,
        scores,
        emergencies,
    }
}
