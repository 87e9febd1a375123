//! Moves each quantile until the power falls below it as often as it says.

use std::array;

use serde::{Deserialize, Serialize};

use super::fan::{Fan, KNOTS, LEVELS, score};

/// The standard deviation of the step that one sample causes.
const STEP: f32 = 0.008;
/// No knot moves further than this, so that a long fault is soon forgotten.
const FURTHEST: f32 = 2.0;

/// How far the score of each knot is moved, at one lead.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Offsets([f32; KNOTS]);

impl Offsets {
    pub fn apply(&self, fan: &Fan) -> Fan {
        let mut moved = array::from_fn(|knot| fan.at_score(score(knot) + self.0[knot]));
        moved.sort_unstable_by(f32::total_cmp);
        Fan(moved)
    }

    /// Takes a step down the pinball loss of a fan that was issued.
    pub fn learn(&mut self, issued: &Fan, share: f32, weight: f32) {
        for knot in (0..KNOTS).filter(|&knot| !issued.is_flat_at(knot)) {
            let level = LEVELS[knot] as f32;
            let miss = level - f32::from(share < issued.0[knot]);
            let step = weight * STEP * miss / (level * (1.0 - level)).sqrt();
            self.0[knot] = (self.0[knot] + step).clamp(-FURTHEST, FURTHEST);
        }
    }
}
