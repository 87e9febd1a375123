//! Quantile forecasts of line ratings, and simple estimates of load and renewables.
//!
//! A [`Model`] is an ONNX file on a runtime. A [`Forecaster`] applies it to one grid, in two
//! stages: one scales every line by its own past, and the other carries the state of the
//! model from hour to hour for a shard of lines.

mod card;
mod error;
mod estimator;
mod forecaster;
mod graph;
mod model;
mod nearby;
mod rewiring;
mod scaler;
mod shard;
mod surroundings;

pub use ampstream_runtime::Device;
pub use card::Card;
pub use error::ModelError;
pub use estimator::{Estimator, EstimatorState};
pub use forecaster::Forecaster;
pub use model::Model;
pub use rewiring::Rewiring;
pub use scaler::{ScalerState, Signal};
pub use shard::{LineMemory, ShardState};

#[cfg(test)]
mod tests;
