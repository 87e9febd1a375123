//! The rows that gauges are read from, and what they must know of the grid.

use std::collections::HashMap;

use ampstream_dispatch::Policy;
use ampstream_grid::{Calendar, Event, Time, TimeRange};

use arrow_array::RecordBatchReader;

use crate::folder::Folder;
use crate::outputs::Due;
use crate::reader::{Columns, batches, unreadable};
use crate::{Layout, LineLayout, Row, Table};

/// The rows of one event, or of a whole result folder.
pub(crate) struct Rows<'a> {
    origin: Origin<'a>,
    pub calendar: &'a Calendar,
    /// The intervals that they close.
    pub closed: TimeRange,
    /// The lines that have series of their own.
    pub lines: HashMap<&'a str, StaticRating<'a>>,
    pub cables: HashMap<&'a str, Limits>,
}

enum Origin<'a> {
    Fresh(&'a Due<'a>),
    Stored(&'a Folder),
}

/// Of a line.
pub(crate) enum StaticRating<'a> {
    Present(f64),
    Stored(&'a LineLayout),
}

impl StaticRating<'_> {
    /// It is NaN if it is not known.
    pub fn mva_at(&self, time: Time) -> f64 {
        match self {
            Self::Present(mva) => *mva,
            Self::Stored(line) => line.static_mva_at(time).unwrap_or(f64::NAN),
        }
    }
}

/// Of a cable.
pub(crate) struct Limits {
    pub static_mw: f64,
    pub max_conductor_c: f64,
}

impl<'a> Rows<'a> {
    pub(super) fn fresh(due: &'a Due<'a>, shown: impl Iterator<Item = usize>) -> Self {
        let (engine, grid) = (due.engine, &due.engine.grid);
        let lines = shown.map(|line| {
            (&*grid.lines[line].id, StaticRating::Present(grid.lines[line].static_mva))
        });
        let cables = grid.cables.iter().zip(&engine.connections).map(|(cable, connection)| {
            let static_mw = connection.static_mw();
            (&*cable.id, Limits { static_mw, max_conductor_c: cable.max_conductor_c })
        });
        Self {
            origin: Origin::Fresh(due),
            calendar: &engine.calendar,
            closed: match due.results.event {
                Event::Open(time) => TimeRange { start: time, end: time },
                Event::Close { interval, .. } => interval,
            },
            lines: lines.collect(),
            cables: cables.collect(),
        }
    }

    pub(super) fn stored(
        folder: &'a Folder,
        layout: &Layout,
        shown: impl Iterator<Item = &'a LineLayout>,
    ) -> Self {
        let lines = shown.map(|line| (&*line.line, StaticRating::Stored(line)));
        let cables = folder.summary.cables.iter().map(|cable| {
            let max_conductor_c =
                layout.cable(&cable.cable).map_or(f64::NAN, |of| of.max_conductor_c);
            (&*cable.cable, Limits { static_mw: cable.static_mw, max_conductor_c })
        });
        Self {
            origin: Origin::Stored(folder),
            calendar: &folder.calendar,
            closed: folder.period,
            lines: lines.collect(),
            cables: cables.collect(),
        }
    }

    /// False for a table that the run never made. One that it made and lost is an error to read.
    pub(super) fn may_have(&self, table: Table) -> bool {
        let Origin::Stored(folder) = self.origin else { return true };
        match table {
            Table::Ratings | Table::Scores => true,
            Table::Costs => !folder.summary.policies.is_empty(),
            Table::CableStates => !folder.summary.cables.is_empty(),
            _ => folder.has(table),
        }
    }

    /// False for a column that the release which wrote a folder did not have.
    pub fn has_column(&self, table: Table, name: &str) -> anyhow::Result<bool> {
        let Origin::Stored(folder) = self.origin else { return Ok(true) };
        let Some(last) = folder.parts(table)?.pop() else { return Ok(false) };
        let batches = batches(&last, |column| column == name).map_err(unreadable(&last))?;
        Ok(!batches.schema().fields().is_empty())
    }

    /// Visits the rows of a table, in order.
    pub fn read<const TEXTS: usize, const NUMBERS: usize>(
        &self,
        table: Table,
        texts: [&str; TEXTS],
        numbers: [&str; NUMBERS],
        mut visit: impl FnMut(Row<'_, TEXTS, NUMBERS>),
    ) -> anyhow::Result<()> {
        match self.origin {
            Origin::Stored(folder) => folder.read(table, texts, numbers, visit),
            Origin::Fresh(due) => (table.rows(due)?.into_iter())
                .try_for_each(|batch| Columns(batch).visit(texts, numbers, &[], &mut visit)),
        }
    }

    /// Whether a policy was dispatched with the rows of `time`. One of hindsight is dispatched when
    /// its day ends.
    pub fn is_dispatched(&self, policy: &str, time: Time) -> bool {
        let policy = policy.parse::<Policy>();
        match self.origin {
            Origin::Fresh(due) => {
                policy.is_ok_and(|policy| due.results.dispatches.contains_key(&policy))
            }
            Origin::Stored(_) => {
                !policy.is_ok_and(Policy::is_hindsight)
                    || self.calendar.interval(time).end == self.calendar.day(time).end
            }
        }
    }
}
