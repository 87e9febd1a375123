//! Rolling scores of risk and cost, as differential collections.
//!
//! Facts enter a collection when they become known, and are retracted when they are corrected or
//! leave the window. The scores follow from that alone.

use std::sync::Arc;

use ampstream_dispatch::Policy;
use ampstream_grid::{CarryOver, Opening, Time};
use ampstream_scores::{CostScore, Fact, LedgerState, Subject, Tally};
use differential_dataflow::operators::CountTotal;
use differential_dataflow::{AsCollection, VecCollection};
use serde::{Deserialize, Serialize};

use crate::plumbing::{Context, RouteParts, Timed, Whole};
use crate::redispatch::Dispatched;
use crate::schedule_days::Scheduled;
use crate::state::{Edit, Stage};
use crate::{Engine, Issue, Issued};

pub(crate) type Collection<'s, D> = VecCollection<'s, i64, D, i64>;

/// A member of the collection of scores.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Scored {
    /// How a subject's limits fared in one interval.
    Interval(Time, Subject, Tally),
    /// How they fared over the window.
    Risk(Subject, Tally),
    /// What a policy cost over the window.
    Cost(Policy, CostScore),
}

/// Keeps the facts of the score window.
pub(crate) struct Scoring;

impl Stage for Scoring {
    const NAME: &str = "ledger";
    type Part = Whole;
    type State = LedgerState;

    fn start(_: &Engine, _: Whole) -> Self::State {
        LedgerState::default()
    }

    fn carry_over(state: &mut Self::State, _: Whole, edit: &Edit) {
        state.carry_over(&edit.change);
        state.retain_policies(&edit.engine.options.policies);
    }
}

pub(crate) trait Score<'s> {
    fn score(
        &self,
        openings: &Timed<'s, Arc<Opening>>,
        forecasts: &Timed<'s, Arc<Issue>>,
        schedules: &Timed<'s, Scheduled>,
        dispatches: &Timed<'s, Dispatched>,
        cx: &Context,
    ) -> Collection<'s, Scored>;
}

impl<'s> Score<'s> for Timed<'s, Arc<Issued>> {
    fn score(
        &self,
        openings: &Timed<'s, Arc<Opening>>,
        forecasts: &Timed<'s, Arc<Issue>>,
        schedules: &Timed<'s, Scheduled>,
        dispatches: &Timed<'s, Dispatched>,
        cx: &Context,
    ) -> Collection<'s, Scored> {
        let calendar = cx.engine.calendar.clone();
        let outcomes = self.clone().map(|rated| rated.outcomes().map(Fact::ratings).collect());
        let quantiles = forecasts
            .clone()
            .flat_map(|issue| Some(Fact::forecast(&issue.forecast, issue.plan?).collect()));
        let limits =
            schedules.clone().map(|(policy, schedule)| Fact::schedule(policy, &schedule).collect());
        let costs = dispatches.clone().map(move |(policy, intervals)| {
            intervals.iter().map(|dispatch| Fact::dispatch(policy, dispatch, &calendar)).collect()
        });
        // A restored run may start with an opening that brings no facts, and needs its scores then too.
        let nothing = openings.clone().map(|_| Vec::new());

        let facts = outcomes.concat(quantiles).concat(limits).concat(costs).concat(nothing);
        let facts = in_window(facts, cx);
        let tallies = tallies(facts.clone(), cx);
        let intervals =
            tallies.clone().map(|(time, subject, tally)| Scored::Interval(time, subject, tally));
        intervals.concat(rolling_risk(tallies)).concat(rolling_cost(facts))
    }
}

/// The facts in force. The ledger is their only record: after a restore, it rebuilds the collection.
fn in_window<'s>(
    facts: Timed<'s, Vec<(Time, Fact)>>,
    cx: &Context,
) -> Collection<'s, (Time, Fact)> {
    let mut started = false;
    let changes = facts.map(|facts| (Whole, facts)).stage(
        Scoring,
        cx,
        move |engine, _, state, now, facts: Vec<_>| {
            let mut changes = Vec::new();
            if !std::mem::replace(&mut started, true) {
                changes.extend(state.facts().map(|fact| (fact, 1)));
            }
            if !facts.is_empty() {
                changes.extend(engine.ledger.step(state, now, facts));
            }
            Ok(changes.into_iter().map(move |(fact, diff)| (fact, now.unix_s(), diff)))
        },
    );
    changes.into_stream().as_collection()
}

/// Each promise for an hour, joined to the outcome of each interval in that hour.
fn tallies<'s>(
    facts: Collection<'s, (Time, Fact)>,
    cx: &Context,
) -> Collection<'s, (Time, Subject, Tally)> {
    let (engine, calendar) = (cx.engine.clone(), cx.engine.calendar.clone());
    let promises = facts.clone().flat_map(|(hour, fact)| match fact {
        Fact::Promise(subject, limits) => Some((hour, (subject, limits))),
        _ => None,
    });
    let outcomes = facts.flat_map(move |(time, fact)| match fact {
        Fact::Outcome(outcomes) => Some((calendar.hour(time).start, (time, outcomes))),
        _ => None,
    });
    promises.join_map(outcomes, move |_, (subject, limits), (time, outcomes)| {
        (*time, *subject, Tally::of(&engine.grid, limits, outcomes))
    })
}

/// Tallies become differences, so that summing a window takes the same time however long it is.
fn rolling_risk(tallies: Collection<'_, (Time, Subject, Tally)>) -> Collection<'_, Scored> {
    tallies
        .explode(|(_, subject, Tally { count, exceeded, excess_ppm, unused_ppm })| {
            Some((subject, (count, exceeded, excess_ppm, unused_ppm)))
        })
        .count_total_core()
        .map(|(subject, (count, exceeded, excess_ppm, unused_ppm))| {
            Scored::Risk(subject, Tally { count, exceeded, excess_ppm, unused_ppm })
        })
}

fn rolling_cost(facts: Collection<'_, (Time, Fact)>) -> Collection<'_, Scored> {
    facts
        .flat_map(|(_, fact)| match fact {
            Fact::Cost(policy, rate) => Some((policy, rate)),
            _ => None,
        })
        .reduce(|_, rates, score| {
            let rates = rates.iter().flat_map(|&(&rate, count)| (0..count).map(move |_| rate));
            score.push((CostScore::of(rates), 1));
        })
        .map(|(policy, score)| Scored::Cost(policy, score))
}
