//! A quantile regression forest that learns as outcomes arrive.
//!
//! The trees are those of Geurts, Ernst and Wehenkel, *Extremely randomized trees*, and they are
//! read as in Meinshausen, *Quantile Regression Forests*. Each feature and target takes one byte,
//! so the state is small and all that follows from it is exact.
//!
//! ```
//! use ampstream_calibration::forest::{Feature, Forest, Size};
//!
//! let mut forest = Forest::new(1, Size { trees: 8, rows: 1000, leaf_rows: 10 });
//! let speed = |ms| [Feature::within(ms, 0.0..25.0)];
//! for step in 0..500 {
//!     let ms = step as f32 / 20.0;
//!     forest.learn(&speed(ms), ms / 25.0);
//! }
//! forest.refit(8);
//! let median = forest.predict(&speed(10.0)).unwrap().quantile(0.5);
//! assert!((median - 0.4).abs() < 0.03);
//! ```

mod distribution;
mod draws;
#[cfg(test)]
mod tests;
mod tree;

use std::ops::Range;

use serde::{Deserialize, Serialize};

pub use self::distribution::Distribution;
pub use self::draws::Draws;
use self::tree::Tree;

/// A tree is regrown once one part in so many of the sample has arrived since it was grown.
const STALE_PARTS: u64 = 8;

/// The value of one feature, in 255 steps. The default is a missing one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Feature(u8);

impl Feature {
    /// One that is unknown.
    pub const MISSING: Self = Self(0);

    /// A value beyond the range counts as the range's end, and NaN as missing.
    #[inline]
    pub fn within(value: f32, range: Range<f32>) -> Self {
        let share = (value - range.start) / (range.end - range.start);
        Self((1.5 + 254.0 * share.clamp(0.0, 1.0)) as u8)
    }
}

/// How large a forest may grow. Its state takes about `rows * (features + 1.3 * trees)` bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Size {
    /// How many trees it has.
    pub trees: usize,
    /// How many outcomes it keeps, up to a million.
    pub rows: usize,
    /// The fewest outcomes in a leaf.
    pub leaf_rows: usize,
}

/// Learns the distribution of a target from 0 to 1, given `N` features.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Forest<const N: usize> {
    size: Size,
    draws: Draws,
    /// How many outcomes it has been given.
    seen: u64,
    /// Row after row: the features, and then the target.
    #[serde(with = "serde_bytes")]
    sample: Vec<u8>,
    /// Oldest first.
    trees: Vec<Tree>,
}

impl<const N: usize> Forest<N> {
    /// A forest that knows nothing. The same seed and calls give the same forest on any machine.
    pub fn new(seed: u64, size: Size) -> Self {
        const { assert!(0 < N && N < 255) };
        Self { size, draws: Draws::new(seed), seen: 0, sample: Vec::new(), trees: Vec::new() }
    }

    /// How many outcomes it holds.
    pub fn rows(&self) -> usize {
        self.sample.len() / (N + 1)
    }

    /// Adds an outcome, unless it is NaN. In a full sample it replaces a random one, so the
    /// memory is about `rows` outcomes: a caller with many sites should offer only some of them.
    pub fn learn(&mut self, features: &[Feature; N], target: f32) {
        if target.is_nan() {
            return;
        }
        let rows = self.rows();
        let place = if rows < self.size.rows { rows } else { self.draws.below(rows) };
        self.sample.resize(rows.max(place + 1) * (N + 1), 0);
        let row = &mut self.sample[place * (N + 1)..][..=N];
        row[..N].copy_from_slice(&features.map(|feature| feature.0));
        row[N] = distribution::bin(target);
        self.seen += 1;
    }

    /// Regrows the trees that are stale, oldest first, with at most the work of `full_trees` trees
    /// on a full sample.
    pub fn refit(&mut self, full_trees: usize) {
        let (rows, Size { trees, leaf_rows, .. }) = (self.rows(), self.size);
        if rows < 2 * leaf_rows.max(1) {
            return;
        }
        for _ in 0..full_trees * self.size.rows / rows {
            if self.trees.len() >= trees {
                let is_stale = |tree: &Tree| (self.seen - tree.seen) * STALE_PARTS >= rows as u64;
                if !self.trees.first().is_some_and(is_stale) {
                    break;
                }
                self.trees.remove(0);
            }
            self.trees.push(Tree::grow(&self.sample, N, leaf_rows, self.seen, &mut self.draws));
        }
    }

    /// The outcomes that followed features like these. There are none before the first tree.
    pub fn predict(&self, features: &[Feature; N]) -> Option<Distribution> {
        Distribution::pooled(&self.trees, &features.map(|feature| feature.0))
    }
}
