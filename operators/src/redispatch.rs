//! Each policy's schedule meets what really happened.

use std::sync::Arc;

use ampstream_dispatch::{Dispatch, Policy, RealTimeState};
use ampstream_grid::CarryOver;

use crate::Engine;
use crate::plumbing::{Context, Route, RouteParts, Timed};
use crate::schedule_days::Scheduled;
use crate::set_limits::Happened;
use crate::state::{Edit, Stage};

/// A policy's dispatch of one interval, or of a day of them in hindsight.
pub(crate) type Dispatched = (Policy, Arc<Vec<Dispatch>>);

/// Keeps a policy's schedule, and where its generators stand.
pub(crate) struct RealTime;

impl Stage for RealTime {
    const NAME: &str = "real-time";
    type Part = Policy;
    type State = RealTimeState;

    fn start(_: &Engine, _: Policy) -> Self::State {
        RealTimeState::default()
    }

    fn carry_over(state: &mut Self::State, _: Policy, edit: &Edit) {
        state.carry_over(&edit.change);
    }
}

pub(crate) trait Redispatch<'s> {
    fn redispatch(&self, actuals: &Timed<'s, Happened>, cx: &Context) -> Timed<'s, Dispatched>;
}

impl<'s> Redispatch<'s> for Timed<'s, Scheduled> {
    fn redispatch(&self, actuals: &Timed<'s, Happened>, cx: &Context) -> Timed<'s, Dispatched> {
        self.clone().pair(actuals.to_each(cx), cx).stage(
            RealTime,
            cx,
            |engine, policy, state, _, (schedule, happened)| {
                let actual = happened.map(|(actual, _)| actual);
                let intervals =
                    engine.dispatcher.redispatch(state, schedule.as_deref(), actual.as_deref());
                Ok((!intervals.is_empty()).then(|| (policy, Arc::new(intervals))))
            },
        )
    }
}
