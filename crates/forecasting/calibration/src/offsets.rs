//! An offset for each quantile, and the step by which an outcome moves it.

use std::array;
use std::f32::consts::TAU;
use std::sync::LazyLock;

use ampstream_grid::{Line, Quantile};
use serde::{Deserialize, Serialize};

pub(crate) type ByQuantile = [f32; Quantile::COUNT];

/// Where a standard normal distribution has each quantile.
const NORMAL: ByQuantile =
    [-2.576, -2.326, -1.96, -1.645, -1.282, -0.674, 0.0, 0.674, 1.282, 1.645, 2.326];
/// At the start, each low quantile is moved this much further from the median, were it normal.
const FIRST_CAUTION: f32 = 0.18;
/// No spread counts as less than this share of the static rating, or no offset could widen it.
const LEAST_SPREAD: f32 = 0.01;

/// How far each quantile must move to change its exceedance by one, were the errors normal.
/// Steps in this unit let all quantiles settle equally fast.
static SENSITIVITY: LazyLock<ByQuantile> =
    LazyLock::new(|| NORMAL.map(|z| TAU.sqrt() * (z * z / 2.0).exp()));

/// In units of a forecast's [`spread`].
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Offsets(pub ByQuantile);

impl Offsets {
    pub fn cautious() -> Self {
        Self(NORMAL.map(|z| FIRST_CAUTION * z.min(0.0)))
    }

    /// Those that lower a low quantile or raise a high one, and no others.
    pub fn widening(self) -> Self {
        Self(array::from_fn(
            |q| if NORMAL[q] <= 0.0 { self.0[q].min(0.0) } else { self.0[q].max(0.0) },
        ))
    }

    /// What must be added for no low quantile to lie higher than at a first start.
    pub fn to_cautious(self) -> Self {
        let cautious = Self::cautious();
        Self(array::from_fn(|q| {
            if NORMAL[q] < 0.0 { (cautious.0[q] - self.0[q]).min(0.0) } else { 0.0 }
        }))
    }

    /// The move that one outcome asks for: down for each quantile that lay above it, else up.
    /// One that is at the equipment cap cannot rise, and does not ask to.
    pub fn correction(quantiles_mva: &ByQuantile, outcome_mva: f64, cap_mva: f32) -> Self {
        let mut levels = Quantile::all().map(|quantile| quantile.level() as f32);
        Self(array::from_fn(|q| {
            let exceeded = f64::from(quantiles_mva[q]) > outcome_mva;
            let error = levels.next().unwrap_or_default() - f32::from(exceeded);
            let is_stuck = !exceeded && quantiles_mva[q] >= cap_mva;
            if is_stuck { 0.0 } else { error * SENSITIVITY[q] }
        }))
    }

    /// Moves a line's quantiles, keeping them in order and within bounds.
    ///
    /// One that would cross its neighbour towards the median stops there. Were they sorted, each
    /// offset would be judged on another's quantile, and could run away.
    pub fn apply(&self, line: &Line, mva: &mut ByQuantile) {
        let (unit, cap) = (spread(mva).max(LEAST_SPREAD * line.static_mva as f32), line.cap_mva());
        *mva = array::from_fn(|q| (mva[q] + unit * self.0[q]).min(cap).max(0.0));
        let median = Quantile::Q50.index();
        (0..median).rev().for_each(|q| mva[q] = mva[q].min(mva[q + 1]));
        (median + 1..Quantile::COUNT).for_each(|q| mva[q] = mva[q].max(mva[q - 1]));
    }

    pub fn add(&mut self, other: &Self, weight: f32) {
        for (offset, other) in self.0.iter_mut().zip(other.0) {
            *offset += weight * other;
        }
    }
}

/// The standard deviation of a normal distribution with the same 80 % interval.
pub(crate) fn spread(quantiles_mva: &ByQuantile) -> f32 {
    let (low, high) = (Quantile::Q10.index(), Quantile::Q90.index());
    (quantiles_mva[high] - quantiles_mva[low]) / (NORMAL[high] - NORMAL[low])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_offset_that_overshoots_raises_no_other_quantile() {
        let before = NORMAL.map(|z| 100.0 + 10.0 * z);
        let (mut offsets, mut mva) = (Offsets::default(), before);
        offsets.0[0] = 5.0;
        offsets.apply(&Line { static_mva: 100.0, ..Line::default() }, &mut mva);
        assert_eq!((mva[0], &mva[1..]), (before[1], &before[1..]));
    }
}
