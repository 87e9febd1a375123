//! Takes results in order, and keeps those of the chosen period.

use std::collections::VecDeque;
use std::sync::Arc;

use ampstream_grid::{Time, TimeRange};
use ampstream_margins::HourMargins;
use ampstream_operators::{Engine, Issue, Results};
use serde::{Deserialize, Serialize};

use crate::files::TableSink;
use crate::outputs::{Due, Ids, Table};
use crate::totals::Totals;

/// Writes the tables and adds up the totals.
pub struct Recorder {
    engine: Arc<Engine>,
    period: TimeRange,
    hourly_forecasts: bool,
    ids: Ids,
    state: RecorderState,
}

/// What a [`Recorder`] carries from one event to the next.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct RecorderState {
    /// The sums behind the summary.
    pub totals: Totals,
    /// Forecasts that reach beyond the period, each with its first hour that is not written.
    /// A run that is resumed with a later end writes the rest.
    unfinished: Vec<(Arc<Issue>, Time)>,
    /// Those of hours that have not opened yet.
    margins: VecDeque<HourMargins>,
}

impl Recorder {
    /// Records the rows whose `time` lies in `period`. Of the forecasts it keeps those behind a
    /// schedule, or all with `hourly_forecasts`; and the whole series of each that is issued in it.
    pub fn new(
        engine: Arc<Engine>,
        period: TimeRange,
        hourly_forecasts: bool,
        state: RecorderState,
    ) -> Self {
        Self { ids: Ids::new(&engine.grid), engine, period, hourly_forecasts, state }
    }

    /// What a checkpoint must keep.
    pub fn state(&self) -> &RecorderState {
        &self.state
    }

    /// Writes one event's rows, and adds them to the totals.
    pub fn record(&mut self, results: &Results, tables: &mut impl TableSink) -> anyhow::Result<()> {
        let closed = results.rated.as_ref().map(|rated| rated.ratings.time);
        let due = Due {
            forecasts: self.forecasts_due(results),
            margins: self.margins_due(results),
            scores: closed.filter(|&time| self.period.contains(time)).zip(Some(&results.scores)),
            engine: &self.engine,
            ids: &self.ids,
            results,
            period: self.period,
            hourly_forecasts: self.hourly_forecasts,
            full_precision: false,
        };
        for table in Table::ALL {
            table.rows(&due)?.into_iter().try_for_each(|batch| tables.write(table, batch))?;
        }
        self.add_to_totals(results);
        Ok(())
    }

    /// A forecast's hours are written as far as the period reaches.
    fn forecasts_due(&mut self, results: &Results) -> Vec<(Arc<Issue>, Time)> {
        let kept =
            results.issue.iter().filter(|issue| self.hourly_forecasts || issue.plan.is_some());
        let (unfinished, mut due) = (&mut self.state.unfinished, Vec::new());
        unfinished.extend(kept.map(|issue| (issue.clone(), issue.forecast.issued)));
        for (issue, next) in unfinished.iter_mut() {
            while *next < issue.forecast.time_range().end.min(self.period.end) {
                if self.period.contains(*next) {
                    due.push((issue.clone(), *next));
                }
                *next = next.plus_hours(1);
            }
        }
        unfinished.retain(|(issue, next)| issue.forecast.time_range().contains(*next));
        due
    }

    /// An hour's margins are written when it opens, so that a run may end at any hour.
    fn margins_due(&mut self, results: &Results) -> Vec<HourMargins> {
        let waiting = &mut self.state.margins;
        waiting.extend(results.margins.iter().flat_map(|margins| margins.hours.iter().cloned()));
        let opened =
            std::iter::from_fn(|| waiting.pop_front_if(|hour| hour.time <= results.event.time()));
        opened.filter(|hour| self.period.contains(hour.time)).collect()
    }

    fn add_to_totals(&mut self, results: &Results) {
        let Self { engine, period, state: RecorderState { totals, .. }, .. } = self;
        let step_h = engine.calendar.step_h();
        if let Some(rated) =
            results.rated.as_ref().filter(|rated| period.contains(rated.ratings.time))
        {
            totals.add_ratings(&engine.grid, &rated.ratings);
        }
        for (&policy, intervals) in &results.dispatches {
            for dispatch in intervals.iter().filter(|dispatch| period.contains(dispatch.time)) {
                totals.add_dispatch(policy, dispatch, step_h);
            }
        }
        let operations = results.exports.iter().flat_map(|exports| &exports.operations);
        for operation in operations.filter(|operation| period.contains(operation.time)) {
            totals.add_operation(operation, step_h);
        }
        totals.set_tallies(results.tallies.iter().filter(|((time, _), _)| period.contains(*time)));
        totals.settle_before(engine.ledger.window_start(results.event.time()));
    }
}
