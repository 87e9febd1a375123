//! Reads a result folder back, from a replay or from a live run, even while that goes on.

use std::fs;
use std::path::{Path, PathBuf};

use ampstream_grid::{Calendar, TimeRange};
use anyhow::ensure;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::reader::{self, unreadable};
use crate::{FORMAT, LAYOUT, Layout, Row, SUMMARY, Summary, Table, bad_input};

/// A result folder, with its summary read.
pub struct Folder {
    /// Where it is.
    pub path: PathBuf,
    /// What its run covered.
    pub summary: Summary,
    /// The run's days and intervals.
    pub calendar: Calendar,
    /// The intervals that are complete in every table.
    pub period: TimeRange,
}

impl Folder {
    /// Reads the summary of a folder.
    pub fn open(path: &Path) -> anyhow::Result<Self> {
        let open = || -> anyhow::Result<_> {
            let summary: Summary = read_json(&path.join(SUMMARY))?;
            let calendar = Calendar::new(&summary.time_zone, summary.step_minutes)?;
            let (start, end) = (&summary.period.from, &summary.period.to);
            let period = TimeRange { start: calendar.parse(start)?, end: calendar.parse(end)? };
            ensure!(period.start < period.end, "its period is empty");
            Ok(Self { path: path.to_owned(), summary, calendar, period })
        };
        open().map_err(|error| {
            bad_input(format!("{} is no result folder: {SUMMARY}: {error}", path.display()))
        })
    }

    /// Its `grid.json`. There is none in the folders of the first release.
    pub fn layout(&self) -> anyhow::Result<Option<Layout>> {
        let path = self.path.join(LAYOUT);
        path.exists().then(|| read_json(&path)).transpose().map_err(unreadable(&path))
    }

    /// Whether the run made a table.
    pub fn has(&self, table: Table) -> bool {
        self.path.join(table.file_name()).exists()
    }

    /// The files of a table, in the order of their rows.
    pub fn parts(&self, table: Table) -> anyhow::Result<Vec<PathBuf>> {
        reader::parts(&self.path, table)
    }

    /// Visits the rows of a table that lie in the summary's period, in order.
    pub fn read<const TEXTS: usize, const NUMBERS: usize>(
        &self,
        table: Table,
        texts: [&str; TEXTS],
        numbers: [&str; NUMBERS],
        mut visit: impl FnMut(Row<'_, TEXTS, NUMBERS>),
    ) -> anyhow::Result<()> {
        reader::read(&self.path, table, texts, numbers, |row| {
            if self.period.contains(row.time) {
                visit(row);
            }
        })
    }
}

fn read_json<T: DeserializeOwned>(path: &Path) -> anyhow::Result<T> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
    }
    let text = fs::read_to_string(path)?;
    let json = text.trim_start_matches('\u{feff}');
    let Versioned { format } = serde_json::from_str(json)?;
    ensure!(format == FORMAT, "it has format {format}, and this ampstream reads {FORMAT}");
    Ok(serde_json::from_str(json)?)
}
