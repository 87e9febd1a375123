//! The result folder: its tables, its summary, and the comparison that is printed.

mod comparison;
mod parts;
mod recorder;
mod rows;
mod staging;
mod summary;
mod table;
mod totals;

pub use parts::{Marks, PartFiles};
pub use recorder::{Recorder, RecorderState};
pub use rows::Rows;
pub use staging::Staging;
pub use summary::Summary;
pub use table::{Table, TableFiles, parquet_writer};

pub const SUMMARY: &str = "summary.json";

/// The name of everything that a run may write in a result folder, the summary last.
pub fn result_names() -> impl Iterator<Item = &'static str> {
    Table::ALL.map(Table::file_name).into_iter().chain([SUMMARY])
}

/// The version of the folder's layout, in `summary.json` and in the metadata of each table.
const FORMAT: u32 = 1;
