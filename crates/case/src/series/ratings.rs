//! A table of measured ratings, read apart from the other series.

use std::path::Path;
use std::sync::Arc;

use ampstream_grid::{Record, Series};

use super::order::Ordered;
use super::rows::Source;
use crate::table::TableFile;
use crate::{Case, Problems};

impl Case {
    /// Hands each record of a file laid out like its `ratings` table to `take`, in time order, and
    /// gives the warnings.
    pub fn read_ratings(
        &self,
        path: &Path,
        mut take: impl FnMut(Record),
    ) -> Result<Vec<String>, Problems> {
        let source = Source {
            file: TableFile::at(path)?,
            series: Series::Ratings,
            is_forecast: false,
            grid: Arc::new(self.grid.clone()),
            zone: self.calendar.zone().clone(),
        };
        let mut ordered = Ordered::open(&source, false)?;
        ordered.by_ref().for_each(|row| take(row.record));
        ordered.rows.table.finish()
    }
}
