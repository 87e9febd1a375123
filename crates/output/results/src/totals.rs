//! Sums over everything that has been recorded.

use std::collections::BTreeMap;

use ampstream_cable::{Operation, PowerBasis, Strategy};
use ampstream_dispatch::{Costs, Dispatch, Outcome, Policy};
use ampstream_grid::{Basis, Grid, Ratings, Source, Time};
use ampstream_operators::Engine;
use ampstream_scores::{CostRate, Subject, Tally};
use serde::{Deserialize, Serialize};

use crate::change::Change;
use crate::thermal_risk::AssetTotals;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Totals {
    /// Line-intervals, by what their rating rests on.
    pub sources: BTreeMap<Source, u64>,
    /// The sum of their ratings, each divided by the line's static rating.
    pub rating_to_static: f64,
    pub policies: BTreeMap<Policy, PolicyTotals>,
    /// By the cable's identifier.
    pub cables: BTreeMap<String, CableTotals>,
    /// Oldest first.
    pub changes: Vec<Change>,
    /// Tallies that a correction may still replace.
    open: BTreeMap<(Time, Subject), Tally>,
    settled: BTreeMap<Subject, Tally>,
    #[serde(default)]
    pub assets: AssetTotals,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct PolicyTotals {
    pub hours: f64,
    pub costs: Costs,
    /// Of each interval, for the CVaR.
    pub rates: Vec<CostRate>,
    pub planned_curtailed_mwh: f64,
    pub curtailed_mwh: f64,
    pub shed_mwh: f64,
    /// Intervals, by the worse of how their schedule and their redispatch ended.
    pub outcomes: BTreeMap<Outcome, u64>,
    /// Intervals that were planned without a forecast of all load and renewables.
    pub planned_from_the_past: u64,
    /// Those of them that were planned before anything was known of the load.
    pub planned_for_no_load: u64,
    /// Intervals that were dispatched without an observation of all load and renewables.
    pub gaps_filled: u64,
    /// Intervals that N-1 security could not be kept in.
    pub insecure: u64,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct CableTotals {
    /// As it was in the cable's last interval.
    pub static_mw: f64,
    pub strategies: BTreeMap<Strategy, ampstream_cable::Totals>,
    /// Intervals in which the power of some farm was unknown.
    pub gaps: u64,
}

impl Totals {
    pub fn add_ratings(&mut self, grid: &Grid, ratings: &Ratings) {
        for (line, rating) in grid.lines.iter().zip(&ratings.lines) {
            *self.sources.entry(rating.source).or_default() += 1;
            self.rating_to_static += rating.mva / line.static_mva;
        }
    }

    pub fn add_dispatch(&mut self, policy: Policy, dispatch: &Dispatch, hours: f64) {
        let totals = self.policies.entry(policy).or_default();
        totals.hours += hours;
        totals.costs.day_ahead += dispatch.costs.day_ahead;
        totals.costs.redispatch += dispatch.costs.redispatch;
        totals.costs.shed += dispatch.costs.shed;
        totals.rates.push(CostRate::from_per_h(dispatch.costs.total() / hours));
        totals.planned_curtailed_mwh += dispatch.planned_curtailed_mw * hours;
        totals.curtailed_mwh += dispatch.curtailed_mw * hours;
        totals.shed_mwh += dispatch.shed_mw.iter().sum::<f64>() * hours;
        *totals.outcomes.entry(dispatch.outcome.max(dispatch.planned_outcome)).or_default() += 1;
        let planned = dispatch.planned_load_basis.max(dispatch.planned_renewables_basis);
        totals.planned_from_the_past += u64::from(planned > Basis::Forecast);
        totals.planned_for_no_load += u64::from(dispatch.planned_load_basis == Basis::Unknown);
        totals.gaps_filled +=
            u64::from(dispatch.load_basis.max(dispatch.renewables_basis) > Basis::Observed);
        totals.insecure += u64::from(!dispatch.overloads.is_empty());
    }

    pub fn add_operation(&mut self, engine: &Engine, operation: &Operation) {
        let (id, hours) = (&engine.grid.cables[operation.cable].id, engine.calendar.step_h());
        let totals = self.cables.entry(id.clone()).or_default();
        totals.static_mw = engine.connections[operation.cable].static_mw();
        totals.gaps += u64::from(operation.basis == PowerBasis::Gap);
        for outcome in &operation.outcomes {
            totals.strategies.entry(outcome.strategy).or_default().add(outcome, hours);
        }
    }

    /// Adds tallies, or replaces those of the same interval and subject.
    pub fn set_tallies<'a>(
        &mut self,
        tallies: impl Iterator<Item = (&'a (Time, Subject), &'a Tally)>,
    ) {
        self.open.extend(tallies);
    }

    /// Settles what lines that an edit removed or altered have scored. The tallies of the `others`
    /// stay open to corrections.
    pub fn settle_all_but(&mut self, others: &BTreeMap<(Time, Subject), Tally>) {
        for (key @ (_, subject), open) in &mut self.open {
            if let Some(&others) = others.get(key) {
                *self.settled.entry(*subject).or_default() += *open - others;
                *open = others;
            }
        }
    }

    /// Sums up the tallies that can no longer be replaced.
    pub fn settle_before(&mut self, time: Time) {
        while let Some(entry) = self.open.first_entry().filter(|entry| entry.key().0 < time) {
            let ((_, subject), tally) = entry.remove_entry();
            *self.settled.entry(subject).or_default() += tally;
        }
    }

    pub fn tally(&self, subject: Subject) -> Tally {
        let mut sum = self.settled.get(&subject).copied().unwrap_or_default();
        self.open.iter().filter(|((_, of), _)| *of == subject).for_each(|(_, &tally)| sum += tally);
        sum
    }
}
