//! A linear regression that is updated day by day, with a forgetting factor.

use serde::{Deserialize, Serialize};

use crate::past::{FEATURES, Features};

/// The forgetting factor's time constant, over which a sample's weight falls to 1/e.
const MEMORY_DAYS: f64 = 90.0;
/// The share by which each feature's square is raised, to shrink the weights towards zero.
const PENALTY: f64 = 0.05;
/// A further share, which is divided by the number of days learnt from.
const EARLY_PENALTY: f64 = 2.0;
/// Sweeps of coordinate descent. The penalty makes each gain a fixed share.
const SWEEPS: usize = 200;

/// The normal equations of a ridge regression through the origin.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Ridge {
    gram: [Features; FEATURES],
    moments: Features,
    days: f64,
}

impl Ridge {
    /// Learns from one day's samples, each with its features, its outcome and its weight.
    pub(crate) fn learn(&mut self, samples: &[(Features, f64, f64)]) {
        let sums = self.gram.as_flattened_mut().iter_mut().chain(&mut self.moments);
        sums.chain([&mut self.days]).for_each(|sum| *sum *= 1.0 - 1.0 / MEMORY_DAYS);
        self.days += 1.0;
        for (features, outcome, weight) in samples {
            for ((row, moment), feature) in
                self.gram.iter_mut().zip(&mut self.moments).zip(features)
            {
                *moment += weight * feature * outcome;
                row.iter_mut()
                    .zip(features)
                    .for_each(|(sum, other)| *sum += weight * feature * other);
            }
        }
    }

    /// The weight of each feature. One that was always zero has none.
    pub(crate) fn weights(&self) -> Features {
        let penalty = PENALTY + EARLY_PENALTY / self.days;
        let mut weights = Features::default();
        for _ in 0..SWEEPS {
            for (i, row) in self.gram.iter().enumerate().filter(|(i, row)| row[*i] > 0.0) {
                weights[i] = 0.0;
                weights[i] = (self.moments[i] - dot(row, &weights)) / (row[i] * (1.0 + penalty));
            }
        }
        weights
    }
}

pub(crate) fn dot(a: &Features, b: &Features) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn features_that_repeat_each_other_share_a_weight_that_grows_with_the_evidence() {
        let mut ridge = Ridge::default();
        assert_eq!(ridge.weights(), Features::default());
        let mut after = |days| {
            (0..days).for_each(|_| ridge.learn(&[([2.0, 2.0, 0.0, 0.0, 0.0], 6.0, 1.0)]));
            ridge.weights()
        };
        for (days, penalty) in [(1, 2.05), (2000, 0.05 + 2.0 / 90.0)] {
            let [first, second, rest @ ..] = after(days);
            let expected = 3.0 / (2.0 + penalty);
            assert!((first - expected).abs() < 1e-6 && (second - expected).abs() < 1e-6);
            assert_eq!(rest, [0.0; 3]);
        }
    }
}
