//! Each policy schedules a day: at gate closure, or in hindsight once the day is over.

use std::sync::Arc;

use ampstream_dispatch::{DayAheadState, Policy, Schedule};

use crate::Issue;
use crate::estimate_injections::{Expected, Happened};
use crate::plumbing::{Context, Either, Route, RouteParts, Timed};

pub(crate) type Scheduled = (Policy, Arc<Schedule>);

pub(crate) trait ScheduleDays<'s> {
    fn schedule_days(
        &self,
        forecasts: &Timed<'s, Arc<Issue>>,
        actuals: &Timed<'s, Happened>,
        cx: &Context,
    ) -> Timed<'s, Scheduled>;
}

impl<'s> ScheduleDays<'s> for Timed<'s, Expected> {
    fn schedule_days(
        &self,
        forecasts: &Timed<'s, Arc<Issue>>,
        actuals: &Timed<'s, Happened>,
        cx: &Context,
    ) -> Timed<'s, Scheduled> {
        self.zip(forecasts, cx).or(actuals).to_each::<Policy>(cx).stage(
            "day-ahead",
            cx,
            |_, _| DayAheadState::default(),
            |engine, policy, state, _, message| {
                let schedule = match message {
                    Either::Left((hours, issue)) => {
                        engine.dispatcher.plan(policy, state, &hours, &issue.forecast)
                    }
                    Either::Right((actual, last)) => {
                        engine.dispatcher.review(policy, state, &actual, last)
                    }
                };
                Ok(schedule.map(|schedule| (policy, Arc::new(schedule))))
            },
        )
    }
}
