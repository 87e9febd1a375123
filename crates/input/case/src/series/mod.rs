//! The series tables: their [`rows`] are put in [`order`], and then surveyed or merged.

mod apart;
mod clock;
mod columns;
mod gaps;
mod gridless;
mod merge;
mod oddities;
mod order;
mod rows;
mod source;
mod survey;

pub use merge::Records;
pub use survey::{Survey, TableSurvey};
