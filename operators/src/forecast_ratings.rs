//! Ratings drive the recurrent model, and openings ask it for forecasts.

use std::sync::Arc;

use ampstream_grid::{Opening, RatingForecast, Span};
use serde::{Deserialize, Serialize};
use timely::dataflow::operators::vec::Map;

use crate::Rated;
use crate::plumbing::{Context, Either, Route, RouteParts, Shard, Timed, Whole};

/// A rating forecast, and what it is for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Issue {
    /// The forecast.
    pub forecast: RatingForecast,
    /// The hours that are scheduled on it, if it was issued at a gate closure.
    pub plan: Option<Span>,
}

pub(crate) trait ForecastRatings<'s> {
    fn forecast_ratings(
        &self,
        openings: &Timed<'s, Arc<Opening>>,
        cx: &Context,
    ) -> Timed<'s, Arc<Issue>>;
}

impl<'s> ForecastRatings<'s> for Timed<'s, Arc<Rated>> {
    fn forecast_ratings(
        &self,
        openings: &Timed<'s, Arc<Opening>>,
        cx: &Context,
    ) -> Timed<'s, Arc<Issue>> {
        let signals = self.to_each::<Whole>(cx).stage(
            "scale",
            cx,
            |engine, _| engine.forecaster.scaler_state(),
            |engine, _, state, _, rated| {
                Ok(engine.forecaster.scale(state, &rated.ratings).map(Arc::new))
            },
        );
        let hourly = cx.engine.options.hourly_forecasts;
        let requests = openings
            .clone()
            .flat_map(move |opening| (hourly || opening.plan.is_some()).then_some(opening.plan));

        signals
            .or(&requests)
            .to_each::<Shard>(cx)
            .stage(
                "forecast",
                cx,
                |engine, shard| engine.forecaster.shard_state(engine.lines(shard.0)),
                |engine, shard, state, now, message| match message {
                    Either::Left(signal) => {
                        Ok(engine.forecaster.advance(state, &signal).map(|()| None)?)
                    }
                    Either::Right(plan) => Ok(Some((
                        shard,
                        Issue { forecast: engine.forecaster.issue(state, now)?, plan },
                    ))),
                },
            )
            .gather(cx, |all, shard| all.forecast.mva.extend(shard.forecast.mva))
            .map(Arc::new)
    }
}
