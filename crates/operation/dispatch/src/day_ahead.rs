//! The day-ahead stage: a schedule for each local day, under the limits of a policy.

use std::collections::BTreeMap;

use ampstream_grid::{Basis, CarryOver, GridChange, Injections, RatingForecast, Time};
use serde::{Deserialize, Serialize};

use crate::horizon::{Handover, Operated};
use crate::limits::Headroom;
use crate::operation::Operation;
use crate::part::Solved;
use crate::period::Period;
use crate::{Actual, Dispatcher, Outlook, PlannedHour, Policy, Schedule, Trial};

/// What the day-ahead stage of one policy remembers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct DayAheadState {
    handover: Handover,
    /// As the latest interval had it.
    headroom: Headroom,
    /// For `true-rating`, the load and renewables that were expected of hours still to schedule.
    expected: BTreeMap<Time, Injections>,
    /// For hindsight, what has happened in the hours still to schedule.
    seen: Vec<SeenHour>,
}

impl CarryOver for DayAheadState {
    fn carry_over(&mut self, change: &GridChange) {
        self.handover.carry_over(change);
        self.headroom.carry_over(change);
        self.expected.values_mut().for_each(|hour| hour.carry_over(change));
        for SeenHour { outlook, emergency_mva, .. } in &mut self.seen {
            outlook.carry_over(change);
            emergency_mva.iter_mut().for_each(|mva| change.carry_limits(mva));
        }
    }
}

/// The mean injections, the lowest ratings and all outages of an hour's intervals so far.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct SeenHour {
    outlook: Outlook,
    emergency_mva: Option<Vec<f64>>,
    intervals: u32,
}

impl SeenHour {
    fn new(time: Time, actual: &Actual, emergency_mva: Option<Vec<f64>>) -> Self {
        let injections = Injections { time, ..actual.injections.clone() };
        let outlook = Outlook { injections, limit_mva: actual.limit_mva() };
        Self { outlook, emergency_mva, intervals: 1 }
    }

    fn add(&mut self, actual: &Actual, emergency_mva: Option<Vec<f64>>) {
        self.intervals += 1;
        let (mean, new) = (&mut self.outlook.injections, &actual.injections);
        let means = mean.load_mw.iter_mut().chain(&mut mean.available_mw);
        for (mean_mw, mw) in means.zip(new.load_mw.iter().chain(&new.available_mw)) {
            *mean_mw += (mw - *mean_mw) / f64::from(self.intervals);
        }
        mean.load_basis = mean.load_basis.max(new.load_basis);
        mean.renewables_basis = mean.renewables_basis.max(new.renewables_basis);
        for (all, more) in [
            (&mut mean.outages.lines, &new.outages.lines),
            (&mut mean.outages.generators, &new.outages.generators),
        ] {
            all.extend(more);
            all.sort_unstable();
            all.dedup();
        }
        let lowest =
            self.outlook.limit_mva.iter_mut().chain(self.emergency_mva.iter_mut().flatten());
        let ratings = actual.limit_mva().into_iter().chain(emergency_mva.into_iter().flatten());
        lowest.zip(ratings).for_each(|(lowest_mva, mva)| *lowest_mva = lowest_mva.min(mva));
    }
}

impl Dispatcher {
    /// Schedules consecutive `hours` at gate closure, one local day at a time.
    ///
    /// A hindsight policy returns `None`, and schedules in [`review`](Self::review) instead. So
    /// does `cost-optimal`, whose hours the caller hands to [`schedule`](Self::schedule). A
    /// quantile policy plans with static ratings in any hour that `forecast` does not reach.
    /// `ambient_mva` gives the ambient-adjusted rating of a line in an hour.
    pub fn plan(
        &self,
        policy: Policy,
        state: &mut DayAheadState,
        hours: &[Injections],
        forecast: &RatingForecast,
        ambient_mva: impl Fn(usize, Time) -> f64,
    ) -> Option<Schedule> {
        let quantile = match policy {
            Policy::Static | Policy::Ambient => None,
            Policy::Quantile(quantile) => Some(quantile),
            Policy::TrueRating => {
                state.expected.extend(hours.iter().map(|hour| (hour.time, hour.clone())));
                return None;
            }
            Policy::CostOptimal | Policy::Oracle => return None,
        };
        let lines = &self.lines;
        let outlook = |hour: &Injections| {
            let limit_mva = match quantile.zip(forecast.at(hour.time)) {
                Some((quantile, forecasts)) => (lines.iter().zip(forecasts))
                    .map(|(line, mva)| line.capped(f64::from(mva[quantile.index()]).max(0.0)))
                    .collect(),
                None if policy == Policy::Ambient => (lines.iter().enumerate())
                    .map(|(index, line)| line.capped(ambient_mva(index, hour.time)))
                    .collect(),
                None => lines.iter().map(|line| line.capped(line.static_mva)).collect(),
            };
            Outlook { injections: hour.clone(), limit_mva }
        };
        Some(self.schedule(state, &hours.iter().map(outlook).collect::<Vec<_>>()))
    }

    /// Schedules consecutive `hours` under the caller's loads and limits, one local day at a time.
    pub fn schedule(&self, state: &mut DayAheadState, hours: &[Outlook]) -> Schedule {
        let hours: Vec<_> = (hours.iter())
            .map(|hour| (hour, self.emergency_limits(&hour.limit_mva, &state.headroom)))
            .collect();
        self.schedule_within(&mut state.handover, &hours)
    }

    /// Shows a policy the next closed interval. A hindsight policy returns a schedule when the
    /// local day ends, or for the hours seen so far if this interval is the `last` of a run.
    ///
    /// No hour is scheduled twice: if a run ends and resumes within an hour, the schedule made
    /// from its first intervals stands for the rest. `true-rating` takes the actual load and
    /// renewables for an hour that [`plan`](Self::plan) was never given.
    pub fn review(
        &self,
        policy: Policy,
        state: &mut DayAheadState,
        actual: &Actual,
        last: bool,
    ) -> Option<Schedule> {
        let time = actual.injections.time;
        state.headroom = self.headroom(actual);
        if !policy.is_hindsight() || state.handover.end.is_some_and(|end| time < end) {
            return None;
        }
        let hour = self.calendar.hour(time).start;
        let emergency_mva = self.emergency_limits(&actual.limit_mva(), &state.headroom);
        match state.seen.last_mut() {
            Some(seen) if seen.outlook.injections.time == hour => seen.add(actual, emergency_mva),
            _ => state.seen.push(SeenHour::new(hour, actual, emergency_mva)),
        }
        if !last && self.calendar.interval(time).end < self.calendar.day(time).end {
            return None;
        }
        let mut seen = std::mem::take(&mut state.seen);
        for SeenHour { outlook, .. } in &mut seen {
            if let Some(expected) = state.expected.remove(&outlook.injections.time) {
                outlook.injections = expected;
            }
        }
        state.expected.retain(|&time, _| time > hour);
        let hours: Vec<_> =
            seen.iter_mut().map(|hour| (&hour.outlook, hour.emergency_mva.take())).collect();
        Some(self.schedule_within(&mut state.handover, &hours))
    }

    /// Solves one hour on its own, free of ramps, and changes nothing. With `scheduled_mw` it is a
    /// redispatch from those outputs, at the surcharges of real time.
    pub fn trial(
        &self,
        state: &DayAheadState,
        hour: &Outlook,
        scheduled_mw: Option<&[f64]>,
    ) -> Trial {
        let emergency_mva = self.emergency_limits(&hour.limit_mva, &state.headroom);
        let period = self.period(&hour.injections, &hour.limit_mva, emergency_mva.as_deref());
        let period = Period { scheduled_mw, ..period };
        let operated = self.operate_first(&mut Handover::default(), &period, &[]);
        let costs = self.costs(&period, &operated);
        let Solved { operation: Operation { output_mw, flow_mw, .. }, prices, .. } =
            operated.solved;
        Trial { output_mw, flow_mw, prices, costs }
    }

    /// Schedules hours, each with its emergency limits.
    fn schedule_within(
        &self,
        handover: &mut Handover,
        hours: &[(&Outlook, Option<Vec<f64>>)],
    ) -> Schedule {
        let periods: Vec<Period> = (hours.iter())
            .map(|(hour, mva)| self.period(&hour.injections, &hour.limit_mva, mva.as_deref()))
            .collect();
        let date = |period: &Period| self.calendar.local(period.injections.time).date();
        let same_day = |a: &Period, b: &Period| a.end() == b.injections.time && date(a) == date(b);
        let operated = periods.chunk_by(same_day).flat_map(|day| {
            let operated = self.operate(handover, day);
            // A plan for an unknown load says nothing of where the units will be when it ends.
            if day.last().is_some_and(|hour| hour.injections.load_basis == Basis::Unknown) {
                handover.forget_outputs();
            }
            operated
        });
        let planned = |(period, operated): (&Period, Operated)| {
            let Solved { operation, prices, overloads } = operated.solved;
            PlannedHour {
                time: period.injections.time,
                limit_mva: period.limit_mva.to_vec(),
                curtailed_mw: self.curtailed_mw(period, &operation.output_mw),
                output_mw: operation.output_mw,
                flow_mw: operation.flow_mw,
                prices,
                overloads,
                shed_mw: operation.shed_mw.iter().sum(),
                load_basis: period.injections.load_basis,
                renewables_basis: period.injections.renewables_basis,
                outcome: operated.outcome,
            }
        };
        Schedule { hours: periods.iter().zip(operated).map(planned).collect() }
    }
}
