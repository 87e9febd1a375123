//! One series table, read apart from the others.

use std::path::Path;
use std::sync::Arc;

use ampstream_grid::{AnySeries, Record};

use super::order::Ordered;
use super::source::Source;
use crate::folder::Folder;
use crate::table::TableFile;
use crate::{Case, Problems};

impl Case {
    /// Hands each record of a file laid out like its `ratings` table to `take`, in time order, and
    /// gives the warnings.
    pub fn read_ratings(
        &self,
        path: &Path,
        take: impl FnMut(Record),
    ) -> Result<Vec<String>, Problems> {
        self.read_apart(TableFile::at(path)?, AnySeries::Ratings, false, take)
    }

    /// All of `weather` or of `weather_forecast`, whatever the state of the other series.
    pub fn weather(&self, is_forecast: bool) -> Result<Vec<Record>, Problems> {
        let mut records = Vec::new();
        if let Some(file) =
            Folder::list(&self.folder)?.table(&AnySeries::Weather.table(is_forecast))?
        {
            self.read_apart(file, AnySeries::Weather, is_forecast, |record| records.push(record))?;
        }
        Ok(records)
    }

    fn read_apart(
        &self,
        file: TableFile,
        series: AnySeries,
        is_forecast: bool,
        mut take: impl FnMut(Record),
    ) -> Result<Vec<String>, Problems> {
        let (grid, zone) = (Arc::new(self.grid.clone()), self.calendar.zone().clone());
        let source = Source { file, series, is_forecast, grid, zone };
        let mut ordered = Ordered::open(&source, false)?;
        ordered.by_ref().for_each(|row| row.record.convert().into_iter().for_each(&mut take));
        ordered.rows.table.finish()
    }
}
