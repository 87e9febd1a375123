//! Each closing's readings are screened, and teach the margins of the days that follow.

use std::sync::Arc;

use ampstream_grid::{CarryOver, FullClosing};
use ampstream_thermal::{Assessment, AssessorState};

use crate::Engine;
use crate::plumbing::{Context, RouteParts, Timed, Whole};
use crate::state::{Edit, Stage};

pub(crate) type Assessed = (Arc<FullClosing>, Arc<Assessment>);

/// Keeps what is usual for each station, and the errors of estimating it from the others.
pub(crate) struct Assessing;

impl Stage for Assessing {
    const NAME: &str = "assess";
    type Part = Whole;
    type State = AssessorState;

    fn start(_: &Engine, _: Whole) -> Self::State {
        AssessorState::default()
    }

    fn carry_over(state: &mut Self::State, _: Whole, edit: &Edit) {
        state.carry_over(&edit.change);
    }
}

pub(crate) trait AssessReadings<'s> {
    fn assess_readings(&self, cx: &Context) -> Timed<'s, Assessed>;
}

impl<'s> AssessReadings<'s> for Timed<'s, Arc<FullClosing>> {
    fn assess_readings(&self, cx: &Context) -> Timed<'s, Assessed> {
        let closings = self.clone().map(|closing| (Whole, closing));
        closings.stage(Assessing, cx, |engine, _, state, _, closing: Arc<FullClosing>| {
            let assessment = engine.assessor.assess(state, &engine.rater, &closing);
            Ok(Some((closing, Arc::new(assessment))))
        })
    }
}
