//! The distribution of one hour's power, as quantiles.

use std::array;
use std::f64::consts::SQRT_2;
use std::sync::LazyLock;

use ampstream_grid::quantile_of;
use serde::{Deserialize, Serialize};

use crate::curve::CALM;

pub(super) const KNOTS: usize = 21;
/// The knots lie this far apart in a standard normal variable, whose values are called scores.
const SCORE_STEP: f32 = 0.25;
const MIDDLE: f32 = (KNOTS / 2) as f32;
/// Shares this close are equal: a tabulated curve is not quite flat at full power.
const TIE: f32 = 5e-4;

/// The level of each knot, from 0.6 to 99.4 %.
pub(super) static LEVELS: LazyLock<[f64; KNOTS]> =
    LazyLock::new(|| array::from_fn(|knot| libm::erfc(-f64::from(score(knot)) / SQRT_2) / 2.0));

pub(super) fn score(knot: usize) -> f32 {
    (knot as f32 - MIDDLE) * SCORE_STEP
}

/// Shares of full power at the [`LEVELS`], in rising order.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Fan(pub [f32; KNOTS]);

impl Fan {
    /// That of equally likely shares.
    pub fn of(shares: impl Iterator<Item = f32>) -> Self {
        let mut shares: Vec<_> = shares.map(f64::from).collect();
        shares.sort_unstable_by(f64::total_cmp);
        Self(LEVELS.map(|level| quantile_of(&shares, level) as f32))
    }

    /// The share at a score. Beyond the knots, the outermost step goes on.
    pub fn at_score(&self, score: f32) -> f32 {
        let place = score / SCORE_STEP + MIDDLE;
        let knot = (place as usize).min(KNOTS - 2);
        self.after(knot, place - knot as f32)
    }

    pub fn at_level(&self, level: f64) -> f32 {
        let knot = LEVELS.partition_point(|&its| its < level).clamp(1, KNOTS - 1) - 1;
        self.after(knot, ((level - LEVELS[knot]) / (LEVELS[knot + 1] - LEVELS[knot])) as f32)
    }

    fn after(&self, knot: usize, steps: f32) -> f32 {
        let share = self.0[knot] + steps * (self.0[knot + 1] - self.0[knot]);
        if share < CALM as f32 { 0.0 } else { share.min(1.0) }
    }

    /// The score of a share, to half a step. One that ties with some knots takes their mean,
    /// each weighted by its chance.
    pub fn score_of(&self, share: f32) -> f32 {
        let below = self.0.partition_point(|&its| its < share - TIE);
        let tied = below..self.0.partition_point(|&its| its <= share + TIE);
        if tied.is_empty() {
            return score(below) - SCORE_STEP / 2.0;
        }
        let weighted = tied.map(score).map(|score| (score, (-score * score / 2.0).exp()));
        let (sum, total) = weighted.fold((0.0, 0.0), |(sum, all), (z, w)| (sum + z * w, all + w));
        sum / total
    }

    /// Whether a knot ties with a neighbour, as at zero and at full power.
    pub fn is_flat_at(&self, knot: usize) -> bool {
        let beside = &self.0[knot.saturating_sub(1)..KNOTS.min(knot + 2)];
        beside.windows(2).any(|pair| pair[1] - pair[0] < TIE / 10.0)
    }

    /// The mean pinball loss over the knots.
    pub fn loss(&self, share: f32) -> f32 {
        let losses = self.0.iter().zip(*LEVELS).map(|(&quantile, level)| {
            (share - quantile) * (level as f32 - f32::from(share < quantile))
        });
        losses.sum::<f32>() / KNOTS as f32
    }
}
