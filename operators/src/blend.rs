//! Forecasts are blended with the ratings in the forecast weather.

use std::sync::Arc;

use ampstream_conditional::WeatherBlenderState;
use ampstream_grid::CarryOver;

use crate::plumbing::{Context, Either, Route, RouteParts, Timed, Whole};
use crate::rate_weather::Request;
use crate::state::{Edit, Stage};
use crate::{Engine, Issue, Issued, Method};

/// Learns how far the weather forecast helps. A conditional model has read it already.
pub(crate) struct Blending;

impl Stage for Blending {
    const NAME: &str = "blend";
    const LABEL: &str = "sharpen";
    type Part = Whole;
    type State = WeatherBlenderState;

    fn is_used(engine: &Engine) -> bool {
        matches!(engine.method, Method::Neural(_))
    }

    fn start(_: &Engine, _: Whole) -> Self::State {
        WeatherBlenderState::default()
    }

    fn carry_over(state: &mut Self::State, _: Whole, edit: &Edit) {
        state.carry_over(&edit.change);
        if edit.has_new_model {
            state.forget_model();
        }
    }
}

pub(crate) trait Blend<'s> {
    fn blend(
        self,
        requests: &Timed<'s, Request>,
        ratings: &Timed<'s, Arc<Issued>>,
        cx: &Context,
    ) -> Timed<'s, Arc<Issue>>;
}

impl<'s> Blend<'s> for Timed<'s, Arc<Issue>> {
    fn blend(
        self,
        requests: &Timed<'s, Request>,
        ratings: &Timed<'s, Arc<Issued>>,
        cx: &Context,
    ) -> Timed<'s, Arc<Issue>> {
        if !Blending::is_used(&cx.engine) {
            return self;
        }
        self.zip(requests, cx).or(ratings).to_each::<Whole>(cx).stage(
            Blending,
            cx,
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
