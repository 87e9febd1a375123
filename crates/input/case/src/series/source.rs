//! Where the rows of a series come from.

use std::sync::Arc;

use ampstream_grid::{AnySeries, Grid};
use jiff::tz::TimeZone;

use crate::table::TableFile;

/// A series table, and all that it takes to read it.
pub(super) struct Source {
    pub file: TableFile,
    pub series: AnySeries,
    pub is_forecast: bool,
    pub grid: Arc<Grid>,
    pub zone: TimeZone,
}
