//! The one function that wires the operators.

use std::sync::Arc;

use ampstream_grid::{AnySeries, FullClosing, Opening, Tick};

use crate::Issued;
use crate::assess_readings::AssessReadings;
use crate::blend::Blend;
use crate::calibrate::Calibrate;
use crate::close_intervals::CloseIntervals;
use crate::estimate_injections::EstimateInjections;
use crate::extend_series::ExtendSeries;
use crate::forecast_ratings::ForecastRatings;
use crate::hedge_load::HedgeLoad;
use crate::learn_wind::LearnWind;
use crate::plumbing::{Context, Timed};
use crate::rate_emergencies::RateEmergencies;
use crate::rate_lines::RateLines;
use crate::rate_weather::{RateWeather, Request};
use crate::redispatch::Redispatch;
use crate::results::Outputs;
use crate::sample_wind::SampleWind;
use crate::schedule_days::ScheduleDays;
use crate::score::Score;
use crate::set_limits::SetLimits;
use crate::track_cables::TrackCables;

/// ```text
///                ┌ assess ┬ rate ────────┬ forecast ─ blend ─ calibrate ┬ extend series
/// ticks ─ close ─┤        └ rate weather ┘                              ├ hedge load ─ schedule ┬ redispatch ┬ score
///                └ sample, learn wind ─ track cables ─ estimate ────────┴ set limits ───────────┘            └ rate emergencies
/// ```
pub(crate) fn wire<'s>(ticks: Timed<'s, Tick<AnySeries>>, cx: &Context) -> Outputs<'s> {
    let (openings, closings, ratings, requests) = rate(ticks, cx);

    let forecasts = ratings.forecast_ratings(&requests, cx);
    let forecasts = forecasts.blend(&requests, &ratings, cx).calibrate(&ratings, cx);
    let series = forecasts.extend_series(&requests, &ratings, cx);

    let paths = openings.sample_wind(&closings, cx).learn_wind(&openings, &closings, cx);
    let exports = paths.track_cables(&closings, cx);
    let (expected, estimated) = closings.estimate_injections(&openings, &exports, cx);

    let actuals = estimated.set_limits(&ratings, &forecasts, cx);
    let hours = expected.hedge_load(&closings, cx);
    let (schedules, margins) = hours.schedule_days(&forecasts, &requests, &actuals, cx);
    let dispatches = schedules.redispatch(&actuals, cx);

    let scores = ratings.score(&openings, &forecasts, &schedules, &dispatches, cx);
    let emergencies = dispatches.rate_emergencies(&closings, &ratings, cx);
    Outputs {
        closings,
        ratings,
        forecasts,
        series,
        exports,
        schedules,
        margins,
        dispatches,
        scores,
        emergencies,
    }
}

type Shared<'s, D> = Timed<'s, Arc<D>>;

/// The operators before a forecast, which also feed the fitting of a conditional model.
pub(crate) fn rate<'s>(
    ticks: Timed<'s, Tick<AnySeries>>,
    cx: &Context,
) -> (Shared<'s, Opening>, Shared<'s, FullClosing>, Shared<'s, Issued>, Timed<'s, Request>) {
    let (openings, closings) = ticks.close_intervals(cx);
    let assessed = closings.assess_readings(cx);
    let (ratings, requests) = (assessed.rate_lines(cx), openings.rate_weather(&assessed, cx));
    (openings, closings, ratings, requests)
}
