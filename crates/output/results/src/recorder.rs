//! Takes results in order, and keeps those of the chosen period.

use std::sync::Arc;

use ampstream_grid::{GridChange, TimeRange};
use ampstream_operators::state::Configuration;
use ampstream_operators::{Engine, EventResults};
use serde::{Deserialize, Serialize};

use crate::files::TableSink;
use crate::held::Held;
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
    held: Held,
    /// What was issued on an earlier grid is written as it was issued.
    held_earlier: Vec<Earlier>,
}

/// What is held of an earlier grid, with the identifiers of that grid.
#[derive(Clone, Serialize, Deserialize)]
struct Earlier {
    lines: Vec<String>,
    buses: Vec<String>,
    held: Held,
}

impl RecorderState {
    /// Prepares for the rows of an edited case, where those so far were made under `before`.
    pub fn carry_over(&mut self, before: &Configuration, change: &GridChange) {
        if !(change.lines.is_identity() && change.buses.is_identity()) {
            self.held_earlier.push(Earlier {
                lines: before.grid.lines.iter().map(|line| line.id.clone()).collect(),
                buses: before.grid.buses.iter().map(|bus| bus.id.clone()).collect(),
                held: std::mem::take(&mut self.held),
            });
        }
    }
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
    pub fn record(
        &mut self,
        results: &EventResults,
        tables: &mut impl TableSink,
    ) -> anyhow::Result<()> {
        let Self { engine, period, hourly_forecasts, ids, state } = self;
        let mut write = |ids: &Ids, held: &mut Held, results: &EventResults| {
            let closed = results.rated.as_ref().map(|rated| rated.ratings.time);
            let due = Due {
                forecasts: held.forecasts_due(*period),
                margins: held.margins_due(*period, results.event.time()),
                scores: closed.filter(|&time| period.contains(time)).zip(Some(&results.scores)),
                engine,
                ids,
                results,
                period: *period,
                hourly_forecasts: *hourly_forecasts,
                full_precision: false,
            };
            Table::ALL.into_iter().try_for_each(|table| {
                table.rows(&due)?.into_iter().try_for_each(|batch| tables.write(table, batch))
            })
        };

        for Earlier { lines, buses, held } in &mut state.held_earlier {
            write(&Ids::named(lines, buses), held, &EventResults::of(results.event))?;
        }
        state.held_earlier.retain(|earlier| !earlier.held.is_empty());

        let Held { forecasts, margins } = &mut state.held;
        let kept = results.issue.iter().filter(|issue| *hourly_forecasts || issue.plan.is_some());
        forecasts.extend(kept.map(|issue| (issue.clone(), issue.forecast.issued)));
        margins.extend(results.margins.iter().flat_map(|margins| margins.hours.iter().cloned()));
        write(ids, &mut state.held, results)?;
        self.add_to_totals(results);
        Ok(())
    }

    fn add_to_totals(&mut self, results: &EventResults) {
        let Self { engine, period, state: RecorderState { totals, .. }, .. } = self;
        let step_h = engine.calendar.step_h();
        if let Some(rated) =
            results.rated.as_ref().filter(|rated| period.contains(rated.ratings.time))
        {
            totals.add_ratings(&engine.grid, &rated.ratings);
            totals.assets.add(&engine.grid, &rated.assessment);
        }
        for (&policy, intervals) in &results.dispatches {
            for dispatch in intervals.iter().filter(|dispatch| period.contains(dispatch.time)) {
                totals.add_dispatch(policy, dispatch, step_h);
            }
        }
        let operations = results.exports.iter().flat_map(|exports| &exports.operations);
        for operation in operations.filter(|operation| period.contains(operation.time)) {
            totals.add_operation(engine, operation);
        }
        if let Some(exports) =
            results.exports.as_ref().filter(|_| period.contains(results.event.time()))
        {
            totals.assets.add_suspects(&engine.grid, &exports.suspects);
        }
        totals.set_tallies(results.tallies.iter().filter(|((time, _), _)| period.contains(*time)));
        totals.settle_before(engine.ledger.window_start(results.event.time()));
    }
}
