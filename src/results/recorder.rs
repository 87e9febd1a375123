//! Takes results in order, and keeps those of the chosen period.

use std::path::Path;
use std::sync::Arc;

use ampstream_grid::Span;
use ampstream_operators::{Engine, Results};

use super::rows::Rows;
use super::table::{Table, TableFiles};
use super::totals::Totals;

/// Writes the tables and adds up the totals.
pub struct Recorder {
    engine: Arc<Engine>,
    period: Span,
    rows: Rows,
    files: TableFiles,
    totals: Totals,
}

impl Recorder {
    /// Records the rows whose `time` lies in `period`, in files in `folder`.
    pub fn new(engine: Arc<Engine>, period: Span, folder: &Path) -> Self {
        Self {
            rows: Rows::new(&engine.grid),
            files: TableFiles::new(folder),
            totals: Totals::default(),
            engine,
            period,
        }
    }

    pub fn record(&mut self, results: &Results) -> anyhow::Result<()> {
        let Self { engine, period, rows, files, totals } = self;

        if let Some(rated) =
            results.rated.as_ref().filter(|rated| period.contains(rated.ratings.time))
        {
            files.write(Table::Ratings, &rows.ratings(&rated.ratings)?)?;
            files.write(Table::Scores, &rows.scores(rated.ratings.time, &results.scores)?)?;
            totals.add_ratings(&engine.grid, &rated.ratings);
        }
        if let Some(issue) = &results.issue {
            for hour in issue.forecast.span().hours().filter(|&hour| period.contains(hour)) {
                files.write(Table::Forecasts, &rows.forecast(&issue.forecast, hour)?)?;
            }
        }
        for (&policy, intervals) in &results.dispatches {
            for dispatch in intervals.iter().filter(|dispatch| period.contains(dispatch.time)) {
                files.write(Table::Dispatch, &rows.dispatch(policy, dispatch)?)?;
                files.write(Table::Costs, &rows.costs(policy, dispatch)?)?;
                files.write(Table::Shedding, &rows.shedding(policy, dispatch)?)?;
                totals.add_dispatch(policy, dispatch, engine.calendar.step_h());
            }
        }
        totals.set_tallies(results.tallies.iter().filter(|((time, _), _)| period.contains(*time)));
        totals.settle_before(engine.ledger.window_start(results.event.time()));
        Ok(())
    }

    pub fn finish(mut self) -> anyhow::Result<Totals> {
        self.files.close()?;
        Ok(self.totals)
    }
}
