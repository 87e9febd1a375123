//! All series tables as one stream.

use std::marker::PhantomData;
use std::sync::Arc;

use ampstream_grid::{AnySeries, Record, Series, SeriesSet};

use super::order::Ordered;
use super::source::Source;
use super::survey::Survey;
use crate::{Case, Problems};

/// The records of a case, ordered by [`Record::made`], then as in [`Survey::tables`], then by time.
///
/// A table gives one record for each issue and time that has readings, with its channels in order.
/// An error means that a file has changed since the survey, and ends the stream.
pub struct Records<S = Series> {
    tables: Vec<Head>,
    set: PhantomData<S>,
}

/// A table and its next record.
struct Head {
    table: Ordered,
    next: Option<Record<AnySeries>>,
}

impl Head {
    /// Takes the next record, and reads the one after it.
    fn advance(&mut self) -> Result<Option<Record<AnySeries>>, Problems> {
        let following = self.table.next().map(|row| row.record);
        if let Some(row) = self.table.disorder {
            let cause = "is out of time order, which it was not when the file was checked";
            self.table.rows.table.refuse_at(Some(row), None, cause);
        }
        self.table.rows.table.verdict()?;
        Ok(std::mem::replace(&mut self.next, following))
    }
}

impl<S: SeriesSet> Records<S> {
    pub(crate) fn of(case: &Case, survey: &Survey<S>) -> Result<Self, Problems> {
        let grid = Arc::new(case.grid.clone());
        let mut tables = Vec::new();
        for table in &survey.tables {
            let source = Source {
                file: table.file.clone(),
                series: table.series.into(),
                is_forecast: table.is_forecast,
                grid: Arc::clone(&grid),
                zone: case.calendar.zone().clone(),
            };
            let mut head = Head { table: Ordered::open(&source, table.is_in_order)?, next: None };
            head.advance()?;
            tables.push(head);
        }
        Ok(Self { tables, set: PhantomData })
    }
}

impl<S: SeriesSet> Iterator for Records<S> {
    type Item = Result<Record<S>, Problems>;

    fn next(&mut self) -> Option<Self::Item> {
        let heads = self.tables.iter_mut().filter(|head| head.next.is_some());
        let record = heads.min_by_key(|head| head.next.as_ref().map(Record::made))?.advance();
        if record.is_err() {
            self.tables.clear();
        }
        record.map(|record| record?.convert()).transpose()
    }
}
