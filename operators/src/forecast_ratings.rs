//! Ratings drive the model, which answers each request with a forecast.

use std::sync::Arc;

use ampstream_conditional::{ConditionalForecaster, RecentRatings};
use ampstream_forecast::Forecaster;
use ampstream_grid::{RatingForecast, TimeRange};
use serde::{Deserialize, Serialize};

use crate::plumbing::{Context, Either, Route, RouteParts, Shard, Timed, Whole};
use crate::rate_weather::Request;
use crate::{Method, Rated};

/// A rating forecast, and what it is for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Issue {
    /// The forecast.
    pub forecast: RatingForecast,
    /// The hours that are scheduled on it, if it was issued at a gate closure.
    pub plan: Option<TimeRange>,
}

pub(crate) trait ForecastRatings<'s> {
    fn forecast_ratings(
        &self,
        requests: &Timed<'s, Request>,
        cx: &Context,
    ) -> Timed<'s, Arc<Issue>>;
}

impl<'s> ForecastRatings<'s> for Timed<'s, Arc<Rated>> {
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
    ratings: &Timed<'s, Arc<Rated>>,
    requests: &Timed<'s, Request>,
    cx: &Context,
) -> Timed<'s, Issue> {
    let (starter, scaler) = (forecaster.clone(), forecaster.clone());
    let signals = ratings.to_each::<Whole>(cx).stage(
        "scale",
        cx,
        move |_, _| starter.scaler_state(),
        move |_, _, state, _, rated| Ok(scaler.scale(state, &rated.ratings).map(Arc::new)),
    );

    let (starter, forecaster) = (forecaster.clone(), forecaster.clone());
    signals
        .or(&requests.clone().map(|request| request.plan))
        .to_each::<Shard>(cx)
        .stage(
            "forecast",
            cx,
            move |engine, shard| starter.shard_state(engine.lines(shard.0)),
            move |_, shard, state, now, message| match message {
                Either::Left(signal) => Ok(forecaster.advance(state, &signal).map(|()| None)?),
                Either::Right(plan) => {
                    Ok(Some((shard, Issue { forecast: forecaster.issue(state, now)?, plan })))
                }
            },
        )
        .gather(cx, |all, shard| all.forecast.mva.extend(shard.forecast.mva))
}

fn conditional<'s>(
    forecaster: Arc<ConditionalForecaster>,
    ratings: &Timed<'s, Arc<Rated>>,
    requests: &Timed<'s, Request>,
    cx: &Context,
) -> Timed<'s, Issue> {
    ratings.or(requests).to_each::<Whole>(cx).stage(
        "forecast",
        cx,
        |_, _| RecentRatings::default(),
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
