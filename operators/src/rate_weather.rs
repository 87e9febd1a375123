//! Openings become requests for a forecast, with the ratings in the forecast weather.

use std::sync::Arc;

use ampstream_conditional::{WeatherRatings, WeatherState};
use ampstream_grid::{Opening, Span};
use serde::{Deserialize, Serialize};

use crate::plumbing::{Context, Route, RouteParts, Timed, Whole};

/// An opening at which a forecast is due.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Request {
    /// The hours to be scheduled on it, if this is a gate closure.
    pub plan: Option<Span>,
    pub weather: WeatherRatings,
}

pub(crate) trait RateWeather<'s> {
    fn rate_weather(&self, cx: &Context) -> Timed<'s, Request>;
}

impl<'s> RateWeather<'s> for Timed<'s, Arc<Opening>> {
    fn rate_weather(&self, cx: &Context) -> Timed<'s, Request> {
        self.to_each::<Whole>(cx).stage(
            "weather",
            cx,
            |_, _| WeatherState::default(),
            |engine, _, state, now, opening| {
                engine.weather.receive(state, &opening);
                let due = engine.options.hourly_forecasts || opening.plan.is_some();
                Ok(due.then(|| Request {
                    plan: opening.plan,
                    weather: engine.weather.rate(state, &engine.rater, now),
                }))
            },
        )
    }
}
