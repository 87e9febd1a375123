//! The stages of one case, which all workers share.

use std::ops::Range;
use std::sync::Arc;

use ampstream_calibration::Calibrator;
use ampstream_case::{Case, Extras};
use ampstream_conditional::{
    ConditionalForecaster, WeatherBlender, WeatherForecasts, WeatherLearner,
};
use ampstream_dispatch::{Dispatcher, NetworkError, Policy};
use ampstream_forecast::{Estimator, Forecaster};
use ampstream_grid::{Calendar, Grid, Intervals, Quantile, Time};
use ampstream_issuing::RatingSeries;
use ampstream_margins::Hedger;
use ampstream_offshore::{Connection, Fleet};
use ampstream_scores::Ledger;
use ampstream_thermal::{Assessor, Rater, RaterError};
use ampstream_wind::WindModel;

/// Lines in a shard. It is fixed, so that no result depends on the number of workers.
const SHARD_LINES: usize = 256;

/// What to compute for a case.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The policies to dispatch. With none, lines are only rated and forecast.
    pub policies: Vec<Policy>,
    /// The start of the first day to dispatch, if not the very first.
    pub dispatch_from: Option<Time>,
    /// Whether to issue a forecast every hour, and not just at gate closure.
    pub hourly_forecasts: bool,
    /// Whether to pass the model's quantiles on as they are.
    pub uncalibrated: bool,
    /// The quantile with which a rating series starts, if one is to follow each forecast.
    pub series: Option<Quantile>,
    /// Whether to give emergency ratings.
    pub emergency: bool,
    /// The policy whose flows heat the conductors. It must not be one of hindsight.
    pub operated: Option<Policy>,
    /// For how long a closed interval takes corrections.
    pub revision_window_h: u32,
}

/// A model, applied to a case.
pub enum Method {
    /// An ONNX model.
    Neural(Arc<Forecaster>),
    /// Conditional quantiles.
    Conditional(Arc<ConditionalForecaster>),
}

/// Why a case cannot be run.
#[derive(Debug, thiserror::Error)]
pub enum EngineError {
    /// Its lines cannot be rated.
    #[error(transparent)]
    Rater(#[from] RaterError),
    /// Its network cannot be dispatched.
    #[error(transparent)]
    Network(#[from] NetworkError),
}

/// The stages of one case. They hold no state, and can as well be called from a plain loop.
pub struct Engine {
    /// The case's assets.
    pub grid: Grid,
    /// Its calendar.
    pub calendar: Calendar,
    /// What is computed.
    pub options: Options,
    /// What the case says beyond its settings.
    pub extras: Extras,
    /// Closes intervals.
    pub intervals: Intervals,
    /// Screens the readings, and learns the margins.
    pub assessor: Assessor,
    /// Rates lines.
    pub rater: Rater,
    /// Rates them in the forecast weather.
    pub weather: WeatherForecasts,
    /// Forecasts their ratings.
    pub method: Method,
    /// A linear blend with the ratings in the forecast weather. The dataflow does not use it.
    pub sharpener: WeatherBlender,
    /// Combines the forecasts with what it learns of the weather forecast.
    #[doc(hidden)]
    pub learner: WeatherLearner,
    /// Calibrates the forecasts.
    pub calibrator: Calibrator,
    /// Forecasts the wind behind each export cable, and heats the cable.
    pub connections: Vec<Connection>,
    /// Learns the weather forecasts of all wind farms.
    #[doc(hidden)]
    pub fleet: Fleet,
    /// Estimates load and renewables.
    pub estimator: Estimator,
    /// Schedules and redispatches.
    pub dispatcher: Dispatcher,
    /// Chooses the margins of `cost-optimal`.
    pub hedger: Hedger,
    /// Keeps the facts behind the scores.
    pub ledger: Ledger,
    /// Whether dispatch is secure against the loss of any line.
    pub n_minus_1: bool,
    pub(crate) look_ahead_intervals: usize,
}

impl Engine {
    /// Prepares every stage for a case. Its cables are left out if there is no `wind` model.
    /// A case that is not from a folder has the default [`Extras`].
    pub fn new(
        case: &Case,
        method: Method,
        wind: Option<&Arc<WindModel>>,
        options: Options,
    ) -> Result<Self, EngineError> {
        Self::with_extras(case, case.extras().unwrap_or_default(), method, wind, options)
    }

    /// The same with these extras.
    pub fn with_extras(
        case: &Case,
        extras: Extras,
        method: Method,
        wind: Option<&Arc<WindModel>>,
        mut options: Options,
    ) -> Result<Self, EngineError> {
        let Case { grid, calendar, settings, .. } = case;
        let dispatcher = Dispatcher::new(grid, calendar, &settings.dispatch)?;
        let connections =
            wind.map(|model| Connection::all(grid, calendar, &settings.cables, model));
        options.hourly_forecasts |= settings.dispatch.look_ahead_intervals > 0;
        let rater = Rater::with_risk(grid, calendar, &settings.rating, &extras.risk)?;
        Ok(Self {
            intervals: Intervals::new(
                grid,
                calendar,
                settings.gate_closure_h,
                options.revision_window_h,
            ),
            assessor: Assessor::new(grid, &rater, options.revision_window_h),
            rater,
            weather: WeatherForecasts::new(grid),
            method,
            sharpener: WeatherBlender::new(grid, calendar),
            learner: WeatherLearner::new(grid, calendar),
            calibrator: Calibrator::new(grid, calendar),
            connections: connections.unwrap_or_default(),
            fleet: Fleet::new(grid, calendar),
            estimator: Estimator::new(grid, calendar),
            hedger: Hedger::new(grid, calendar, &dispatcher, &settings.margins),
            dispatcher,
            ledger: Ledger::new(calendar, settings.score_window_h).without_pinned_lines(grid),
            n_minus_1: settings.dispatch.n_minus_1,
            look_ahead_intervals: settings.dispatch.look_ahead_intervals,
            grid: grid.clone(),
            calendar: calendar.clone(),
            options,
            extras,
        })
    }

    /// The number of shards of lines. A grid without lines has one, which is empty.
    pub(crate) fn shards(&self) -> usize {
        self.grid.lines.len().div_ceil(SHARD_LINES).max(1)
    }

    /// The lines of a shard.
    pub(crate) fn lines(&self, shard: usize) -> Range<usize> {
        shard * SHARD_LINES..self.grid.lines.len().min((shard + 1) * SHARD_LINES)
    }

    /// For how many hours ahead anything learns from the weather forecast.
    pub(crate) fn outlook_hours(&self) -> Option<usize> {
        match (self.options.series, &self.method) {
            (Some(_), _) => Some(RatingSeries::HOURS),
            (None, Method::Neural(_)) => Some(WeatherLearner::HOURS),
            (None, Method::Conditional(_)) => None,
        }
    }

    /// Whether anything needs ambient-adjusted ratings for the hours ahead.
    pub(crate) fn expects_air(&self) -> bool {
        self.options.series.is_some() || self.options.policies.contains(&Policy::Ambient)
    }

    /// Whether the hour or interval that starts at `time` is dispatched.
    pub(crate) fn dispatches(&self, time: Time) -> bool {
        self.options.dispatch_from.is_none_or(|from| from <= time)
    }
}
