//! Forecasts are moved until they are exceeded as often as they say.

use std::sync::Arc;

use crate::plumbing::{Context, Either, Route, RouteParts, Timed, Whole};
use crate::state::{Edit, Stage};
use crate::{Engine, Issue, Issued};
use ampstream_calibration::CalibratorState;
use ampstream_grid::CarryOver;

/// Learns how far each quantile must move.
pub(crate) struct Calibration;

impl Stage for Calibration {
    const NAME: &str = "calibrate";
    type Part = Whole;
    type State = CalibratorState;

    fn is_used(engine: &Engine) -> bool {
        !engine.options.uncalibrated
    }

    fn start(engine: &Engine, _: Whole) -> Self::State {
        engine.calibrator.state()
    }

    fn carry_over(state: &mut Self::State, _: Whole, edit: &Edit) {
        state.carry_over(&edit.change);
        if edit.has_new_model {
            state.forget_model();
        }
    }
}

pub(crate) trait Calibrate<'s> {
    fn calibrate(self, ratings: &Timed<'s, Arc<Issued>>, cx: &Context) -> Timed<'s, Arc<Issue>>;
}

impl<'s> Calibrate<'s> for Timed<'s, Arc<Issue>> {
    fn calibrate(self, ratings: &Timed<'s, Arc<Issued>>, cx: &Context) -> Timed<'s, Arc<Issue>> {
        if !Calibration::is_used(&cx.engine) {
            return self;
        }
        self.or(ratings).to_each::<Whole>(cx).stage(
            Calibration,
            cx,
            |engine, _, state, _, message| match message {
                Either::Left(mut issue) => {
                    let Issue { forecast, plan } = Arc::make_mut(&mut issue);
                    engine.calibrator.calibrate(state, forecast, plan.is_some());
                    Ok(Some(issue))
                }
                Either::Right(rated) => {
                    engine.calibrator.observe(state, &rated.ratings);
                    Ok(None)
                }
            },
        )
    }
}
