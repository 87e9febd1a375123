//! The result folder: its tables, its summary, and the comparison that is printed.

mod comparison;
mod recorder;
mod rows;
mod staging;
mod summary;
mod table;
mod totals;

pub use recorder::Recorder;
pub use staging::Staging;
pub use summary::Summary;

/// The version of the folder's layout, in `summary.json` and in the metadata of each table.
const FORMAT: u32 = 1;
