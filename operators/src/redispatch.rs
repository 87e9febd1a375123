//! Each policy's schedule meets what really happened.

use std::sync::Arc;

use ampstream_dispatch::{Dispatch, Policy, RealTimeState};

use crate::plumbing::{Context, Route, RouteParts, Timed};
use crate::schedule_days::Scheduled;
use crate::set_limits::Happened;

/// A policy's dispatch of one interval, or of a day of them in hindsight.
pub(crate) type Dispatched = (Policy, Arc<Vec<Dispatch>>);

pub(crate) trait Redispatch<'s> {
    fn redispatch(&self, actuals: &Timed<'s, Happened>, cx: &Context) -> Timed<'s, Dispatched>;
}

impl<'s> Redispatch<'s> for Timed<'s, Scheduled> {
    fn redispatch(&self, actuals: &Timed<'s, Happened>, cx: &Context) -> Timed<'s, Dispatched> {
        self.clone().pair(actuals.to_each(cx), cx).stage(
            "real-time",
            cx,
            |_, _| RealTimeState::default(),
            |engine, policy, state, _, (schedule, happened)| {
                let actual = happened.map(|(actual, _)| actual);
                let intervals =
                    engine.dispatcher.redispatch(state, schedule.as_deref(), actual.as_deref());
                Ok((!intervals.is_empty()).then(|| (policy, Arc::new(intervals))))
            },
        )
    }
}
