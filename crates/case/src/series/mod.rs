//! The series tables: their [`rows`] are put in [`order`], and then surveyed or merged.

pub(crate) mod clock;
mod columns;
mod gaps;
mod gridless;
mod merge;
mod order;
mod ratings;
mod rows;
mod survey;
mod weather;

pub use merge::Records;
pub use survey::{Survey, TableSurvey};
