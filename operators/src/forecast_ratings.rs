//! Ratings and observed weather drive the model, which answers each request with a forecast.

use std::sync::Arc;

use ampstream_conditional::{ConditionalForecaster, RecentRatings};
use ampstream_forecast::{Forecaster, ScalerState, ShardState};
use ampstream_grid::{ByAsset, CarryOver, RatingForecast, TimeRange};
use serde::{Deserialize, Serialize};

use crate::plumbing::{Context, Either, Route, RouteParts, Shard, Timed, Whole};
use crate::rate_weather::Request;
use crate::state::{Edit, Stage};
use crate::{Engine, Issued, Method};

/// A rating forecast, and what it is for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Issue {
    /// The forecast.
    pub forecast: RatingForecast,
    /// The hours that are scheduled on it, if it was issued at a gate closure.
    pub plan: Option<TimeRange>,
}

/// Keeps the mean and spread of each line's ratings, which hold for any network.
pub(crate) struct Scaling;

impl Stage for Scaling {
    const NAME: &str = "scale";
    type Part = Whole;
    type State = ScalerState;

    fn is_used(engine: &Engine) -> bool {
        matches!(engine.method, Method::Neural(_))
    }

    fn start(engine: &Engine, _: Whole) -> Self::State {
        network(engine).scaler_state()
    }

    fn carry_over(state: &mut Self::State, _: Whole, edit: &Edit) {
        state.carry_over(&edit.change);
    }
}

/// Keeps the network's memory of each line.
pub(crate) struct NeuralForecast;

impl Stage for NeuralForecast {
    const NAME: &str = "forecast";
    type Part = Shard;
    type State = ShardState;

    fn is_used(engine: &Engine) -> bool {
        matches!(engine.method, Method::Neural(_))
    }

    fn start(engine: &Engine, shard: Shard) -> Self::State {
        network(engine).shard_state(engine.lines(shard.0))
    }

    fn carry_over(state: &mut Self::State, shard: Shard, edit: &Edit) {
        match &edit.rewiring {
            Some(rewiring) => network(&edit.engine).rewire(state, rewiring, &edit.change),
            None => *state = Self::start(&edit.engine, shard),
        }
        let carried = |(index, line)| {
            let mut memory = state.entry(index);
            if edit.has_new_model || edit.is_unfamiliar(line) {
                memory.restart(edit.share_of_static(line));
            }
            memory
        };
        let entries = edit.engine.lines(shard.0).enumerate().map(carried).collect();
        state.set_entries(entries);
    }
}

/// Keeps the last day's ratings.
pub(crate) struct ConditionalForecast;

impl Stage for ConditionalForecast {
    const NAME: &str = "conditional";
    const LABEL: &str = "forecast";
    type Part = Whole;
    type State = RecentRatings;

    fn is_used(engine: &Engine) -> bool {
        matches!(engine.method, Method::Conditional(_))
    }

    fn start(_: &Engine, _: Whole) -> Self::State {
        RecentRatings::default()
    }

    fn carry_over(state: &mut Self::State, _: Whole, edit: &Edit) {
        state.carry_over(&edit.change);
    }
}

/// The network behind the stages that are used only with one.
fn network(engine: &Engine) -> &Forecaster {
    match &engine.method {
        Method::Neural(forecaster) => forecaster,
        Method::Conditional(_) => unreachable!("a stage that is not used has no state"),
    }
}

pub(crate) trait ForecastRatings<'s> {
    fn forecast_ratings(
        &self,
        requests: &Timed<'s, Request>,
        cx: &Context,
    ) -> Timed<'s, Arc<Issue>>;
}

impl<'s> ForecastRatings<'s> for Timed<'s, Arc<Issued>> {
    fn forecast_ratings(
        &self,
        requests: &Timed<'s, Request>,
        cx: &Context,
    ) -> Timed<'s, Arc<Issue>> {
        let issues = match &cx.engine.method {
            Method::Neural(forecaster) => neural(forecaster, self, requests, cx),
            Method::Conditional(forecaster) => conditional(forecaster.clone(), self, requests, cx),
        };
        issues.map(Arc::new)
    }
}

fn neural<'s>(
    forecaster: &Arc<Forecaster>,
    ratings: &Timed<'s, Arc<Issued>>,
    requests: &Timed<'s, Request>,
    cx: &Context,
) -> Timed<'s, Issue> {
    let scaler = forecaster.clone();
    let signals = ratings.to_each::<Whole>(cx).stage(Scaling, cx, move |_, _, state, _, rated| {
        Ok(scaler.scale_with_weather(state, &rated.ratings, &rated.weather).map(Arc::new))
    });

    let forecaster = forecaster.clone();
    signals
        .or(&requests.clone().map(|request| request.plan))
        .to_each::<Shard>(cx)
        .stage(NeuralForecast, cx, move |_, shard, state, now, message| match message {
            Either::Left(signal) => Ok(forecaster.advance(state, &signal).map(|()| None)?),
            Either::Right(plan) => {
                Ok(Some((shard, Issue { forecast: forecaster.issue(state, now)?, plan })))
            }
        })
        .gather(cx, |all, shard| all.forecast.mva.extend(shard.forecast.mva))
}

fn conditional<'s>(
    forecaster: Arc<ConditionalForecaster>,
    ratings: &Timed<'s, Arc<Issued>>,
    requests: &Timed<'s, Request>,
    cx: &Context,
) -> Timed<'s, Issue> {
    ratings.or(requests).to_each::<Whole>(cx).stage(
        ConditionalForecast,
        cx,
        move |_, _, recent, now, message| match message {
            Either::Left(rated) => {
                forecaster.observe(recent, &rated.ratings);
                Ok(None)
            }
            Either::Right(Request { plan, weather, .. }) => {
                Ok(Some(Issue { forecast: forecaster.issue(recent, &weather, now), plan }))
            }
        },
    )
}
