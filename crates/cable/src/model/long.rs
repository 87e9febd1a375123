//! The long ladder: thin rings from the conductor far into the soil, stepped exactly in its modes.
//!
//! The ladder is that of one pole in endless soil. The second pole and the images give off the same
//! heat, so what each adds is that ladder's own temperature at its distance.

use std::array;

use super::section::{Ring, Section};
use super::{CHECKS, Loss, Rises, eigen};

/// The greatest log ratio of a ring's radii, within the cable and in the soil.
const CABLE_MESH: f64 = 0.1;
const SOIL_MESH: f64 = 0.2;
/// Where the ladder ends, as a multiple of the distance to the farthest image.
const REACH: f64 = 8.0;
/// The loss is renewed this many times a step, as the conductor warms or cools.
const PARTS: usize = 3;
const PART_CHECKS: usize = CHECKS / PARTS;

/// One of the independent first-order lags that the ladder falls apart into. Its state is the
/// conductor's loss seen through that lag, and it adds so many kelvin for each W/m of it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mode {
    per_s: f64,
    conductor: f64,
    sheath: f64,
    drop: f64,
}

pub(super) fn modes(section: &Section) -> Vec<Mode> {
    let neighbours = section.neighbours();
    let farthest_m = neighbours.iter().map(|&(_, m)| m).fold(0.0, f64::max);
    let cable = section.rings.iter().flat_map(|ring| ring.split(CABLE_MESH));
    let rings: Vec<_> = cable.chain(section.soil(REACH * farthest_m).split(SOIL_MESH)).collect();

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
    eigen::pairs(rates).into_iter().map(mode).collect()
}

/// The modes, made ready for steps of one length.
#[derive(Clone, Debug)]
pub(super) struct Long {
    pub modes: Vec<Mode>,
    fading: Vec<Fading>,
    /// By mode, what each W/m of its state adds to the conductor's mean over a part, and to the sheath.
    mean_conductor: Vec<f64>,
    sheath: Vec<f64>,
    /// The steady rises for each W/m.
    conductor: f64,
    drop: f64,
    /// What a W/m during one part of a step adds to the conductor's mean over it.
    mean_gain: f64,
}

/// What is left of a mode's distance from its steady state, in the course of one part.
#[derive(Clone, Debug)]
struct Fading {
    at_end: f64,
    /// These two are in kelvin for each W/m.
    conductor: [f64; PART_CHECKS],
    drop: [f64; PART_CHECKS],
}

impl Long {
    pub fn new(modes: Vec<Mode>, step_s: f64) -> Self {
        let lags = |mode: &Mode| mode.per_s * step_s / PARTS as f64;
        let fading = |mode: &Mode| {
            let left = array::from_fn(|check| {
                (-lags(mode) * (check + 1) as f64 / PART_CHECKS as f64).exp()
            });
            // Subnormal numbers are slow to multiply.
            let left: [f64; PART_CHECKS] =
                left.map(|share| if share < 1e-30 { 0.0 } else { share });
            Fading {
                at_end: left[PART_CHECKS - 1],
                conductor: left.map(|share| share * mode.conductor),
                drop: left.map(|share| share * mode.drop),
            }
        };
        let mean = |mode: &Mode| mode.conductor * -(-lags(mode)).exp_m1() / lags(mode);
        let mean_conductor: Vec<_> = modes.iter().map(mean).collect();
        let conductor: f64 = modes.iter().map(|mode| mode.conductor).sum();
        Self {
            conductor,
            drop: modes.iter().map(|mode| mode.drop).sum(),
            mean_gain: conductor - mean_conductor.iter().sum::<f64>(),
            mean_conductor,
            sheath: modes.iter().map(|mode| mode.sheath).collect(),
            fading: modes.iter().map(fading).collect(),
            modes,
        }
    }

    pub fn steady(&self, w_per_m: f64) -> Vec<f64> {
        vec![w_per_m; self.modes.len()]
    }

    pub fn advance(&self, state: &mut [f64], loss: Loss) -> Rises {
        let mut rises = Rises::default();
        for first_check in (0..CHECKS).step_by(PART_CHECKS) {
            // The loss is constant over a part, at what the conductor's mean temperature gives.
            let stored_k = dot(state, &self.mean_conductor);
            let w_per_m = loss.balanced_w_per_m(stored_k, self.mean_gain);
            let mut conductor_k = [w_per_m * self.conductor; PART_CHECKS];
            let mut drop_k = [w_per_m * self.drop; PART_CHECKS];
            for (z, fading) in state.iter_mut().zip(&self.fading) {
                let distance = *z - w_per_m;
                for check in 0..PART_CHECKS {
                    conductor_k[check] += distance * fading.conductor[check];
                    drop_k[check] += distance * fading.drop[check];
                }
                *z = w_per_m + distance * fading.at_end;
            }
            rises.conductor_k[first_check..][..PART_CHECKS].copy_from_slice(&conductor_k);
            rises.drop_k[first_check..][..PART_CHECKS].copy_from_slice(&drop_k);
            rises.mean_conductor_k += (stored_k + self.mean_gain * w_per_m) / PARTS as f64;
        }
        Rises { sheath_k: dot(state, &self.sheath), ..rises }
    }
}

/// In four running sums, which the processor adds side by side.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let add =
        |sums: [f64; 4], (a, b): (&[f64; 4], &[f64; 4])| array::from_fn(|i| sums[i] + a[i] * b[i]);
    let rest = a_rest.iter().zip(b_rest).map(|(a, b)| a * b);
    a.iter().zip(b).fold([0.0; 4], add).into_iter().chain(rest).sum()
}
