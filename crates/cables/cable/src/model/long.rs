//! The long ladder: thin rings from the conductor far into the soil, stepped exactly in its modes.
//!
//! The ladder is that of one pole in endless soil. The second pole and the images give off the same
//! heat, so what each adds is that ladder's own temperature at its distance.

use std::array;

use super::section::{Ring, Section};
use super::transfer::Lagged;
use super::{CHECKS, Loss, Rises, eigen};

/// The greatest log ratio of a ring's radii, within the cable, out to the farthest image, and beyond.
const CABLE_MESH: f64 = 0.14;
const SOIL_MESH: f64 = 0.2;
const FAR_MESH: f64 = 0.45;
/// Where the ladder ends, as a multiple of the distance to the farthest image.
const REACH: f64 = 8.0;
/// The loss is renewed this many times a step, as the conductor warms or cools.
const PARTS: usize = 3;
const PART_CHECKS: usize = CHECKS / PARTS;
/// Modes are summed this many side by side.
const LANES: usize = 4;
/// A share or a loss that makes no difference. Stopping there avoids subnormal numbers, which are slow.
const NOTHING: f64 = 1e-9;

/// One of the independent first-order lags that the ladder falls apart into. Its state is the
/// conductor's loss seen through that lag, and it adds so many kelvin for each W/m of it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mode {
    per_s: f64,
    conductor: f64,
    sheath: f64,
    drop: f64,
}

/// The ladder's modes, slowest first.
pub(super) fn modes(section: &Section) -> Vec<Mode> {
    let neighbours = section.neighbours();
    let farthest_m = neighbours.iter().map(|&(_, m)| m).fold(0.0, f64::max);
    let cable = section.rings.iter().flat_map(|ring| ring.split(CABLE_MESH));
    let soil = section.soil(farthest_m);
    let far = Ring { inner_m: farthest_m, outer_m: REACH * farthest_m, ..soil };
    let rings: Vec<_> = cable.chain(soil.split(SOIL_MESH)).chain(far.split(FAR_MESH)).collect();

    // Node i is the inner face of ring i. The last ring's outer face is at ambient.
    let n = rings.len();
    let mut capacity = vec![0.0; n + 1];
    capacity[0] = section.conductor_j_per_m_k;
    for (i, (inner, outer)) in rings.iter().map(Ring::faces_j_per_m_k).enumerate() {
        capacity[i] += inner;
        capacity[i + 1] += outer;
    }
    // C^(-1/2) G C^(-1/2), which is symmetric.
    let mut rates = vec![vec![0.0; n]; n];
    for (i, ring) in rings.iter().enumerate() {
        let conductance = ring.k_m_per_w().recip();
        rates[i][i] += conductance / capacity[i];
        if i + 1 < n {
            rates[i + 1][i + 1] += conductance / capacity[i + 1];
            rates[i][i + 1] = -conductance / (capacity[i] * capacity[i + 1]).sqrt();
            rates[i + 1][i] = rates[i][i + 1];
        }
    }

    let mode = |(per_s, vector): (f64, Vec<f64>)| {
        let shape = |node: usize| vector.get(node).map_or(0.0, |v| v / capacity[node].sqrt());
        let at = |radius_m: f64| {
            let i = rings.partition_point(|ring| ring.outer_m < radius_m);
            let outwards = (radius_m / rings[i].inner_m).ln() / rings[i].log_ratio();
            (shape(i) + outwards * (shape(i + 1) - shape(i))) * shape(0) / per_s
        };
        let mutual: f64 = neighbours.iter().map(|&(sign, m)| sign * at(m)).sum();
        Mode {
            per_s,
            conductor: at(rings[0].inner_m) + mutual,
            sheath: at(section.sheath_m) + mutual,
            drop: at(section.insulation.inner_m) - at(section.insulation.outer_m),
        }
    };
    let mut modes: Vec<_> = eigen::pairs(rates).into_iter().map(mode).collect();
    modes.sort_by(|a, b| a.per_s.total_cmp(&b.per_s));
    modes
}

/// The modes, made ready for steps of one length.
#[derive(Clone, Debug)]
pub(super) struct Long {
    pub modes: Vec<Mode>,
    /// By mode, what a part of a step leaves of its distance from the steady state.
    left: Vec<f64>,
    /// Within a part: the conductor's mean, and the conductor and the drop at each check.
    mean: Probe,
    checks: [[Probe; 2]; PART_CHECKS],
    /// In the state as it is.
    sheath: Probe,
}

impl Long {
    pub fn new(modes: Vec<Mode>, step_s: f64) -> Self {
        let lags = |mode: &Mode| mode.per_s * step_s / PARTS as f64;
        let left = |mode: &Mode, checks: usize| {
            let share = (-lags(mode) * checks as f64 / PART_CHECKS as f64).exp();
            if share < NOTHING { 0.0 } else { share }
        };
        let check = |check: usize| {
            let probe = |gain| Probe::new(&modes, gain, |mode| left(mode, check + 1));
            [probe(|mode| mode.conductor), probe(|mode| mode.drop)]
        };
        let left_on_average = |mode: &Mode| -(-lags(mode)).exp_m1() / lags(mode);
        Self {
            left: modes.iter().map(|mode| left(mode, PART_CHECKS)).collect(),
            mean: Probe::new(&modes, |mode| mode.conductor, left_on_average),
            checks: array::from_fn(check),
            sheath: Probe::new(&modes, |mode| mode.sheath, |_| 1.0),
            modes,
        }
    }

    pub fn steady(&self, w_per_m: f64) -> Vec<f64> {
        vec![w_per_m; self.modes.len().next_multiple_of(LANES)]
    }

    pub fn history(&self, state: &[f64]) -> Vec<Lagged> {
        let lagged = |(mode, &w_per_m): (&Mode, _)| Lagged { lag_s: mode.per_s.recip(), w_per_m };
        self.modes.iter().zip(state).map(lagged).collect()
    }

    pub fn filled(&self, loss: impl Fn(f64) -> f64) -> Vec<f64> {
        let mut state = self.steady(0.0);
        state.iter_mut().zip(&self.modes).for_each(|(z, mode)| *z = loss(mode.per_s.recip()));
        state
    }

    pub fn conductor_rise_k(&self, state: &[f64]) -> f64 {
        self.modes.iter().zip(state).map(|(mode, z)| mode.conductor * z).sum()
    }

    pub fn advance(&self, state: &mut [f64], loss: Loss) -> Rises {
        let mut rises = Rises::default();
        for first in (0..CHECKS).step_by(PART_CHECKS) {
            // The loss is constant over a part, at what the conductor's mean temperature gives.
            let stored_k = self.mean.stored_k(state);
            let w_per_m = loss.balanced_w_per_m(stored_k, self.mean.gain).max(NOTHING);
            rises.mean_conductor_k += (stored_k + self.mean.gain * w_per_m) / PARTS as f64;
            for (check, [conductor, drop]) in (first..).zip(&self.checks) {
                rises.conductor_k[check] = conductor.stored_k(state) + conductor.gain * w_per_m;
                rises.drop_k[check] = drop.stored_k(state) + drop.gain * w_per_m;
            }
            for (z, left) in state.iter_mut().zip(&self.left) {
                *z = w_per_m + (*z - w_per_m) * left;
            }
        }
        Rises { sheath_k: self.sheath.stored_k(state), ..rises }
    }
}

/// A rise some time ahead, which is linear in the present state and in the loss until then.
#[derive(Clone, Debug)]
struct Probe {
    /// By mode, up to the last that has not died away by then.
    weights: Vec<[f64; LANES]>,
    /// What each W/m of that loss adds.
    gain: f64,
}

impl Probe {
    fn new(modes: &[Mode], gain: fn(&Mode) -> f64, left: impl Fn(&Mode) -> f64) -> Self {
        let lasting = modes.iter().take_while(|mode| left(mode) > 0.0);
        let mut weights: Vec<_> = lasting.map(|mode| gain(mode) * left(mode)).collect();
        weights.resize(weights.len().next_multiple_of(LANES), 0.0);
        Self {
            weights: weights.as_chunks().0.to_vec(),
            gain: modes.iter().map(|mode| gain(mode) * (1.0 - left(mode))).sum(),
        }
    }

    #[inline]
    fn stored_k(&self, state: &[f64]) -> f64 {
        let mut sums = [0.0; LANES];
        for (weights, state) in self.weights.iter().zip(state.as_chunks::<LANES>().0) {
            for lane in 0..LANES {
                sums[lane] += weights[lane] * state[lane];
            }
        }
        (sums[0] + sums[2]) + (sums[1] + sums[3])
    }
}
