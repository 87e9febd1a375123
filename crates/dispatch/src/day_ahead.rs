//! The day-ahead stage: a schedule for each local day, under the limits of a policy.

use std::collections::BTreeMap;

use ampstream_grid::{Basis, Injections, RatingForecast, Time};
use serde::{Deserialize, Serialize};

use crate::horizon::{Handover, Operated};
use crate::period::Period;
use crate::{Actual, Dispatcher, PlannedHour, Policy, Schedule};

/// What the day-ahead stage of one policy remembers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct DayAheadState {
    handover: Handover,
    /// For `true-rating`, the load and renewables that were expected of hours still to schedule.
    expected: BTreeMap<Time, Injections>,
    /// For hindsight, what has happened in the hours still to schedule.
    seen: Vec<SeenHour>,
}

/// What a policy plans one hour with.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Outlook {
    injections: Injections,
    limit_mva: Vec<f64>,
}

/// The mean injections and lowest ratings of an hour's intervals so far.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct SeenHour {
    outlook: Outlook,
    intervals: u32,
}

impl SeenHour {
    fn new(time: Time, actual: &Actual) -> Self {
        let injections = Injections { time, ..actual.injections.clone() };
        Self { outlook: Outlook { injections, limit_mva: actual.limit_mva() }, intervals: 1 }
    }

    fn add(&mut self, actual: &Actual) {
        self.intervals += 1;
        let (mean, new) = (&mut self.outlook.injections, &actual.injections);
        let means = mean.load_mw.iter_mut().chain(&mut mean.available_mw);
        for (mean_mw, mw) in means.zip(new.load_mw.iter().chain(&new.available_mw)) {
            *mean_mw += (mw - *mean_mw) / f64::from(self.intervals);
        }
        mean.load_basis = mean.load_basis.max(new.load_basis);
        mean.renewables_basis = mean.renewables_basis.max(new.renewables_basis);
        for (lowest_mva, rating) in self.outlook.limit_mva.iter_mut().zip(&actual.ratings.lines) {
            *lowest_mva = lowest_mva.min(rating.mva);
        }
    }
}

impl Dispatcher {
    /// Schedules consecutive `hours` at gate closure, one local day at a time.
    ///
    /// A hindsight policy returns `None`, and schedules in [`review`](Self::review) instead. A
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
            Policy::Oracle => return None,
        };
        let lines = &self.network.lines;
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
        Some(self.schedule(&mut state.handover, &hours.iter().map(outlook).collect::<Vec<_>>()))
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
        if !policy.is_hindsight() || state.handover.end.is_some_and(|end| time < end) {
            return None;
        }
        let hour = self.calendar.hour(time).start;
        match state.seen.last_mut() {
            Some(seen) if seen.outlook.injections.time == hour => seen.add(actual),
            _ => state.seen.push(SeenHour::new(hour, actual)),
        }
        if !last && self.calendar.interval(time).end < self.calendar.day(time).end {
            return None;
        }
        let mut outlooks: Vec<Outlook> = state.seen.drain(..).map(|seen| seen.outlook).collect();
        for outlook in &mut outlooks {
            if let Some(expected) = state.expected.remove(&outlook.injections.time) {
                outlook.injections = expected;
            }
        }
        state.expected.retain(|&time, _| time > hour);
        Some(self.schedule(&mut state.handover, &outlooks))
    }

    fn schedule(&self, handover: &mut Handover, outlooks: &[Outlook]) -> Schedule {
        let date = |time| self.calendar.local(time).date();
        let same_day = |a: &Outlook, b: &Outlook| {
            let (a, b) = (a.injections.time, b.injections.time);
            a.plus_hours(1) == b && date(a) == date(b)
        };
        let operated = outlooks.chunk_by(same_day).flat_map(|day| {
            let operated =
                self.operate(handover, &day.iter().map(Outlook::period).collect::<Vec<_>>());
            // A plan for an unknown load says nothing of where the units will be when it ends.
            if day.last().is_some_and(|hour| hour.injections.load_basis == Basis::Unknown) {
                handover.forget_outputs();
            }
            operated
        });
        let planned = |(outlook, Operated { operation, outcome, .. }): (&Outlook, _)| PlannedHour {
            time: outlook.injections.time,
            limit_mva: outlook.limit_mva.clone(),
            curtailed_mw: self.curtailed_mw(&outlook.period(), &operation.output_mw),
            output_mw: operation.output_mw,
            shed_mw: operation.shed_mw.iter().sum(),
            load_basis: outlook.injections.load_basis,
            renewables_basis: outlook.injections.renewables_basis,
            outcome,
        };
        Schedule { hours: outlooks.iter().zip(operated).map(planned).collect() }
    }
}

impl Outlook {
    fn period(&self) -> Period<'_> {
        let Self { injections, limit_mva } = self;
        Period { injections, limit_mva, scheduled_mw: None, length_h: 1.0 }
    }
}
