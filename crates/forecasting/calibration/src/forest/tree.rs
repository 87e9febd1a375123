//! One extremely randomised tree.

use std::hint::select_unpredictable;

use serde::{Deserialize, Serialize};

use super::Draws;

/// What a leaf starts with. No feature has this number.
const LEAF: u8 = u8::MAX;
const SPLIT_BYTES: usize = 6;
/// A leaf that could not be split keeps this many of its outcomes, evenly spaced in rank.
const MOST_LEAF_ROWS: usize = 255;
/// The splits of a larger node are judged on about this many of its rows.
const JUDGED_ROWS: usize = 1024;
/// A node tries a split for every other feature, but no fewer than this.
const FEWEST_TRIES: usize = 4;

/// The nodes lie in one run of bytes, each before its children. A split is its [`Split`] and, in
/// three bytes, the place of its upper child. A leaf is [`LEAF`], a count, and that many targets.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Tree {
    /// How many outcomes its forest had been given when it was grown.
    pub seen: u64,
    #[serde(with = "serde_bytes")]
    nodes: Vec<u8>,
}

#[derive(Clone, Copy)]
struct Split {
    feature: u8,
    /// 1 if a missing value counts as the highest, and 0 if as the lowest.
    turn: u8,
    threshold: u8,
}

impl Split {
    fn is_upper(self, row: &[u8]) -> bool {
        row[usize::from(self.feature)].wrapping_sub(self.turn) > self.threshold
    }
}

impl Tree {
    /// Grows a tree on a sample, whose rows each hold so many features and then a target.
    pub fn grow(
        sample: &[u8],
        features: usize,
        leaf_rows: usize,
        seen: u64,
        draws: &mut Draws,
    ) -> Self {
        let mut rows: Vec<_> = sample.chunks_exact(features + 1).collect();
        let mut nodes = Vec::new();
        // The rows of each node that is yet to be written, and the split whose upper child it is.
        let mut waiting = vec![(&mut rows[..], None)];
        while let Some((rows, parent)) = waiting.pop() {
            let place = nodes.len();
            if let Some(parent) = parent {
                nodes[parent + 3..parent + SPLIT_BYTES].copy_from_slice(&place.to_le_bytes()[..3]);
            }
            if let Some(split) = best_split(rows, features, leaf_rows.max(1), draws) {
                nodes.extend([split.feature, split.turn, split.threshold, 0, 0, 0]);
                let (lower, upper) = divide(rows, split);
                waiting.extend([(upper, Some(place)), (lower, None)]);
            } else {
                let mut targets: Vec<_> = rows.iter().map(|row| row[features]).collect();
                targets.sort_unstable();
                let kept = targets.len().min(MOST_LEAF_ROWS);
                nodes.extend([LEAF, kept as u8]);
                nodes.extend((0..kept).map(|it| targets[(2 * it + 1) * rows.len() / (2 * kept)]));
            }
        }
        Self { seen, nodes }
    }

    /// Moves from a node to the child that these features lead to, and tells whether it has one.
    #[inline]
    pub fn descend(&self, node: &mut usize, features: &[u8]) -> bool {
        match self.nodes[*node..] {
            [feature, turn, threshold, a, b, c, ..] if feature != LEAF => {
                let is_upper = Split { feature, turn, threshold }.is_upper(features);
                let upper = u32::from_le_bytes([a, b, c, 0]) as usize;
                *node = select_unpredictable(is_upper, upper, *node + SPLIT_BYTES);
                true
            }
            _ => false,
        }
    }

    /// The targets in a leaf.
    pub fn leaf(&self, node: usize) -> &[u8] {
        &self.nodes[node + 2..][..usize::from(self.nodes[node + 1])]
    }
}

/// Of some random splits, the one that explains most of the targets' variance. Each cuts at the
/// value of a random row, so a feature's scale does not matter, and its absence can be a split.
fn best_split(
    rows: &[&[u8]],
    features: usize,
    leaf_rows: usize,
    draws: &mut Draws,
) -> Option<Split> {
    if rows.len() < 2 * leaf_rows {
        return None;
    }
    let judged = || rows.iter().step_by(rows.len().div_ceil(JUDGED_ROWS.max(8 * leaf_rows)));
    let count = judged().len();
    let sum: usize = judged().map(|row| usize::from(row[features])).sum();
    let explained = |count: usize, sum: usize| (sum as f64).powi(2) / count as f64;
    let candidates = (0..features.max(4 * FEWEST_TRIES)).filter_map(|_| {
        let (feature, turn) = (draws.below(features), draws.below(2) as u8);
        let threshold = rows[draws.below(rows.len())][feature].wrapping_sub(turn);
        let split = Split { feature: feature as u8, turn, threshold };
        let (upper, upper_sum) = judged().fold((0, 0), |(count, sum), row| {
            let is_upper = usize::from(split.is_upper(row));
            (count + is_upper, sum + is_upper * usize::from(row[features]))
        });
        let (lower, lower_sum) = (count - upper, sum - upper_sum);
        (lower.min(upper) >= leaf_rows)
            .then(|| (split, explained(lower, lower_sum) + explained(upper, upper_sum)))
    });
    let best =
        candidates.take(features.div_ceil(2).max(FEWEST_TRIES)).max_by(|a, b| a.1.total_cmp(&b.1));
    best.map(|(split, _)| split)
}

/// The rows below a split, and those above it.
fn divide<'a, 'r>(
    rows: &'a mut [&'r [u8]],
    split: Split,
) -> (&'a mut [&'r [u8]], &'a mut [&'r [u8]]) {
    let mut lower = 0;
    for next in 0..rows.len() {
        let is_lower = !split.is_upper(rows[next]);
        rows.swap(lower, next);
        lower += usize::from(is_lower);
    }
    rows.split_at_mut(lower)
}
