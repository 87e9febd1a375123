//! The forecasts that the schedules were made with.

use std::collections::BTreeMap;
use std::path::Path;

use ampstream_case::Case;
use ampstream_grid::{Calendar, Quantile, Time, TimeRange};
use ampstream_interconnector::Interval;

use crate::change::Change;
use crate::lines::is_actual;
use crate::{Row, Table, reader};

/// When the schedules of a result folder were made.
pub struct Gates<'a> {
    /// Its days.
    pub calendar: &'a Calendar,
    /// How long before each of them its gate closed.
    pub gate_closure_h: u32,
    /// The edits of a live run, before each of which that may have been otherwise.
    pub changes: &'a [Change],
}

impl Gates<'_> {
    /// Visits the `levels` of lines' forecasts. The last visit of each line and hour is with the issue
    /// behind that hour's schedule: the last by gate closure, or at the start of a run the first of all.
    pub fn forecasts<const LEVELS: usize>(
        &self,
        folder: &Path,
        levels: [Quantile; LEVELS],
        mut visit: impl FnMut(Row<'_, 1, LEVELS>),
    ) -> anyhow::Result<()> {
        let mut issues = BTreeMap::new();
        reader::read(folder, Table::Forecasts, ["line"], levels.map(Quantile::name), |row| {
            let first = || (self.before(row.time), row.issued);
            let (gate, behind) = issues.entry(row.time).or_insert_with(first);
            if row.issued <= *gate {
                *behind = row.issued.max(*behind);
            }
            if row.issued == *behind {
                visit(row);
            }
        })
    }

    /// The gate closure for the day that holds `time`.
    fn before(&self, time: Time) -> Time {
        let gate = |hours: u32| self.calendar.day(time).start.plus_hours(-i64::from(hours));
        // An earlier gate that had already passed closed with the first hour after the edit.
        let mut since = Time::PLAUSIBLE.start;
        for change in self.changes {
            let Ok(edited) = self.calendar.parse(&change.time) else { continue };
            let closed = gate(change.earlier_gate_closure_h).max(since);
            if closed < edited {
                return closed;
            }
            since = self.calendar.hour(edited.plus_s(-1)).end;
        }
        gate(self.gate_closure_h).max(since)
    }
}

/// A line's intervals in a period that have a forecast from before their day's gate closure, each
/// with its actual rating, if it had one.
pub fn intervals(
    folder: &Path,
    case: &Case,
    line: &str,
    period: TimeRange,
) -> anyhow::Result<Vec<Interval>> {
    let mut ratings_mva = BTreeMap::new();
    reader::read(folder, Table::Ratings, ["line", "source"], ["mva"], |row| {
        let Row { time, texts: [id, source], numbers: [mva], .. } = row;
        if id == line && is_actual(source) && !mva.is_nan() {
            ratings_mva.insert(time, mva);
        }
    })?;

    let gates = Gates {
        calendar: &case.calendar,
        gate_closure_h: case.settings.gate_closure_h,
        changes: &[],
    };
    let mut levels = [Quantile::Q50; Quantile::COUNT];
    Quantile::all().for_each(|quantile| levels[quantile.index()] = quantile);
    let mut hours = BTreeMap::new();
    gates.forecasts(folder, levels, |Row { time, issued, texts: [id], numbers: mva }| {
        if id == line && issued <= gates.before(time) && !mva.iter().any(|mva| mva.is_nan()) {
            hours.insert(time, (issued, mva));
        }
    })?;

    let mut intervals = Vec::new();
    for (hour, (issued, quantiles_mva)) in hours {
        let times = case.calendar.hour(hour).steps(case.calendar.step_s());
        intervals.extend(times.filter(|&time| period.contains(time)).map(|time| Interval {
            time,
            issued,
            quantiles_mva,
            rating_mva: ratings_mva.get(&time).copied(),
        }));
    }
    Ok(intervals)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_day_has_the_gate_that_was_in_force() {
        let calendar = Calendar::new("UTC", 30).unwrap();
        let at = |text| calendar.parse(text).unwrap();
        let changes = [Change {
            time: "2024-05-02T14:30Z".into(),
            what: Vec::new(),
            earlier_gate_closure_h: 0,
        }];
        let gates = Gates { calendar: &calendar, gate_closure_h: 12, changes: &changes };
        let closed = ["2024-05-02", "2024-05-03", "2024-05-04"].map(|day| gates.before(at(day)));
        assert_eq!(closed, ["2024-05-02", "2024-05-02T15:00", "2024-05-03T12:00"].map(at));
    }
}
