//! Takes results in order, and keeps those of the chosen period.

use std::sync::Arc;

use ampstream_grid::{Span, Time};
use ampstream_operators::{Engine, Issue, Results};
use serde::{Deserialize, Serialize};

use super::rows::Rows;
use super::table::{Table, TableSink};
use super::totals::Totals;

/// Writes the tables and adds up the totals.
pub struct Recorder {
    engine: Arc<Engine>,
    period: Span,
    hourly_forecasts: bool,
    rows: Rows,
    state: RecorderState,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct RecorderState {
    pub totals: Totals,
    /// Forecasts that reach beyond the period, each with its first hour that is not written.
    /// A run that is resumed with a later end writes the rest.
    unfinished: Vec<(Arc<Issue>, Time)>,
}

impl Recorder {
    /// Records the rows whose `time` lies in `period`. Of the forecasts it keeps those behind a
    /// schedule, or all with `hourly_forecasts`; and the whole series of each that is issued in it.
    pub fn new(
        engine: Arc<Engine>,
        period: Span,
        hourly_forecasts: bool,
        state: RecorderState,
    ) -> Self {
        Self { rows: Rows::new(&engine.grid), engine, period, hourly_forecasts, state }
    }

    pub fn state(&self) -> &RecorderState {
        &self.state
    }

    pub fn record(&mut self, results: &Results, tables: &mut impl TableSink) -> anyhow::Result<()> {
        let issue =
            results.issue.as_ref().filter(|issue| self.hourly_forecasts || issue.plan.is_some());
        self.record_forecasts(issue, tables)?;
        let Self { engine, period, rows, state: RecorderState { totals, .. }, .. } = self;

        if let Some(rated) =
            results.rated.as_ref().filter(|rated| period.contains(rated.ratings.time))
        {
            tables.write(
                Table::Ratings,
                rows.ratings(&rated.ratings, rated.limited_by(&engine.rater))?,
            )?;
            if let Some(emergencies) = &results.emergencies {
                let minutes = engine.rater.emergency_minutes();
                tables.write(Table::EmergencyRatings, rows.emergencies(emergencies, minutes)?)?;
            }
            tables.write(Table::Scores, rows.scores(rated.ratings.time, &results.scores)?)?;
            totals.add_ratings(&engine.grid, &rated.ratings);
        }
        if let Some(series) = &results.series
            && issue.is_some()
            && period.contains(series.issued)
        {
            tables.write(Table::RatingSeries, rows.series(series)?)?;
        }
        for revision in results.revisions(&engine.grid) {
            tables.write(Table::Revisions, rows.revision(&revision)?)?;
        }
        for (&policy, intervals) in &results.dispatches {
            for dispatch in intervals.iter().filter(|dispatch| period.contains(dispatch.time)) {
                tables.write(Table::Dispatch, rows.dispatch(policy, dispatch)?)?;
                tables.write(Table::Costs, rows.costs(policy, dispatch)?)?;
                tables.write(Table::Shedding, rows.shedding(policy, dispatch)?)?;
                totals.add_dispatch(policy, dispatch, engine.calendar.step_h());
            }
        }
        totals.set_tallies(results.tallies.iter().filter(|((time, _), _)| period.contains(*time)));
        totals.settle_before(engine.ledger.window_start(results.event.time()));
        Ok(())
    }

    fn record_forecasts(
        &mut self,
        kept: Option<&Arc<Issue>>,
        tables: &mut impl TableSink,
    ) -> anyhow::Result<()> {
        let unfinished = &mut self.state.unfinished;
        unfinished.extend(kept.map(|issue| (issue.clone(), issue.forecast.issued)));
        for (issue, next) in unfinished.iter_mut() {
            while *next < issue.forecast.span().end.min(self.period.end) {
                if self.period.contains(*next) {
                    tables.write(Table::Forecasts, self.rows.forecast(&issue.forecast, *next)?)?;
                }
                *next = next.plus_hours(1);
            }
        }
        unfinished.retain(|(issue, next)| issue.forecast.span().contains(*next));
        Ok(())
    }
}
