//! Measures quantile forecasts of ratings against the ratings that came.
//!
//! A [`Verifier`] takes forecasts one at a time and in any order, and gives [`Scores`] overall, by
//! lead and by line. The metrics are defined in `docs/models.md`.

mod actuals;
mod excursions;
mod histogram;
mod levels;
mod scores;
mod sums;
pub mod tables;
mod verdicts;
mod verifier;

pub use actuals::Actuals;
pub use excursions::Excursions;
pub use levels::{Level, Levels};
pub use scores::{IntervalScores, QuantileScores, Scores};
pub use verifier::{Fate, Forecast, Verification, Verifier, lead_h};
