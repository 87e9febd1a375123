//! Sampled paths of a wind farm's power over the next 48 hours.
//!
//! A [`WindModel`] is a trained network on a runtime. It forecasts the wind, so one model serves
//! any farm. A [`WindForecaster`] applies it to one farm: it keeps the farm's recent hours, learns
//! from its own errors there, and turns the wind into power. Where there are weather
//! forecasts, a learner that all farms share then refines the paths. `docs/cables.md` has the method.

mod card;
mod correction;
mod curve;
mod error;
mod forecaster;
mod history;
mod learner;
mod model;
mod paths;

pub use ampstream_runtime::Device;
pub use card::WindCard;
pub use error::WindError;
pub use forecaster::{FarmState, WindForecaster};
#[doc(hidden)]
pub use learner::{Draft, WindLearner, WindLearnerState};
pub use model::WindModel;
pub use paths::Paths;

/// How many hours a path covers.
pub const HORIZON_HOURS: usize = 48;

/// A value for each hour of the horizon.
type ByLead<T> = [T; HORIZON_HOURS];

#[cfg(test)]
mod tests;
