//! The series tables: their [`rows`] are put in [`order`], and then surveyed or merged.

mod clock;
mod gaps;
mod merge;
mod order;
mod rows;
mod survey;

pub use merge::Records;
pub use survey::{Survey, TableSurvey};
