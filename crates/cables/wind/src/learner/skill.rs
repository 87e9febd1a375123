//! Combines three forecasts of an hour by how well each combination has done.

use std::array;

use serde::{Deserialize, Serialize};

use super::fan::Fan;
use crate::correction::SAMPLES_A_DAY;
use crate::curve::{CALM, FULL};

/// The network alone, the network blended with the weather forecast, and the forest.
pub(super) type Members = [Fan; 3];

/// Weights are tried in steps of one over this.
const PARTS: u8 = 4;
const MIXES: usize = 15;
const MEMORY_SAMPLES: f32 = 20.0 * SAMPLES_A_DAY as f32;
/// A mix counts e times less for each such excess in its sum of losses, which is about 1.5 %.
const TOLERANCE: f32 = 0.03;

fn mixes() -> impl Iterator<Item = [f32; 3]> {
    let parts = (0..=PARTS).flat_map(|a| (0..=PARTS - a).map(move |b| [a, b, PARTS - a - b]));
    parts.map(|parts| parts.map(|part| f32::from(part) / f32::from(PARTS)))
}

/// The weighted mean of the members' quantiles. Where half of the weight says that the farm stands
/// still, or is at full power, that holds: the least doubt would take a mean off either end.
pub(super) fn mix(members: &Members, weights: [f32; 3]) -> Fan {
    Fan(array::from_fn(|knot| {
        let shares = members.each_ref().map(|member| member.0[knot]);
        let mean = |values: [f32; 3]| values.iter().zip(weights).map(|(v, w)| v * w).sum::<f32>();
        if mean(shares.map(|share| (share < CALM as f32).into())) >= 0.5 {
            0.0
        } else if mean(shares.map(|share| (share > FULL as f32).into())) >= 0.5 {
            shares.into_iter().fold(0.0, f32::max)
        } else {
            mean(shares)
        }
    }))
}

/// The recent losses of every mix, at one lead.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Skill([f32; MIXES]);

impl Skill {
    /// The losses in one hour.
    pub fn of(members: &Members, share: f32) -> Self {
        let mut losses = mixes().map(|weights| mix(members, weights).loss(share));
        Self(array::from_fn(|_| losses.next().expect("there are so many mixes")))
    }

    /// Adds those of an hour, which count for `weight` samples.
    pub fn learn(&mut self, hour: &Self, weight: f32) {
        for (sum, loss) in self.0.iter_mut().zip(hour.0) {
            *sum += weight * (loss - *sum / MEMORY_SAMPLES);
        }
    }

    /// The mean of the mixes, in which each counts for less the further it is behind the best.
    pub fn weights(&self) -> [f32; 3] {
        let least = self.0.into_iter().fold(f32::INFINITY, f32::min);
        let merits = self.0.map(|loss| ((least - loss) / TOLERANCE).exp());
        let total: f32 = merits.iter().sum();
        array::from_fn(|member| {
            mixes().zip(merits).map(|(weights, merit)| weights[member] * merit).sum::<f32>() / total
        })
    }
}
