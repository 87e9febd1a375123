//! Reads a result folder.

use std::path::Path;

use ampstream_results::folder::Folder;

use crate::{Error, Row, Summary, Table};

/// The result folder of a replay or of a live run. Its tables are plain Parquet, which any other
/// tool can read too.
pub struct Results(pub(crate) Folder);

impl Results {
    /// Opens a folder. One that a live run is writing is read up to its last checkpoint.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self, Error> {
        Folder::open(folder.as_ref()).map(Self).map_err(Error::of)
    }

    /// What the run covered, and what came of it. Its `Display` is what the command prints.
    pub fn summary(&self) -> &Summary {
        &self.0.summary
    }

    /// Whether the run made a table. One without cables has no [`Table::CableStates`], for example.
    pub fn has(&self, table: Table) -> bool {
        self.0.has(table)
    }

    /// Visits each row of a table whose `time` lies in the run's period, with its cells in the
    /// columns `texts` and `numbers`. The table is streamed, and need not fit in memory.
    pub fn read<const TEXTS: usize, const NUMBERS: usize>(
        &self,
        table: Table,
        texts: [&str; TEXTS],
        numbers: [&str; NUMBERS],
        visit: impl FnMut(Row<'_, TEXTS, NUMBERS>),
    ) -> Result<(), Error> {
        self.0.read(table, texts, numbers, visit).map_err(Error::of)
    }
}
