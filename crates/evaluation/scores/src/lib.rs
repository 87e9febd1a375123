//! Scores of risk and cost, and the window of evidence behind them.
//!
//! Everything here is made of integers, so that it can be ordered, and so that retracting a
//! fact undoes adding it exactly, whatever came between.

mod cost;
mod ledger;
mod risk;

use std::collections::{BTreeMap, BTreeSet};

use ampstream_dispatch::Policy;

pub use cost::{CostRate, CostScore};
pub use ledger::{Fact, Ledger, LedgerState};
pub use risk::{Limits, Outcomes, Subject, Tally};

/// The rolling scores at one moment.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scores {
    /// How each quantile and each policy's limits have fared against the actual ratings.
    pub risk: BTreeMap<Subject, Tally>,
    /// What each policy has cost.
    pub cost: BTreeMap<Policy, CostScore>,
}

impl Scores {
    /// Every subject that has a score of either kind.
    pub fn subjects(&self) -> BTreeSet<Subject> {
        self.risk.keys().copied().chain(self.cost.keys().copied().map(Subject::Policy)).collect()
    }
}
