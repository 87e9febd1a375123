//! Each policy schedules a day: at gate closure, or in hindsight once the day is over.

use std::sync::Arc;

use ampstream_dispatch::{DayAheadState, Policy, Schedule};
use ampstream_grid::CarryOver;
use ampstream_margins::Margins;

use crate::hedge_load::Hours;
use crate::plumbing::{Context, Either, Route, RouteParts, Timed};
use crate::rate_weather::Request;
use crate::set_limits::Happened;
use crate::state::{Edit, Stage};
use crate::{Engine, Issue};

pub(crate) type Scheduled = (Policy, Arc<Schedule>);

/// Keeps where a policy's last schedule ended, and in hindsight the day so far.
pub(crate) struct DayAhead;

impl Stage for DayAhead {
    const NAME: &str = "day-ahead";
    type Part = Policy;
    type State = DayAheadState;

    fn start(_: &Engine, _: Policy) -> Self::State {
        DayAheadState::default()
    }

    fn carry_over(state: &mut Self::State, _: Policy, edit: &Edit) {
        state.carry_over(&edit.change);
    }
}

pub(crate) trait ScheduleDays<'s> {
    fn schedule_days(
        &self,
        forecasts: &Timed<'s, Arc<Issue>>,
        requests: &Timed<'s, Request>,
        actuals: &Timed<'s, Happened>,
        cx: &Context,
    ) -> (Timed<'s, Scheduled>, Timed<'s, Arc<Margins>>);
}

impl<'s> ScheduleDays<'s> for Timed<'s, Arc<Hours>> {
    fn schedule_days(
        &self,
        forecasts: &Timed<'s, Arc<Issue>>,
        requests: &Timed<'s, Request>,
        actuals: &Timed<'s, Happened>,
        cx: &Context,
    ) -> (Timed<'s, Scheduled>, Timed<'s, Arc<Margins>>) {
        let gates = self.zip(forecasts, cx).zip(requests, cx);
        let made = gates.or(actuals).to_each::<Policy>(cx).stage(
            DayAhead,
            cx,
            |engine, policy, state, _, message| {
                let mut margins = None;
                let schedule = match message {
                    Either::Left(((hours, issue), _)) if policy == Policy::CostOptimal => {
                        let (schedule, chosen) = engine.hedger.plan(
                            &engine.dispatcher,
                            state,
                            &hours.hedged,
                            &issue.forecast,
                        );
                        margins = Some(Arc::new(chosen));
                        Some(schedule)
                    }
                    Either::Left(((hours, issue), Request { air, .. })) => {
                        let ambient_mva = |line, hour| air.rating(&engine.rater, line, hour).mva;
                        engine.dispatcher.plan(
                            policy,
                            state,
                            &hours.expected,
                            &issue.forecast,
                            ambient_mva,
                        )
                    }
                    Either::Right((actual, last)) => {
                        engine.dispatcher.review(policy, state, &actual, last)
                    }
                };
                Ok(schedule.map(|schedule| ((policy, Arc::new(schedule)), margins)))
            },
        );
        (made.clone().map(|(scheduled, _)| scheduled), made.flat_map(|(_, margins)| margins))
    }
}
