//! The one function that wires the operators.

use ampstream_grid::Tick;

use crate::calibrate::Calibrate;
use crate::close_intervals::CloseIntervals;
use crate::estimate_injections::EstimateInjections;
use crate::forecast_ratings::ForecastRatings;
use crate::plumbing::{Context, Timed};
use crate::rate_lines::RateLines;
use crate::rate_weather::RateWeather;
use crate::redispatch::Redispatch;
use crate::results::Outputs;
use crate::schedule_days::ScheduleDays;
use crate::score::Score;
use crate::sharpen::Sharpen;

/// ```text
///                ┌ rate lines ───┬ forecast ─ sharpen ─ calibrate ┐
/// ticks ─ close ─┼ rate weather ─┘                                ├ schedule ─ redispatch ─ score
///                └ estimate injections ───────────────────────────┘
/// ```
pub(crate) fn wire<'s>(ticks: Timed<'s, Tick>, cx: &Context) -> Outputs<'s> {
    let (openings, closings) = ticks.close_intervals(cx);
    let ratings = closings.rate_lines(cx);
    let requests = openings.rate_weather(cx);
    let forecasts = ratings.forecast_ratings(&requests, cx);
    let forecasts = forecasts.sharpen(&requests, &ratings, cx).calibrate(&ratings, cx);
    let (expected, actuals) = closings.estimate_injections(&openings, &ratings, cx);
    let schedules = expected.schedule_days(&forecasts, &actuals, cx);
    let dispatches = schedules.redispatch(&actuals, cx);
    let scores = ratings.score(&forecasts, &schedules, &dispatches, cx);
    Outputs { closings, ratings, forecasts, schedules, dispatches, scores }
}
