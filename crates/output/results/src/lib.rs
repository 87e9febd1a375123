//! The result folder: its tables and its summary, written and read back.
//!
//! This crate serves ampstream's own commands, and may change in any release. A program reads
//! results through the `ampstream` crate.

mod comparison;
pub mod disk;
mod failure;
mod flusher;
pub mod folder;
pub mod gauges;
mod layout;
pub mod lines;
mod parts;
mod recorder;
mod rows;
mod staging;
mod stored;
pub mod summary;
mod table;
pub mod text;
mod totals;
mod writer;

pub use failure::{bad_input, is_bad_input};
pub use layout::{CableLimits, Layout, LineLayout};
pub use parts::{Marks, PartFiles};
pub use recorder::{Recorder, RecorderState};
pub use rows::Rows;
pub use staging::Staging;
pub use summary::Summary;
pub use table::{Table, TableFiles, parquet_writer};
pub use writer::Writer;

/// The file of the [`Summary`].
pub const SUMMARY: &str = "summary.json";
/// The file of the [`Layout`].
pub const LAYOUT: &str = "grid.json";
/// The file of the report.
pub const REPORT: &str = "report.html";

/// The name of everything that a run may write in a result folder, the summary last.
pub fn result_names() -> impl Iterator<Item = &'static str> {
    Table::ALL.map(Table::file_name).into_iter().chain([LAYOUT, SUMMARY])
}

/// The version of the folder's format, in its JSON files and in the metadata of each table.
const FORMAT: u32 = 1;
