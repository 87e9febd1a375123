//! The result folder: its tables and its summary, written and read back.
//!
//! This crate serves ampstream's own commands, and may change in any release. A program reads
//! results through the `ampstream` crate.

mod change;
mod comparison;
pub mod day_ahead;
pub mod disk;
mod failure;
mod files;
mod flusher;
pub mod folder;
mod forecast_file;
pub mod gauges;
mod held;
mod layout;
pub mod lines;
mod outputs;
mod parts;
pub mod reader;
mod recorder;
mod staging;
mod stored;
pub mod summary;
pub mod text;
mod thermal_risk;
mod totals;
mod writer;

pub use failure::{bad_input, is_bad_input};
pub use files::TableFiles;
pub use forecast_file::ForecastFile;
pub use layout::{CableLimits, Layout, LineLayout};
pub use outputs::{Table, enable_stages, send_messages};
pub use parts::{Marks, PartFiles};
pub use reader::Row;
pub use recorder::{Recorder, RecorderState};
pub use staging::Staging;
pub use summary::Summary;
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
