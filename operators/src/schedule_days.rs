//! Each policy schedules a day: at gate closure, or in hindsight once the day is over.

use std::sync::Arc;

use ampstream_dispatch::{DayAheadState, Policy, Schedule};
use ampstream_grid::{Closing, Injections};
use ampstream_margins::{HedgedHour, HedgerState, Margins};

use crate::Issue;
use crate::estimate_injections::Expected;
use crate::plumbing::{Context, Either, Route, RouteParts, Timed, Whole};
use crate::rate_weather::Request;
use crate::set_limits::Happened;

pub(crate) type Scheduled = (Policy, Arc<Schedule>);

/// The hours to be scheduled: as expected, and as `cost-optimal` hedges them if it runs.
type Hours = Arc<(Vec<Injections>, Vec<HedgedHour>)>;

pub(crate) trait ScheduleDays<'s> {
    fn schedule_days(
        &self,
        closings: &Timed<'s, Arc<Closing>>,
        forecasts: &Timed<'s, Arc<Issue>>,
        requests: &Timed<'s, Request>,
        actuals: &Timed<'s, Happened>,
        cx: &Context,
    ) -> (Timed<'s, Scheduled>, Timed<'s, Arc<Margins>>);
}

impl<'s> ScheduleDays<'s> for Timed<'s, Expected> {
    fn schedule_days(
        &self,
        closings: &Timed<'s, Arc<Closing>>,
        forecasts: &Timed<'s, Arc<Issue>>,
        requests: &Timed<'s, Request>,
        actuals: &Timed<'s, Happened>,
        cx: &Context,
    ) -> (Timed<'s, Scheduled>, Timed<'s, Arc<Margins>>) {
        let gates = hedge_load(self, closings, cx).zip(forecasts, cx).zip(requests, cx);
        let made = gates.or(actuals).to_each::<Policy>(cx).stage(
            "day-ahead",
            cx,
            |_, _| DayAheadState::default(),
            |engine, policy, state, _, message| {
                let mut margins = None;
                let schedule = match message {
                    Either::Left(((hours, issue), _)) if policy == Policy::CostOptimal => {
                        let (schedule, chosen) = engine.hedger.plan(
                            &engine.dispatcher,
                            state,
                            &hours.1,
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
                            &hours.0,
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

/// Learns from every day, and passes on those that are dispatched.
fn hedge_load<'s>(
    expected: &Timed<'s, Expected>,
    closings: &Timed<'s, Arc<Closing>>,
    cx: &Context,
) -> Timed<'s, Hours> {
    let is_wanted = cx.engine.options.policies.contains(&Policy::CostOptimal);
    expected.or(closings).to_each::<Whole>(cx).stage(
        "hedge-load",
        cx,
        |_, _| HedgerState::default(),
        move |engine, _, state, _, message| match message {
            Either::Left(hours) => {
                let mut hours = Arc::unwrap_or_clone(hours);
                let mut hedged =
                    if is_wanted { engine.hedger.expect(state, &hours) } else { Vec::new() };
                hours.retain(|hour| engine.dispatches(hour.time));
                hedged.retain(|hour| engine.dispatches(hour.injections.time));
                Ok((!hours.is_empty()).then(|| Arc::new((hours, hedged))))
            }
            Either::Right(closing) => {
                if is_wanted {
                    engine.hedger.observe(state, &closing.observed);
                }
                Ok(None)
            }
        },
    )
}
