//! The margin that holds a rating to its risk.
//!
//! Each station is estimated from the others, as a span in its place would be. The errors are
//! counted by wind and by distance, and a span is rated for the weather at their quantile.

mod caution;
mod errors;
mod learner;
mod left_out;
mod risk;
mod scale;

use std::sync::LazyLock;
use std::{array, ptr};

use serde::{Deserialize, Serialize};

use self::caution::Exposure;
pub(crate) use self::caution::{Caution, Exposed};
pub use self::errors::Errors;
use self::errors::{Finding, air_cell, cell, quantile, quantile_or_worst};
pub(crate) use self::learner::{Learner, LearnerState};
pub use self::left_out::{Exceedance, LeftOut, RatingKind};
pub use self::risk::{Risk, RiskSettings};
use self::scale::WINDS_MS;
use crate::scene::Estimate;

/// A station this close to a span is its own.
pub(crate) const OWN_KM: f64 = 0.5;
/// How far a station's thermometer may be off.
const THERMOMETER_K: f64 = 0.5;
/// Margins are worked out for these distances to the stations, after that of a span's own.
const DISTANCES_KM: [f64; 7] = [5.0, 10.0, 20.0, 40.0, 60.0, 100.0, 200.0];
/// And for lines whose risk is shared among up to so many sites.
const SITES: [usize; 9] = [1, 2, 3, 4, 6, 8, 12, 16, 32];
/// A case's own errors speak for spans up to this many times as far from the stations.
const LEARNT_REACH: f64 = 1.5;
/// With this many hours below a quantile, it counts as much as the prior.
const EVEN_EVIDENCE_H: f64 = 1.0;
/// The share of a measured rating that holds for the next interval, until that has been learnt.
const FIRST_MEASURED_SHARE: f64 = 0.5;

/// The errors of each network that the prior was fitted on. In each wind, the worse one counts.
static PRIOR: LazyLock<Vec<Errors>> =
    LazyLock::new(|| serde_json::from_str(include_str!("prior.json")).expect("the prior is valid"));

/// The interval that a rating is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Horizon {
    Closed,
    Next,
}

/// How far below the best estimate ratings are issued. The default is no margin.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Margins {
    risk: Option<f64>,
    /// By the number of sites that share that risk.
    tables: Vec<Table>,
    measured_share: Option<f64>,
}

/// The levels to rate for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Table {
    /// By horizon.
    cooling: [ByWind; 2],
    air: ByWind,
}

type ByWind = [Row; WINDS_MS.len()];

/// The level at a span's own station, and then by distance.
type Row = [f32; 1 + DISTANCES_KM.len()];

impl Margins {
    /// The prior, moved towards a case's own errors by up to `trust`.
    pub(crate) fn new(risk: f64, errors: &Errors, trust: f64) -> Self {
        let table = |sites: usize| {
            let rows = |cell: &dyn Fn(usize) -> usize| {
                // Where nothing is known of a wind, it is taken to be no better than a lighter one.
                let mut lighter = Row::default();
                array::from_fn(|class| {
                    lighter = row(risk / sites as f64, cell(class), errors, trust, lighter);
                    lighter
                })
            };
            let cooling = |horizon| rows(&|class| cell(horizon, class));
            Table { cooling: [Horizon::Closed, Horizon::Next].map(cooling), air: rows(&air_cell) }
        };
        let learnt = errors.measured_share(risk).unwrap_or(FIRST_MEASURED_SHARE);
        let first = FIRST_MEASURED_SHARE.min(learnt);
        Self {
            risk: Some(risk),
            tables: SITES.map(table).into(),
            measured_share: Some(first + trust * (learnt - first)),
        }
    }

    pub(crate) fn next_measured_mva(&self, mva: f64) -> f64 {
        self.measured_share.map_or(mva, |share| share * mva)
    }

    /// How much colder than estimated the air may be, if a risk is stated.
    pub(crate) fn colder_air_k(&self, sites: usize, estimate: &Estimate) -> Option<f64> {
        let level = Exposure::of(estimate).level(&self.table(sites)?.air);
        let colder_k = if estimate.has_own_station() { 0.0 } else { scale::colder_k(level) };
        Some(colder_k.max(THERMOMETER_K))
    }

    /// Whether lines of these two numbers of sites have the same margins.
    #[inline]
    pub(crate) fn are_alike(&self, sites: usize, other_sites: usize) -> bool {
        self.table(sites).map(ptr::from_ref) == self.table(other_sites).map(ptr::from_ref)
    }

    #[inline]
    fn table(&self, sites: usize) -> Option<&Table> {
        self.tables.get(SITES.iter().position(|&most| sites <= most).unwrap_or(SITES.len() - 1))
    }
}

/// The row of the next `lighter` wind stands in where the prior has too few errors.
fn row(risk: f64, cell: usize, errors: &Errors, trust: f64, lighter: Row) -> Row {
    let level = |node: usize, priors: Vec<Option<Finding>>, learnt: Option<Finding>| {
        let worst = priors.into_iter().flatten().map(|it| it.level).reduce(f64::min);
        let prior = worst.unwrap_or(lighter[node].into());
        let Some(Finding { level, evidence_h }) = learnt else { return prior as f32 };
        // A rare wind is no worse than the lighter one, of which more is known.
        let expected = prior.max(level.min(lighter[node].into()));
        let weight = 1.0 / (1.0 + (EVEN_EVIDENCE_H / evidence_h).powi(2));
        (prior + trust * (expected + weight * (level - expected) - prior)) as f32
    };
    let priors = PRIOR.iter().map(|prior| prior.at_own(cell, risk, quantile_or_worst)).collect();
    let mut row = [level(0, priors, errors.at_own(cell, risk, quantile)); _];

    let by_distance: Vec<_> =
        PRIOR.iter().map(|prior| prior.by_distance(cell, risk, quantile_or_worst)).collect();
    let (learnt, mut nearer) = (errors.by_distance(cell, risk, quantile), f32::INFINITY);
    for (node, km) in (1..).zip(DISTANCES_KM) {
        let priors = by_distance.iter().map(|prior| prior.at(km, f64::INFINITY)).collect();
        nearer = nearer.min(level(node, priors, learnt.sloping_at(km, LEARNT_REACH)));
        row[node] = nearer;
    }
    row
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neither_a_smaller_risk_nor_more_sites_raise_the_prior() {
        let levels = |table: &Table| -> Vec<f32> {
            table.cooling.iter().chain([&table.air]).flatten().flatten().copied().collect()
        };
        let is_within = |low: &Table, high: &Table| {
            levels(low).into_iter().zip(levels(high)).all(|(low, high)| low <= high)
        };
        let risks = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.2, 0.5];
        let by_risk = risks.map(|risk| Margins::new(risk, &Errors::default(), 0.0).tables);
        assert!(by_risk.is_sorted_by(|low, high| is_within(&low[0], &high[0])));
        assert!(by_risk.iter().all(|tables| tables.is_sorted_by(|few, many| is_within(many, few))));
        assert_ne!(by_risk[0], by_risk[7]);
    }
}
