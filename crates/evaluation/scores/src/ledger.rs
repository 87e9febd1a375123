//! The facts that the rolling scores rest on, for as long as they count.

use std::collections::BTreeMap;

use ampstream_dispatch::{Dispatch, Policy, Schedule};
use ampstream_grid::{
    Calendar, CarryOver, Grid, GridChange, HOUR_S, Line, PINNED_H, PINNED_SHARE, Quantile,
    RatingForecast, Ratings, Time, TimeRange,
};
use serde::{Deserialize, Serialize};

use crate::{CostRate, Limits, Outcomes, Subject, Tally};

/// Something known about one interval, or about one planned hour.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Fact {
    /// The limits that were promised for the hour.
    Promise(Subject, Limits),
    /// The ratings that came in the interval.
    Outcome(Outcomes),
    /// What a policy cost in the interval.
    Cost(Policy, CostRate),
}

impl Fact {
    /// What each quantile of a forecast promises for the planned hours.
    pub fn forecast(
        forecast: &RatingForecast,
        plan: TimeRange,
    ) -> impl Iterator<Item = (Time, Self)> {
        plan.hours().flat_map(move |hour| {
            Quantile::all().filter_map(move |quantile| {
                let limits =
                    forecast.at(hour)?.map(|mva| f64::from(mva[quantile.index()])).collect();
                Some((hour, Self::Promise(Subject::Forecast(quantile), limits)))
            })
        })
    }

    /// What a policy's schedule promises.
    pub fn schedule(policy: Policy, schedule: &Schedule) -> impl Iterator<Item = (Time, Self)> {
        schedule.hours.iter().map(move |hour| {
            (
                hour.time,
                Self::Promise(Subject::Policy(policy), hour.limit_mva.iter().copied().collect()),
            )
        })
    }

    /// The outcome of an interval.
    pub fn ratings(ratings: &Ratings) -> (Time, Self) {
        (ratings.time, Self::Outcome(ratings.into()))
    }

    /// The cost of an interval.
    pub fn dispatch(policy: Policy, dispatch: &Dispatch, calendar: &Calendar) -> (Time, Self) {
        (
            dispatch.time,
            Self::Cost(policy, CostRate::from_per_h(dispatch.costs.total() / calendar.step_h())),
        )
    }

    /// Whether the two cannot both hold of the same time.
    fn replaces(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Promise(a, _), Self::Promise(b, _)) => a == b,
            (Self::Outcome(_), Self::Outcome(_)) => true,
            (Self::Cost(a, _), Self::Cost(b, _)) => a == b,
            _ => false,
        }
    }
}

/// Turns new facts and the passing of time into insertions and retractions.
#[derive(Clone, Debug)]
pub struct Ledger {
    calendar: Calendar,
    window_s: i64,
    /// It is empty if pinned lines count like any other.
    lines: Vec<Line>,
}

/// The facts in force. Every rolling score is a function of these alone.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LedgerState {
    facts: BTreeMap<Time, Vec<Fact>>,
}

impl LedgerState {
    /// Every fact in force.
    pub fn facts(&self) -> impl Iterator<Item = (Time, Fact)> {
        self.facts
            .iter()
            .flat_map(|(&time, facts)| facts.iter().map(move |fact| (time, fact.clone())))
    }

    /// The ratings of the intervals in the window, oldest first. Of a fallback, no more is kept
    /// than that it was one.
    pub fn ratings(&self) -> impl Iterator<Item = Ratings> {
        self.facts().filter_map(|(time, fact)| match fact {
            Fact::Outcome(outcomes) => Some(outcomes.ratings(time)),
            _ => None,
        })
    }

    /// Each promise for an hour, held against the outcome of each interval in that hour.
    pub fn tallies(&self, grid: &Grid, calendar: &Calendar) -> BTreeMap<(Time, Subject), Tally> {
        let mut tallies = BTreeMap::new();
        for (time, fact) in self.facts() {
            let Fact::Outcome(outcomes) = fact else { continue };
            for fact in self.facts.get(&calendar.hour(time).start).into_iter().flatten() {
                if let Fact::Promise(subject, limits) = fact {
                    tallies.insert((time, *subject), Tally::of(grid, limits, &outcomes));
                }
            }
        }
        tallies
    }

    /// Drops the facts about any other policy.
    pub fn retain_policies(&mut self, policies: &[Policy]) {
        for facts in self.facts.values_mut() {
            facts.retain(|fact| match fact {
                Fact::Promise(Subject::Policy(policy), _) | Fact::Cost(policy, _) => {
                    policies.contains(policy)
                }
                Fact::Promise(Subject::Forecast(_), _) | Fact::Outcome(_) => true,
            });
        }
    }
}

impl CarryOver for LedgerState {
    fn carry_over(&mut self, change: &GridChange) {
        for fact in self.facts.values_mut().flatten() {
            match fact {
                Fact::Promise(_, limits) => limits.carry_over(change),
                Fact::Outcome(outcomes) => outcomes.carry_over(change),
                Fact::Cost(..) => {}
            }
        }
    }
}

impl Ledger {
    /// A ledger whose facts count for `window_h` after the end of their hour.
    pub fn new(calendar: &Calendar, window_h: u32) -> Self {
        Self {
            calendar: calendar.clone(),
            window_s: i64::from(window_h) * HOUR_S,
            lines: Vec::new(),
        }
    }

    /// The same, but a promise is not scored on the lines that have been pinned to a cap or a floor
    /// when it is made, unless all have.
    pub fn without_pinned_lines(self, grid: &Grid) -> Self {
        Self { lines: grid.lines.clone(), ..self }
    }

    /// By line, whether it was pinned in the hours that ended before `now`, unless all or none were.
    fn pinned(&self, state: &LedgerState, now: Time) -> Option<Vec<bool>> {
        let end = self.calendar.hour(now).start;
        let start = end.plus_hours(-i64::from(PINNED_H)).max(self.window_start(now).plus_hours(1));
        // By line: its hours with a rating, and those of them at a bound.
        let mut hours = vec![(0.0, 0.0); self.lines.len()];
        let facts = TimeRange { start, end }.hours().filter_map(|hour| state.facts.get(&hour));
        for fact in facts.flatten() {
            let Fact::Outcome(outcomes) = fact else { continue };
            let lines = self.lines.iter().zip(outcomes.mva());
            for ((rated, at_bound), (line, mva)) in hours.iter_mut().zip(lines) {
                let Some(mva) = mva else { continue };
                *rated += 1.0;
                *at_bound += f64::from(line.is_at_bound(mva));
            }
        }
        let is_pinned = |&(rated, at_bound): &(f64, f64)| at_bound > PINNED_SHARE * rated;
        let is_any_free = hours.iter().any(|line| line.0 > 0.0 && !is_pinned(line));
        (is_any_free && hours.iter().any(is_pinned)).then(|| hours.iter().map(is_pinned).collect())
    }

    /// The start of the window at `now`. It moves by whole hours.
    pub fn window_start(&self, now: Time) -> Time {
        self.calendar.hour(now).end.plus_s(-self.window_s)
    }

    /// Records `facts` at `now`, and returns each change with its sign.
    pub fn step(
        &self,
        state: &mut LedgerState,
        now: Time,
        facts: Vec<(Time, Fact)>,
    ) -> Vec<((Time, Fact), i64)> {
        let mut changes = Vec::new();
        let has_promises = facts.iter().any(|(_, fact)| matches!(fact, Fact::Promise(..)));
        let pinned = has_promises.then(|| self.pinned(state, now)).flatten();
        for (time, mut fact) in facts {
            if let (Fact::Promise(_, limits), Some(pinned)) = (&mut fact, &pinned) {
                *limits = limits.without(pinned);
            }
            let held = state.facts.entry(time).or_default();
            changes
                .extend(held.extract_if(.., |old| fact.replaces(old)).map(|old| ((time, old), -1)));
            held.insert(held.partition_point(|other| *other < fact), fact.clone());
            changes.push(((time, fact), 1));
        }
        let start = self.window_start(now);
        while let Some(expired) = state.facts.first_entry().filter(|entry| *entry.key() < start) {
            let (time, facts) = expired.remove_entry();
            changes.extend(facts.into_iter().map(|fact| ((time, fact), -1)));
        }
        changes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fact_is_retracted_when_it_is_replaced_or_expires() {
        let ledger = Ledger::new(&Calendar::new("UTC", 60).unwrap(), 2);
        let mut state = LedgerState::default();
        let hour = |h| Time::default().plus_hours(h);
        let cost = |policy, cost| (hour(0), Fact::Cost(policy, CostRate::from_per_h(cost)));
        let (first, other, second) =
            (cost(Policy::Static, 1.0), cost(Policy::Oracle, 1.0), cost(Policy::Static, 2.0));

        ledger.step(&mut state, hour(0), vec![first.clone(), other.clone()]);
        assert_eq!(
            ledger.step(&mut state, hour(1), vec![second.clone()]),
            [(first, -1), (second.clone(), 1)]
        );
        assert_eq!(ledger.step(&mut state, hour(2), vec![]), [(second, -1), (other, -1)]);
        assert_eq!(state.facts().count(), 0);
    }
}
