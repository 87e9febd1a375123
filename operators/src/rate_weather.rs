//! Openings become requests for a forecast, with what is expected of the weather.

use std::sync::Arc;

use ampstream_conditional::{Outlook, WeatherRatings, WeatherState};
use ampstream_grid::{CarryOver, Opening, TimeRange};
use ampstream_issuing::{ExpectedAir, PastAir};
use serde::{Deserialize, Serialize};

use crate::assess_readings::Assessed;
use crate::plumbing::{Context, Either, Route, RouteParts, Timed, Whole};
use crate::state::{Edit, Stage};
use crate::{Engine, Method};

/// An opening at which a forecast is due.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Request {
    /// The hours to be scheduled on it, if this is a gate closure.
    pub plan: Option<TimeRange>,
    /// This and what follows are empty if nothing needs them.
    pub weather: WeatherRatings,
    pub outlook: Outlook,
    pub air: Arc<ExpectedAir>,
}

/// What is known of the weather.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Known {
    forecasts: WeatherState,
    past: PastAir,
}

/// Keeps each station's weather forecast, and its air of the last week.
pub(crate) struct WeatherRating;

impl Stage for WeatherRating {
    const NAME: &str = "weather";
    type Part = Whole;
    type State = Known;

    fn start(_: &Engine, _: Whole) -> Self::State {
        Known::default()
    }

    fn carry_over(state: &mut Self::State, _: Whole, edit: &Edit) {
        state.forecasts.carry_over(&edit.change);
        state.past.carry_over(&edit.change);
    }
}

pub(crate) trait RateWeather<'s> {
    fn rate_weather(&self, closings: &Timed<'s, Assessed>, cx: &Context) -> Timed<'s, Request>;
}

impl<'s> RateWeather<'s> for Timed<'s, Arc<Opening>> {
    fn rate_weather(&self, closings: &Timed<'s, Assessed>, cx: &Context) -> Timed<'s, Request> {
        let expects_air = cx.engine.expects_air();
        self.or(closings).to_each::<Whole>(cx).stage(
            WeatherRating,
            cx,
            move |engine, _, Known { forecasts, past }, now, event| match event {
                Either::Left(opening) => {
                    engine.weather.receive(forecasts, &opening);
                    if !engine.options.hourly_forecasts && opening.plan.is_none() {
                        return Ok(None);
                    }
                    if !forecasts.has_margins() {
                        forecasts.set_margins(&engine.assessor.first_margins(&engine.rater));
                    }
                    let Engine { weather, rater, method, .. } = engine;
                    let rated = matches!(method, Method::Conditional(_))
                        .then(|| weather.rate(forecasts, rater, now));
                    let outlook = engine
                        .outlook_hours()
                        .map(|hours| weather.outlook(forecasts, rater, now, hours));
                    let forecast_c = |station, time| forecasts.air_temp_c(station, time);
                    let stations = engine.grid.stations.len();
                    let air = expects_air.then(|| past.expect(stations, now, forecast_c));
                    Ok(Some(Request {
                        plan: opening.plan,
                        weather: rated.unwrap_or_default(),
                        outlook: outlook.unwrap_or_default(),
                        air: air.unwrap_or_default().into(),
                    }))
                }
                Either::Right((closing, assessment)) => {
                    forecasts.set_margins(&assessment.margins);
                    if expects_air {
                        past.observe(&engine.calendar, &assessment.screened(&closing.observed));
                    }
                    Ok(None)
                }
            },
        )
    }
}
