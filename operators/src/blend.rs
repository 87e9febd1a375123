//! Forecasts are blended with what is learnt from the weather forecast.

use std::sync::Arc;

use ampstream_conditional::WeatherLearnerState;
use ampstream_grid::CarryOver;

use crate::plumbing::{Context, Either, Route, RouteParts, Timed, Whole};
use crate::rate_weather::Request;
use crate::state::{Edit, Stage};
use crate::{Engine, Issue, Issued, Method};

/// The linear blend of earlier checkpoints, whose state is dropped with a notice.
pub(crate) struct LinearBlending;

impl Stage for LinearBlending {
    const NAME: &str = "blend";
    type Part = Whole;
    type State = ();

    fn is_used(_: &Engine) -> bool {
        false
    }

    fn start(_: &Engine, _: Whole) {}

    fn carry_over((): &mut (), _: Whole, _: &Edit) {}
}

/// Learns what the weather forecast says of the ratings. A conditional model has read it already.
pub(crate) struct Blending;

impl Stage for Blending {
    const NAME: &str = "weather-forest";
    const LABEL: &str = "sharpen";
    type Part = Whole;
    type State = WeatherLearnerState;

    fn is_used(engine: &Engine) -> bool {
        matches!(engine.method, Method::Neural(_))
    }

    fn start(_: &Engine, _: Whole) -> Self::State {
        WeatherLearnerState::default()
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
                Either::Left((mut issue, Request { plan, outlook, .. })) => {
                    let Issue { forecast, .. } = Arc::make_mut(&mut issue);
                    if plan.is_some() {
                        engine.learner.remember(state, forecast, &outlook);
                    }
                    engine.learner.blend(state, forecast, &outlook);
                    Ok(Some(issue))
                }
                Either::Right(rated) => {
                    engine.learner.observe(state, &rated.ratings);
                    Ok(None)
                }
            },
        )
    }
}
