//! The heat balance of overhead conductors, and line ratings from station weather.
//!
//! A [`Rater`] carries the stations' weather to points along each line, finds the current that
//! holds the conductor at its limit there by IEEE 738-2012, and lets the worst point decide.

mod balance;
mod conductor;
mod ieee738;
mod last_known;
mod line;
mod rater;
mod route;
mod settings;
mod stations;
mod sun;
mod vector;
mod warnings;

pub use conductor::Conductor;
pub use last_known::LastKnown;
pub use line::LineError;
pub use rater::{Rater, RaterError};
pub use settings::{Settings, SettingsError};
