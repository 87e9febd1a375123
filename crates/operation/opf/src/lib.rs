//! One DC optimal power flow: the cheapest dispatch of a [`Network`], with its flows and prices.
//!
//! The problem is stated once, in bus angles and branch flows, and Clarabel solves it whole.
//! `docs/dispatch.md` describes the model.
//!
//! ```
//! use ampstream_opf::{Bounds, Branch, Bus, Network, Offer, Unit};
//!
//! let bus = |number, demand_mw| Bus { number, demand_mw, is_reference: number == 1 };
//! let unit = |row, bus, per_mwh| Unit {
//!     row,
//!     bus,
//!     offer: Offer::polynomial(&[per_mwh, 0.0], Bounds { min: 0.0, max: 200.0 }),
//! };
//! let line = Branch {
//!     row: 1,
//!     ends: [0, 1],
//!     rad_per_mw: 0.001,
//!     shift_rad: 0.0,
//!     rating_mw: 60.0,
//!     angle_rad: Bounds::NONE,
//! };
//! let network = Network {
//!     buses: vec![bus(1, 0.0), bus(2, 100.0)],
//!     branches: vec![line],
//!     units: vec![unit(1, 0, 10.0), unit(2, 1, 30.0)],
//!     links: Vec::new(),
//! };
//! let solution = network.solve()?;
//! assert!((solution.cost_per_h - (60.0 * 10.0 + 40.0 * 30.0)).abs() < 1e-3);
//! assert!((solution.congestion_per_mwh[0] - 20.0).abs() < 1e-3);
//! # Ok::<(), ampstream_opf::Failure>(())
//! ```

mod bounds;
mod diagnosis;
mod formulation;
mod islands;
mod network;
mod offer;
mod program;
mod solution;

pub use crate::bounds::Bounds;
pub use crate::diagnosis::{Excess, Infeasibility};
pub use crate::network::{Branch, Bus, Link, Network, Unit};
pub use crate::offer::{Block, Offer};
pub use crate::solution::{Failure, Solution};
