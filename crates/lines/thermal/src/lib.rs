//! The heat balance of overhead conductors, and line ratings from station weather.
//!
//! A [`Rater`] carries the stations' weather to points along each line, finds the current that
//! holds the conductor at its limit there by IEEE 738 or CIGRE TB 601, and lets the worst point decide.
//! An [`Assessor`] leaves out faulty readings, and learns the [`Margins`] that hold a rating to its risk.

mod assessment;
mod balance;
mod cigre601;
mod conductor;
mod emergency;
mod ieee738;
mod issued;
mod last_known;
mod line;
mod margin;
mod midway;
mod points;
mod rater;
mod route;
mod scene;
mod screening;
mod sensors;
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

pub use assessment::{Assessment, Assessor, AssessorState};
pub use balance::{Conditions, HeatBalance, Sky, Standard, Wire};
pub use conductor::Conductor;
pub use emergency::{Emergency, Temperatures};
pub use issued::IssuedRating;
pub use last_known::LastKnown;
pub use line::{Limit, LineError};
pub use margin::{Errors, Exceedance, LeftOut, Margins, RatingKind, Risk, RiskSettings};
pub use midway::Midway;
pub use rater::{Rater, RaterError};
pub use sensors::HotConductor;
pub use settings::{Season, Settings, SettingsError};
pub use site::Site;
