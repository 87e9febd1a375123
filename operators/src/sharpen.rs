//! Forecasts are moved towards the ratings in the forecast weather.

use std::sync::Arc;

use ampstream_conditional::WeatherBlenderState;

use crate::plumbing::{Context, Either, Route, RouteParts, Timed, Whole};
use crate::rate_weather::Request;
use crate::{Issue, Method, Rated};

pub(crate) trait Sharpen<'s> {
    /// Conditional forecasts pass as they are, since they have read the weather already.
    fn sharpen(
        self,
        requests: &Timed<'s, Request>,
        ratings: &Timed<'s, Arc<Rated>>,
        cx: &Context,
    ) -> Timed<'s, Arc<Issue>>;
}

impl<'s> Sharpen<'s> for Timed<'s, Arc<Issue>> {
    fn sharpen(
        self,
        requests: &Timed<'s, Request>,
        ratings: &Timed<'s, Arc<Rated>>,
        cx: &Context,
    ) -> Timed<'s, Arc<Issue>> {
        if let Method::Conditional(_) = cx.engine.method {
            return self;
        }
        self.zip(requests, cx).or(ratings).to_each::<Whole>(cx).stage(
            "sharpen",
            cx,
            |_, _| WeatherBlenderState::default(),
            |engine, _, state, _, message| match message {
                Either::Left((mut issue, Request { plan, weather, .. })) => {
                    let Issue { forecast, .. } = Arc::make_mut(&mut issue);
                    if plan.is_some() {
                        engine.sharpener.remember(state, forecast, &weather);
                    }
                    engine.sharpener.blend(state, forecast, &weather);
                    Ok(Some(issue))
                }
                Either::Right(rated) => {
                    engine.sharpener.observe(state, &rated.ratings);
                    Ok(None)
                }
            },
        )
    }
}
