//! The heat balance of overhead conductors, and line ratings from station weather.
//!
//! A [`Rater`] carries the stations' weather to points along each line, finds the current that
//! holds the conductor at its limit there by IEEE 738 or CIGRE TB 601, and lets the worst point decide.

mod balance;
mod cigre601;
mod conductor;
mod emergency;
mod ieee738;
mod last_known;
mod line;
mod rater;
mod route;
mod settings;
mod site;
mod standards;
#[cfg(test)]
mod standards_tests;
mod stations;
mod sun;
mod temperature;
mod vector;
mod warnings;

pub use balance::{Conditions, HeatBalance, Sky, Standard, Wire};
pub use conductor::Conductor;
pub use emergency::{Emergency, Temperatures};
pub use last_known::LastKnown;
pub use line::{Limit, LineError};
pub use rater::{Rater, RaterError};
pub use settings::{Season, Settings, SettingsError};
pub use site::Site;
