//! A grid as the DC model sees it. It holds only what is in service.

use crate::{Bounds, Offer};

/// Buses, and what connects and feeds them. Elements refer to a bus by its place in `buses`.
#[derive(Clone, Debug, Default)]
pub struct Network {
    /// In any order.
    pub buses: Vec<Bus>,
    /// AC lines and transformers.
    pub branches: Vec<Branch>,
    /// Generators, and dispatchable loads, whose output is negative.
    pub units: Vec<Unit>,
    /// DC lines.
    pub links: Vec<Link>,
}

/// A node, at which power balances.
#[derive(Clone, Debug)]
pub struct Bus {
    /// What its source calls it.
    pub number: u64,
    /// Fixed consumption; a negative one is generation.
    pub demand_mw: f64,
    /// Whether its angle should be 0. An island takes its first such bus, or else its first bus.
    pub is_reference: bool,
}

/// An AC branch, across which the angle falls by `rad_per_mw` × flow + `shift_rad`.
#[derive(Clone, Debug)]
pub struct Branch {
    /// What its source calls it.
    pub row: usize,
    /// The buses that a positive flow leaves and enters.
    pub ends: [usize; 2],
    /// Its reactance, which may be zero or negative.
    pub rad_per_mw: f64,
    /// The angle of a phase shifter.
    pub shift_rad: f64,
    /// The most that it carries either way, which may be infinite.
    pub rating_mw: f64,
    /// Limits on the fall of the angle across it.
    pub angle_rad: Bounds,
}

/// A generator or a dispatchable load.
#[derive(Clone, Debug)]
pub struct Unit {
    /// What its source calls it.
    pub row: usize,
    /// The bus that it feeds.
    pub bus: usize,
    /// What it can give, and at what cost.
    pub offer: Offer,
}

/// A DC line, whose flow is chosen.
#[derive(Clone, Debug)]
pub struct Link {
    /// What its source calls it.
    pub row: usize,
    /// The buses that a positive flow leaves and enters.
    pub ends: [usize; 2],
    /// What it can take from the first bus, and at what cost.
    pub offer: Offer,
    /// The loss at no flow.
    pub loss_mw: f64,
    /// The further loss, as a share of what it takes. It is below 1.
    pub loss_share: f64,
}

impl Branch {
    /// The flows at which the angle across it is within its limits. Without reactance the flow
    /// does not move that angle, and any will do.
    pub fn flows_within_angle_mw(&self) -> Bounds {
        if self.rad_per_mw == 0.0 {
            return Bounds::NONE;
        }
        let Bounds { min, max } =
            self.angle_rad.map(|rad| (rad - self.shift_rad) / self.rad_per_mw);
        Bounds { min: min.min(max), max: min.max(max) }
    }

    /// The flows that its rating and its angle limits both allow.
    pub(crate) fn flows_mw(&self) -> Bounds {
        Bounds::within(self.rating_mw).and(self.flows_within_angle_mw())
    }
}

impl Link {
    /// What reaches the second bus, when it takes this much from the first.
    pub fn delivered_mw(&self, taken_mw: f64) -> f64 {
        (1.0 - self.loss_share) * taken_mw - self.loss_mw
    }
}
