//! The paper's ladder (eqs. 39 to 58): conductor, sheath, cable surface and soil, stepped by RK4.

use std::array;

use super::section::{Ring, Section};
use super::transfer::Lagged;
use super::{CHECKS, Loss, Rises};

type Nodes = [f64; 4];

/// Keeps two nodes apart where a design has nothing between them, as without a jacket.
const LEAST_K_M_PER_W: f64 = 0.005;

#[derive(Clone, Debug)]
pub(super) struct FourNode {
    /// The diagonal of eq. 49.
    j_per_m_k: Nodes,
    /// T1, T3, T4a and T4b: from each node to the next, and from the last to ambient.
    k_m_per_w: Nodes,
    /// The insulation's part of T1.
    insulation_share: f64,
    sub_steps: u32,
    sub_step_s: f64,
}

impl FourNode {
    /// The paper leaves out the soil's capacities and the second pole. Here the former are those
    /// of the rings behind T4a and T4b, and the latter is in T4b, so the steady state is exact.
    pub fn new(section: &Section, step_s: f64) -> Self {
        let (inside, jacket): (Vec<Ring>, Vec<Ring>) =
            section.rings.iter().partition(|ring| ring.outer_m <= section.sheath_m);
        let resistance = |rings: &[Ring]| rings.iter().map(Ring::k_m_per_w).sum::<f64>();
        let depth_m = section.burial.depth_m;
        // Eq. 45, with the cable's outer diameter.
        let near = section.soil(section.surface_m + 0.25 * depth_m);
        let far = Ring { inner_m: near.outer_m, ..section.soil(2.0 * depth_m) };

        let (t1, t4a) = (resistance(&inside), near.k_m_per_w());
        let t3 = resistance(&jacket).max(LEAST_K_M_PER_W);
        let k_m_per_w =
            [t1, t3, t4a, (section.total_k_m_per_w() - t1 - t3 - t4a).max(LEAST_K_M_PER_W)];
        let (c2, _) = section.insulation.faces_j_per_m_k();
        let j_per_m_k = [
            section.conductor_j_per_m_k + c2,
            section.rings.iter().map(Ring::j_per_m_k).sum::<f64>() - c2,
            near.faces_j_per_m_k().0,
            near.faces_j_per_m_k().1 + far.faces_j_per_m_k().0,
        ];

        // No rate exceeds Gershgorin's bound, and RK4 is stable up to 2.78 over the greatest.
        let inwards = |i: usize| i.checked_sub(1).map_or(0.0, |i| k_m_per_w[i].recip());
        let bound_per_s = |i: usize| 2.0 * (inwards(i) + k_m_per_w[i].recip()) / j_per_m_k[i];
        let check_s = step_s / CHECKS as f64;
        let sub_steps = (check_s * (0..4).map(bound_per_s).fold(0.0, f64::max) / 2.0).ceil();
        Self {
            j_per_m_k,
            k_m_per_w,
            insulation_share: section.insulation.k_m_per_w() / t1,
            sub_steps: sub_steps as u32,
            sub_step_s: check_s / sub_steps,
        }
    }

    pub fn steady(&self, w_per_m: f64) -> Vec<f64> {
        (0..4).map(|node| w_per_m * self.k_m_per_w[node..].iter().sum::<f64>()).collect()
    }

    /// The heat that flows out of each node is the loss, as late as the nodes up to it make it.
    pub fn history(&self, rise: &[f64]) -> Vec<Lagged> {
        let flow = |i: usize| (rise[i] - rise.get(i + 1).unwrap_or(&0.0)) / self.k_m_per_w[i];
        (0..4).map(|node| Lagged { lag_s: self.lag_s(node), w_per_m: flow(node) }).collect()
    }

    pub fn filled(&self, loss: impl Fn(f64) -> f64) -> Vec<f64> {
        let drop_k = |node: usize| self.k_m_per_w[node] * loss(self.lag_s(node));
        (0..4).map(|node| (node..4).map(drop_k).sum()).collect()
    }

    /// The Elmore delay of the flow out of a node, were the next one held at ambient.
    fn lag_s(&self, node: usize) -> f64 {
        (0..=node).map(|i| self.j_per_m_k[i] * self.k_m_per_w[i..=node].iter().sum::<f64>()).sum()
    }

    pub fn advance(&self, state: &mut [f64], loss: Loss) -> Rises {
        let mut rise: Nodes = array::from_fn(|node| state[node]);
        let (mut conductor_k, mut drop_k) = ([0.0; CHECKS], [0.0; CHECKS]);
        for check in 0..CHECKS {
            rise = (0..self.sub_steps).fold(rise, |rise, _| self.runge_kutta(rise, loss));
            conductor_k[check] = rise[0];
            drop_k[check] = self.insulation_share * (rise[0] - rise[1]);
        }
        let trapezoids = conductor_k.iter().sum::<f64>() + (state[0] - rise[0]) / 2.0;
        state.copy_from_slice(&rise);
        Rises {
            conductor_k,
            drop_k,
            sheath_k: rise[1],
            mean_conductor_k: trapezoids / CHECKS as f64,
        }
    }

    /// Eqs. 57 and 58.
    fn runge_kutta(&self, rise: Nodes, loss: Loss) -> Nodes {
        let slope = |k: Nodes, part: f64| {
            self.k_per_s(array::from_fn(|i| rise[i] + part * k[i]), loss)
                .map(|f| f * self.sub_step_s)
        };
        let k1 = slope([0.0; 4], 0.0);
        let k2 = slope(k1, 0.5);
        let k3 = slope(k2, 0.5);
        let k4 = slope(k3, 1.0);
        array::from_fn(|i| rise[i] + (k1[i] + 2.0 * k2[i] + 2.0 * k3[i] + k4[i]) / 6.0)
    }

    /// Eqs. 39 to 42.
    fn k_per_s(&self, rise: Nodes, loss: Loss) -> Nodes {
        let outflow: Nodes =
            array::from_fn(|i| (rise[i] - rise.get(i + 1).unwrap_or(&0.0)) / self.k_m_per_w[i]);
        let inflow = [loss.w_per_m(rise[0]), outflow[0], outflow[1], outflow[2]];
        array::from_fn(|i| (inflow[i] - outflow[i]) / self.j_per_m_k[i])
    }
}
