//! What the rows of one event are made from.

use std::iter::repeat_n;
use std::sync::Arc;

use ampstream_grid::{Grid, Time, TimeRange};
use ampstream_margins::HourMargins;
use ampstream_operators::{Engine, EventResults, Issue};
use ampstream_scores::Scores;
use arrow_array::{ArrayRef, StringArray};

use super::columns::{numbers, singles, texts};

/// One event's results, and what was held back from earlier ones until now.
pub(crate) struct Due<'a> {
    pub engine: &'a Engine,
    pub ids: &'a Ids,
    pub results: &'a EventResults,
    /// Only what lies in it gets rows.
    pub period: TimeRange,
    /// Whether every hour's forecasts get rows, and not just those of a gate closure.
    pub hourly_forecasts: bool,
    /// Whether to keep the digits that the largest tables drop in a file.
    pub full_precision: bool,
    /// The forecasts to write, each with one of its hours.
    pub forecasts: Vec<(Arc<Issue>, Time)>,
    /// The margins of the hours that have opened.
    pub margins: Vec<HourMargins>,
    /// The rolling scores, and the interval that they are written under.
    pub scores: Option<(Time, &'a Scores)>,
}

impl Due<'_> {
    /// A column of one of the largest tables.
    pub(super) fn rounded(&self, values: impl IntoIterator<Item = f64>) -> ArrayRef {
        if self.full_precision {
            numbers(values)
        } else {
            singles(values.into_iter().map(|value| value as f32))
        }
    }
}

/// The identifiers of a grid's assets, as columns that all batches share.
pub(crate) struct Ids {
    pub(super) lines: Arc<StringArray>,
    pub(super) generators: ArrayRef,
    pub(super) buses: Arc<StringArray>,
}

impl Ids {
    pub fn new(grid: &Grid) -> Self {
        Self {
            lines: Arc::new(StringArray::from_iter_values(grid.lines.iter().map(|line| &line.id))),
            generators: texts(grid.generators.iter().map(|unit| &unit.id)),
            buses: Arc::new(StringArray::from_iter_values(grid.buses.iter().map(|bus| &bus.id))),
        }
    }

    /// Those of an earlier grid, of which only forecasts and margins are left to write.
    pub fn named(lines: &[String], buses: &[String]) -> Self {
        Self {
            lines: Arc::new(StringArray::from_iter_values(lines)),
            buses: Arc::new(StringArray::from_iter_values(buses)),
            ..Self::new(&Grid::default())
        }
    }

    /// Each line's identifier so many times.
    pub(super) fn each_line(&self, rows: usize) -> ArrayRef {
        let ids: Vec<_> = self.lines.iter().flatten().flat_map(|id| repeat_n(id, rows)).collect();
        texts(ids)
    }
}
