//! HVDC export cables: how hot they run, how much they may carry, and what overplanting earns.
//!
//! A [`Model`] turns current into temperatures. A [`Link`] is the stage around it: it curtails a
//! cable's wind farms by each [`Strategy`], and turns wind paths into an [`Outlook`]. A [`Sweep`]
//! runs a link at several rates of overplanting. `docs/cables.md` describes the methods.
//!
//! Equation numbers are those of Yan, Ghaffarian Niasar and Popov, "A deep learning framework for
//! probabilistic dynamic cable rating in offshore HVDC systems" (2025).

pub mod catalogue;
mod economics;
mod insulation;
mod link;
mod model;
mod outcome;
mod outlook;
mod settings;
mod soil;
mod strategy;
mod supply;
mod sweep;
mod track;

pub use economics::{Economics, Lifetime};
pub use link::{Link, LinkState};
pub use model::{Heat, Ladder, MELTING_C, Model, Temperatures};
pub use outcome::{FarmExport, Operation, Outcome, Totals};
pub use outlook::{HORIZON_H, Horizon, HourAhead, LEVEL_NAMES, LEVELS, Outlook, Path};
pub use settings::{Settings, SettingsError, Start};
pub use strategy::Strategy;
pub use supply::{PowerBasis, farm_power};
pub use sweep::{Candidate, Sweep};
