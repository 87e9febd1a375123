//! The dataflow: timely and differential operators around the stages of the domain crates.
//!
//! An [`Engine`] holds the stages of one case. A [`Flow`] runs them on some workers: ticks go
//! in, and [`Results`] come out in the same order, whatever the number of workers.
//!
//! The timestamp is event time. An operator only routes: it brings a stage's input to the worker
//! that keeps the stage's state, once all input for that time is there.

mod assess_readings;
mod blend;
mod calibrate;
mod close_intervals;
mod collector;
pub mod conditional;
mod confine_revisions;
mod engine;
mod estimate_injections;
mod extend_series;
mod flow;
mod forecast_ratings;
mod hedge_load;
mod learn_wind;
mod plumbing;
mod rate_emergencies;
mod rate_lines;
mod rate_weather;
mod redispatch;
mod released;
mod results;
mod sample_wind;
mod schedule_days;
mod score;
mod set_limits;
pub mod setup;
pub mod state;
mod track_cables;
mod wiring;
mod workers;

pub use engine::{Engine, EngineError, Method, Options};
pub use estimate_injections::Estimated;
pub use flow::Dataflow;
pub use forecast_ratings::Issue;
pub use rate_emergencies::Emergencies;
pub use rate_lines::{Issued, Rated};
pub use released::{Flow, Results};
pub use results::EventResults;
pub use state::Snapshot;
pub use workers::{FlowError, IdleTask, Stopwatch, Workers};

/// The former name of [`IdleTask`].
#[deprecated(note = "use `IdleTask`")]
pub type Chore = IdleTask;
