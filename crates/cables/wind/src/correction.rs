//! Fits the network's forecasts to one farm, from the errors that they have made there.
//!
//! At each lead, a ridge regression predicts the network's error from its own mean and from the
//! weather forecast, and the errors that remain set the width of the paths. Both start from no
//! trust in the weather forecast and from paths that are wider than the network's.

use std::f64::consts::{SQRT_2, TAU};

use serde::{Deserialize, Serialize};

use crate::curve::Reading;

/// A training sample is one forecast, checked against what followed. One is taken every this many
/// hours, which visits every time of day.
pub(crate) const SAMPLE_GAP_H: i64 = 5;
pub(crate) const SAMPLES_A_DAY: f64 = 24.0 / SAMPLE_GAP_H as f64;
/// The forgetting factors, which each sample applies to the earlier ones.
const SHIFT_FORGETTING: f64 = 1.0 - 1.0 / (365.0 * SAMPLES_A_DAY);
const WIDTH_FORGETTING: f64 = 1.0 - 1.0 / (90.0 * SAMPLES_A_DAY);
/// How many samples it takes to outweigh the prior that each coefficient is zero.
const RIDGE: Terms = [100.0, 200.0, 10.0];
/// The width at a farm that is not yet known, and how many samples that counts for.
const PRIOR_WIDTH: f64 = 1.25;
const PRIOR_SAMPLES: f64 = 20.0;
/// A miss counts for no more than this many spreads, so that a wild reading is soon forgotten.
const LARGEST_MISS: f64 = 6.0;

/// A constant, the network's mean, and the weather forecast's distance from it in spreads.
type Terms = [f64; 3];

/// A normal distribution of the wind's level.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Normal {
    pub mean: f64,
    pub spread: f64,
}

impl Normal {
    /// The expected miss and squared miss in spreads, given a reading that may be only a bound.
    fn miss(self, reading: Reading) -> (f64, f64) {
        let (level, side) = reading.parts();
        let z = ((level - self.mean) / self.spread).clamp(-LARGEST_MISS, LARGEST_MISS);
        if side == 0.0 {
            return (z, z * z);
        }
        let beyond = libm::erfc(side * z / SQRT_2) / 2.0;
        let miss = side * (-z * z / 2.0).exp() / TAU.sqrt() / beyond;
        (miss, 1.0 + z * miss)
    }
}

/// What was known of one hour when it was forecast.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Guess {
    pub network: Normal,
    /// The level in the weather forecast.
    pub weather: Option<f64>,
}

impl Guess {
    fn terms(self) -> Terms {
        let Normal { mean, spread } = self.network;
        [1.0, mean, self.weather.map_or(0.0, |level| (level - mean) / spread)]
    }
}

/// The regressions of one lead.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Correction {
    /// Learns from every sample, so that it is ready when the weather forecasts stop.
    alone: Regression,
    with_weather: Regression,
}

impl Correction {
    pub fn apply(&self, guess: Guess) -> Normal {
        if guess.weather.is_some() { &self.with_weather } else { &self.alone }.apply(guess)
    }

    pub fn apply_alone(&self, guess: Guess) -> Normal {
        self.apply(Guess { weather: None, ..guess })
    }

    pub fn learn(&mut self, guess: Guess, outcome: Reading) {
        self.alone.learn(Guess { weather: None, ..guess }, outcome);
        if guess.weather.is_some() {
            self.with_weather.learn(guess, outcome);
        }
    }
}

/// Exponentially weighted sums over the samples, with errors in the network's spreads.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Regression {
    products: [Terms; 3],
    with_error: Terms,
    squares: f64,
    samples: f64,
}

impl Default for Regression {
    fn default() -> Self {
        Self {
            products: Default::default(),
            with_error: Default::default(),
            squares: PRIOR_SAMPLES * PRIOR_WIDTH.powi(2),
            samples: PRIOR_SAMPLES,
        }
    }
}

impl Regression {
    fn apply(&self, guess: Guess) -> Normal {
        let Normal { mean, spread } = guess.network;
        let shift = dot(self.coefficients(), guess.terms());
        Normal {
            mean: mean + shift * spread,
            spread: spread * (self.squares / self.samples).sqrt(),
        }
    }

    fn learn(&mut self, guess: Guess, outcome: Reading) {
        let (network, corrected, terms) = (guess.network, self.apply(guess), guess.terms());
        let (miss, squared_miss) = corrected.miss(outcome);
        let error = (corrected.mean + miss * corrected.spread - network.mean) / network.spread;
        for (row, term) in terms.into_iter().enumerate() {
            self.with_error[row] = SHIFT_FORGETTING * self.with_error[row] + term * error;
            for (product, other) in self.products[row].iter_mut().zip(terms) {
                *product = SHIFT_FORGETTING * *product + term * other;
            }
        }
        let width = corrected.spread / network.spread;
        self.squares = WIDTH_FORGETTING * self.squares + squared_miss * width * width;
        self.samples = WIDTH_FORGETTING * self.samples + 1.0;
    }

    /// Solves the normal equations by Cramer's rule. The ridge keeps them regular.
    fn coefficients(&self) -> Terms {
        let mut rows = self.products;
        for (at, ridge) in RIDGE.into_iter().enumerate() {
            rows[at][at] += ridge;
        }
        let [a, b, c] = rows;
        let determinant = dot(a, cross(b, c));
        [cross(b, c), cross(c, a), cross(a, b)].map(|row| dot(row, self.with_error) / determinant)
    }
}

fn dot(a: Terms, b: Terms) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Terms, b: Terms) -> Terms {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;
    use rand_distr::StandardNormal;

    use super::*;

    #[test]
    fn a_bias_and_a_width_are_learnt_even_from_bounds() {
        let guess = Guess { network: Normal { mean: 0.0, spread: 0.5 }, weather: None };
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let mut correction = Correction::default();
        assert_eq!(correction.apply(guess).spread, 0.5 * PRIOR_WIDTH);
        for _ in 0..5000 {
            let outcome = match 0.4 + 0.9 * rng.sample::<f64, _>(StandardNormal) {
                ..-0.8 => Reading::AtMost(-0.8),
                0.7.. => Reading::AtLeast(0.7),
                level => Reading::Exactly(level),
            };
            correction.learn(guess, outcome);
        }
        let Normal { mean, spread } = correction.apply(guess);
        assert!((mean - 0.4).abs() < 0.08 && (spread - 0.9).abs() < 0.08, "{mean} ± {spread}");
    }
}
