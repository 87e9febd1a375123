//! Studies of one cable on its own, from files.

use std::path::Path;

use ampstream_cable::{Candidate, Link, Sweep};
use ampstream_case::{Case, Problems, Survey, Table};
use ampstream_grid::{
    Calendar, Event, HOUR_S, Intervals, IntervalsState, Tick, Time, TimeRange, ticks,
};

const GREATEST_AMPS: f64 = 20_000.0;

/// Tries each overplanting under each strategy, on a case's observations in a `period`.
pub fn sweep(
    case: &Case,
    survey: &Survey,
    link: Link,
    period: TimeRange,
) -> Result<Vec<Candidate>, Problems> {
    let Case { grid, calendar, .. } = case;
    let mut sweep = Sweep::new(link);
    let (intervals, mut readings) =
        (Intervals::new(grid, calendar, 0, 0), IntervalsState::default());
    let records = case.records(survey)?;
    let observed = records.filter(|record| !record.as_ref().is_ok_and(|r| r.issued.is_some()));
    let range = TimeRange { end: period.end, ..survey.time_range().unwrap_or(period) };
    for tick in ticks(Event::within(range, calendar), observed.peekable()) {
        let Tick { records, event } = tick?;
        records.into_iter().for_each(|record| intervals.insert(&mut readings, record));
        if let Event::Close { interval, last } = event {
            let closing = intervals.close(&mut readings, interval.start, last);
            if period.contains(interval.start) {
                sweep.step(&closing.observed);
            }
        }
    }
    Ok(sweep.candidates())
}

/// Reads a table of `time` and `amps`, in time order, and logs its warnings. Each current holds until
/// the next row. The last lasts as long as the one before it, and an only row an hour.
pub fn read_currents(file: &Path, calendar: &Calendar) -> Result<Vec<(TimeRange, f64)>, Problems> {
    let (mut table, [time, amps]) = Table::open(file, ["time", "amps"], &[])?;
    let is_possible = |amps: f64| amps.abs() <= GREATEST_AMPS;
    let mut rows: Vec<(Time, f64)> = Vec::new();
    while table.next_row() {
        let start = match (table.time(time, calendar), rows.last()) {
            (Some(start), Some(&(before, _))) if start <= before => {
                table.refuse(time, format!("{start} is not after the row before, {before}"))
            }
            (start, _) => start,
        };
        let current = match table.number_among(amps, is_possible) {
            None if table.is_missing(amps) => table.refuse(amps, "needs a value"),
            Some(value) if !is_possible(value) => {
                table.refuse(amps, format!("is {value:?}, and must be within ±{GREATEST_AMPS}"))
            }
            current => current,
        };
        rows.extend(start.zip(current));
    }
    table.finish()?.iter().for_each(|warning| tracing::warn!("{warning}"));

    let mut length_s = HOUR_S;
    let held = rows.iter().enumerate().map(|(index, &(start, amps))| {
        if let Some((next, _)) = rows.get(index + 1) {
            length_s = next.seconds_since(start);
        }
        (TimeRange { start, end: start.plus_s(length_s) }, amps)
    });
    Ok(held.collect())
}
