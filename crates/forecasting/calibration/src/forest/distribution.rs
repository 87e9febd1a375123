//! What a forest predicts: a histogram of its target.

use super::tree::Tree;

const BINS: usize = 256;
/// The bins between the first, which holds exactly 0, and the last, which holds exactly 1.
const INNER_BINS: f32 = (BINS - 2) as f32;
/// The weight of one leaf, which its outcomes share.
const LEAF_WEIGHT: u32 = 1 << 20;
/// How many trees are descended side by side, so that their reads of memory overlap.
const ABREAST: usize = 8;

/// The bin of a target.
pub(super) fn bin(target: f32) -> u8 {
    if target >= 1.0 { u8::MAX } else { (target * INNER_BINS).ceil() as u8 }
}

/// A distribution from 0 to 1, which may have mass at both ends.
#[derive(Clone, Debug, PartialEq)]
pub struct Distribution {
    /// By bin: the weight up to its end.
    cumulative: [u32; BINS],
}

impl Distribution {
    /// The outcomes in the leaves that these features reach. Each tree weighs the same.
    pub(super) fn pooled(trees: &[Tree], features: &[u8]) -> Option<Self> {
        let mut weights = [0_u32; BINS];
        for trees in trees.chunks(ABREAST) {
            let mut nodes = [0; ABREAST];
            let descend =
                |moved, (tree, node): (&Tree, &mut _)| tree.descend(node, features) | moved;
            while trees.iter().zip(&mut nodes).fold(false, descend) {}
            for (tree, node) in trees.iter().zip(nodes) {
                let bins = tree.leaf(node);
                let weight = LEAF_WEIGHT / bins.len() as u32;
                bins.iter().for_each(|&bin| weights[usize::from(bin)] += weight);
            }
        }
        let mut total = 0;
        for weight in &mut weights {
            total += *weight;
            *weight = total;
        }
        (total > 0).then_some(Self { cumulative: weights })
    }

    /// The target that is undercut with this probability.
    pub fn quantile(&self, level: f32) -> f32 {
        let wanted = ((level * self.total() as f32) as u32).clamp(1, self.total());
        let bin = self.cumulative.partition_point(|&weight| weight < wanted);
        let (before, after) = self.around(bin);
        let share = (wanted - before) as f32 / (after - before) as f32;
        ((bin as f32 - 1.0 + share) / INNER_BINS).clamp(0.0, 1.0)
    }

    /// Several of those.
    pub fn quantiles<const Q: usize>(&self, levels: [f32; Q]) -> [f32; Q] {
        levels.map(|level| self.quantile(level))
    }

    /// The probability of a lower target, with half of that of an equal one.
    pub fn rank(&self, target: f32) -> f32 {
        let (before, after) = self.around(bin(target).into());
        (before as f32 + after as f32) / 2.0 / self.total() as f32
    }

    fn total(&self) -> u32 {
        self.cumulative[BINS - 1]
    }

    /// The weight up to the start and to the end of a bin.
    fn around(&self, bin: usize) -> (u32, u32) {
        (self.cumulative[..bin].last().copied().unwrap_or(0), self.cumulative[bin])
    }
}
