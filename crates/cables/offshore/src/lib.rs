//! Joins wind forecasts to export cables, and both to dispatch.
//!
//! A [`Connection`] is one cable with its farms. What all of them give at an event are the
//! [`Exports`], which stand in for the output of the farms that are generators, and cap it.

mod connection;
mod exports;
mod fleet;
pub mod studies;

pub use connection::{Connection, Sampled, WindState};
pub use exports::Exports;
#[doc(hidden)]
pub use fleet::{Drafts, Fleet};
