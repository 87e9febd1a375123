//! Takes results in order, and keeps those of the chosen period.

use std::collections::VecDeque;
use std::sync::Arc;

use ampstream_grid::{Time, TimeRange};
use ampstream_margins::HourMargins;
use ampstream_offshore::Exports;
use ampstream_operators::{Engine, Issue, Results};
use serde::{Deserialize, Serialize};

use super::rows::{Rows, cables};
use super::table::{Table, TableSink};
use super::totals::Totals;

/// Writes the tables and adds up the totals.
pub struct Recorder {
    engine: Arc<Engine>,
    period: TimeRange,
    hourly_forecasts: bool,
    rows: Rows,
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
        Self { rows: Rows::new(&engine.grid), engine, period, hourly_forecasts, state }
    }

    /// What a checkpoint must keep.
    pub fn state(&self) -> &RecorderState {
        &self.state
    }

    /// Writes one event's rows, and adds them to the totals.
    pub fn record(&mut self, results: &Results, tables: &mut impl TableSink) -> anyhow::Result<()> {
        let issue =
            results.issue.as_ref().filter(|issue| self.hourly_forecasts || issue.plan.is_some());
        self.record_forecasts(issue, tables)?;
        if let Some(series) = &results.series
            && issue.is_some()
            && self.period.contains(series.issued)
        {
            tables.write(Table::RatingSeries, self.rows.series(series)?)?;
        }
        self.record_ratings(results, tables)?;
        self.record_margins(results, tables)?;
        self.record_dispatches(results, tables)?;
        if let Some(exports) = &results.exports {
            self.record_cables(exports, tables)?;
        }
        let tallies = results.tallies.iter().filter(|((time, _), _)| self.period.contains(*time));
        self.state.totals.set_tallies(tallies);
        self.state.totals.settle_before(self.engine.ledger.window_start(results.event.time()));
        Ok(())
    }

    fn record_ratings(
        &mut self,
        results: &Results,
        tables: &mut impl TableSink,
    ) -> anyhow::Result<()> {
        let Self { engine, period, rows, state, .. } = self;
        for revision in results.revisions(&engine.grid) {
            tables.write(Table::Revisions, rows.revision(&revision)?)?;
        }
        let rated = results.rated.as_ref().filter(|rated| period.contains(rated.ratings.time));
        let Some(rated) = rated else { return Ok(()) };
        tables.write(
            Table::Ratings,
            rows.ratings(&rated.ratings, rated.limited_by(&engine.rater))?,
        )?;
        if let Some(emergencies) = &results.emergencies {
            let minutes = engine.rater.emergency_minutes();
            tables.write(Table::EmergencyRatings, rows.emergencies(emergencies, minutes)?)?;
        }
        state.totals.add_ratings(&engine.grid, &rated.ratings);
        tables.write(Table::Scores, rows.scores(rated.ratings.time, &results.scores)?)
    }

    /// An hour's margins are written when it opens, so that a run may end at any hour.
    fn record_margins(
        &mut self,
        results: &Results,
        tables: &mut impl TableSink,
    ) -> anyhow::Result<()> {
        let waiting = &mut self.state.margins;
        waiting.extend(results.margins.iter().flat_map(|margins| margins.hours.iter().cloned()));
        while let Some(hour) = waiting.pop_front_if(|hour| hour.time <= results.event.time()) {
            if self.period.contains(hour.time) {
                tables.write(Table::LineMargins, self.rows.line_margins(&hour)?)?;
                tables.write(Table::LoadMargins, self.rows.load_margins(&hour)?)?;
            }
        }
        Ok(())
    }

    fn record_dispatches(
        &mut self,
        results: &Results,
        tables: &mut impl TableSink,
    ) -> anyhow::Result<()> {
        let Self { engine, period, rows, state, .. } = self;
        for (&policy, intervals) in &results.dispatches {
            for dispatch in intervals.iter().filter(|dispatch| period.contains(dispatch.time)) {
                tables.write(Table::Dispatch, rows.dispatch(policy, dispatch)?)?;
                tables.write(Table::Costs, rows.costs(policy, dispatch)?)?;
                tables.write(Table::Shedding, rows.shedding(policy, dispatch)?)?;
                tables.write(Table::Flows, rows.flows(policy, dispatch)?)?;
                tables.write(Table::NodalPrices, rows.nodal_prices(policy, dispatch)?)?;
                if engine.n_minus_1 {
                    tables.write(Table::Overloads, rows.overloads(policy, dispatch)?)?;
                }
                state.totals.add_dispatch(policy, dispatch, engine.calendar.step_h());
            }
        }
        Ok(())
    }

    fn record_cables(
        &mut self,
        exports: &Exports,
        tables: &mut impl TableSink,
    ) -> anyhow::Result<()> {
        let Engine { grid, calendar, .. } = &*self.engine;
        for operation in exports.operations.iter().filter(|each| self.period.contains(each.time)) {
            tables.write(Table::CableStates, cables::states(grid, operation)?)?;
            self.state.totals.add_operation(operation, calendar.step_h());
        }
        for outlook in exports.outlooks.iter().filter(|each| self.period.contains(each.issued)) {
            tables.write(Table::CableRatings, cables::ratings(grid, outlook)?)?;
            if self.hourly_forecasts || exports.is_gate_closure {
                tables.write(Table::CableForecasts, cables::forecasts(grid, outlook)?)?;
            }
        }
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
