//! Each policy schedules a day: at gate closure, or in hindsight once the day is over.

use std::sync::Arc;

use ampstream_dispatch::{DayAheadState, Policy, Schedule};

use crate::Issue;
use crate::estimate_injections::{Expected, Happened};
use crate::plumbing::{Context, Either, Route, RouteParts, Timed};
use crate::rate_weather::Request;

pub(crate) type Scheduled = (Policy, Arc<Schedule>);

pub(crate) trait ScheduleDays<'s> {
    fn schedule_days(
        &self,
        forecasts: &Timed<'s, Arc<Issue>>,
        requests: &Timed<'s, Request>,
        actuals: &Timed<'s, Happened>,
        cx: &Context,
    ) -> Timed<'s, Scheduled>;
}

impl<'s> ScheduleDays<'s> for Timed<'s, Expected> {
    fn schedule_days(
        &self,
        forecasts: &Timed<'s, Arc<Issue>>,
        requests: &Timed<'s, Request>,
        actuals: &Timed<'s, Happened>,
        cx: &Context,
    ) -> Timed<'s, Scheduled> {
        self.zip(forecasts, cx).zip(requests, cx).or(actuals).to_each::<Policy>(cx).stage(
            "day-ahead",
            cx,
            |_, _| DayAheadState::default(),
            |engine, policy, state, _, message| {
                let schedule = match message {
                    Either::Left(((hours, issue), Request { air, .. })) => {
                        let ambient_mva = |line, hour| air.rating(&engine.rater, line, hour).mva;
                        engine.dispatcher.plan(policy, state, &hours, &issue.forecast, ambient_mva)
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
