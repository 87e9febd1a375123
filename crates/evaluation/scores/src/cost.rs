//! The mean and the tail of what a policy costs.

use serde::{Deserialize, Serialize};

/// CVaR is the mean of the costliest one interval in this many.
const TAIL_ONE_IN: usize = 10;

/// Money per hour, in thousandths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct CostRate(i64);

impl CostRate {
    /// The nearest rate to this much money an hour.
    pub fn from_per_h(cost: f64) -> Self {
        Self((cost * 1e3).round() as i64)
    }

    /// Money an hour.
    pub fn per_h(self) -> f64 {
        self.0 as f64 / 1e3
    }

    fn mean(rates: &[Self]) -> Self {
        let sum: i128 = rates.iter().map(|rate| i128::from(rate.0)).sum();
        Self(sum.checked_div(rates.len() as i128).unwrap_or(0) as i64)
    }
}

/// What a policy cost over some intervals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct CostScore {
    /// The mean over all of them.
    pub mean: CostRate,
    /// The mean over the costliest tenth of them, and at least one.
    pub cvar: CostRate,
}

impl CostScore {
    /// The score of these intervals.
    ///
    /// ```
    /// use ampstream_scores::{CostRate, CostScore};
    ///
    /// let score = CostScore::of((1..=20).map(|cost| CostRate::from_per_h(cost.into())));
    /// assert_eq!((score.mean.per_h(), score.cvar.per_h()), (10.5, 19.5));
    /// ```
    pub fn of(rates: impl IntoIterator<Item = CostRate>) -> Self {
        let mut rates: Vec<_> = rates.into_iter().collect();
        rates.sort_unstable();
        let tail = (rates.len() / TAIL_ONE_IN).max(1);
        Self {
            mean: CostRate::mean(&rates),
            cvar: CostRate::mean(&rates[rates.len().saturating_sub(tail)..]),
        }
    }
}
