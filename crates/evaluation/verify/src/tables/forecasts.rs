//! Reads a table of forecasts into a verifier, and accounts for every row.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use ampstream_case::{Case, Names, Problems, Table};
use ampstream_grid::{HOUR_S, Time, TimeRange};
use serde::Serialize;

use super::Selection;
use crate::{Fate, Forecast, Level, Levels, Verifier, lead_h};

/// How many times its line's static rating a forecast may be, either side of zero.
const GREATEST_MULTIPLE: f64 = 100.0;
const LONGEST_LEAD_H: i64 = 366 * 24;
const NAMING: &str = "name a quantile by two digits of percent, like q05, q50 or q02_5";

/// What became of the rows. Each is counted once between `scored` and `no_outcome`.
#[derive(Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Rows {
    /// All of them.
    pub read: u64,
    /// Those held against an actual rating.
    pub scored: u64,
    /// Those that the [`Selection`] leaves out.
    pub not_selected: u64,
    /// Those of a line that the case lacks.
    pub unknown_line: u64,
    /// Those whose time is before their issue.
    pub before_issue: u64,
    /// Those with an empty quantile.
    pub incomplete: u64,
    /// Those with no actual rating.
    pub no_outcome: u64,
    /// Those of the scored in which a quantile lies above a higher one.
    pub crossing: u64,
    /// The lines that the case lacks.
    pub unknown_lines: BTreeSet<String>,
}

/// One file of the table.
struct Part {
    table: Table,
    issued: usize,
    time: usize,
    line: usize,
    quantiles: BTreeMap<Level, usize>,
}

impl Part {
    fn open(path: &Path) -> Result<Self, Problems> {
        let (mut table, [issued, time, line]) = Table::open(path, ["issued", "time", "line"], &[])?;
        let mut quantiles = BTreeMap::new();
        let mut unread = Vec::new();
        for (column, heading) in table.other_columns() {
            match Level::named(&heading) {
                Some(level) if quantiles.insert(level, column).is_some() => {
                    table.refuse_at(None, Some(column), "appears twice");
                }
                Some(_) => {}
                None if is_q_and_number(&heading) => table.refuse_at(None, Some(column), NAMING),
                None => unread.push(heading),
            }
        }
        if quantiles.is_empty() {
            table.give_up(format!("has no column of quantiles: {NAMING}"));
        }
        table.warn_of_unread(unread);
        table.verdict()?;
        Ok(Self { table, issued, time, line, quantiles })
    }

    fn levels(&self) -> Levels {
        self.quantiles.keys().copied().collect()
    }
}

fn is_q_and_number(heading: &str) -> bool {
    let number = heading.strip_prefix(['q', 'Q']).map(|rest| rest.replace('_', "."));
    number.is_some_and(|number| number.parse::<f64>().is_ok())
}

pub struct Reader<'a> {
    case: &'a Case,
    lines: &'a Names,
    selection: &'a Selection,
    parts: &'a [PathBuf],
    pub levels: Levels,
    /// How long a row holds: an hour, unless the table's times are finer.
    pub row_s: i64,
    pub rows: Rows,
}

impl<'a> Reader<'a> {
    pub fn open(
        case: &'a Case,
        lines: &'a Names,
        selection: &'a Selection,
        parts: &'a [PathBuf],
    ) -> Result<Self, Problems> {
        let levels = Part::open(&parts[0])?.levels();
        let row_s = row_s(case, parts)?;
        Ok(Self { case, lines, selection, parts, levels, row_s, rows: Rows::default() })
    }

    pub fn feed(&mut self, verifier: &mut Verifier) -> Result<(), Problems> {
        let mut mva = Vec::new();
        for path in self.parts {
            let mut part = Part::open(path)?;
            if part.levels() != self.levels {
                let first = self.parts[0].display();
                part.table.give_up(format!("has other quantiles than {first}"));
            }
            while part.table.next_row() {
                self.rows.read += 1;
                self.row(&mut part, &mut mva, verifier);
            }
            part.table.finish()?.iter().for_each(|warning| tracing::warn!("{warning}"));
        }
        Ok(())
    }

    fn row(&mut self, part: &mut Part, mva: &mut Vec<f64>, verifier: &mut Verifier) {
        let Some((issued, time)) = self.times(part) else { return };
        let range = TimeRange { start: time, end: time.plus_s(self.row_s) };
        let Some(range) = self.selection.of(&self.case.calendar, issued, range) else {
            return self.rows.not_selected += 1;
        };
        let Some(id) = part.table.text(part.line) else { return };
        let Some(line) = self.lines.find(&id) else {
            self.rows.unknown_lines.insert(id);
            return self.rows.unknown_line += 1;
        };
        if time < issued {
            return self.rows.before_issue += 1;
        }
        self.quantiles(part, line, mva);
        if mva.len() < part.quantiles.len() {
            return self.rows.incomplete += 1;
        }

        let mut is_scored = false;
        for time in range.steps(self.case.calendar.step_s()) {
            match verifier.add(Forecast { issued, time, line, mva }) {
                Fate::Scored => is_scored = true,
                Fate::NoOutcome => {}
                Fate::Duplicate => {
                    let cause = "has the same issue, time and line as an earlier row: keep one";
                    return part.table.refuse_at(Some(part.table.row()), None, cause);
                }
            }
        }
        self.rows.scored += u64::from(is_scored);
        self.rows.no_outcome += u64::from(!is_scored);
        self.rows.crossing += u64::from(is_scored && !mva.is_sorted());
    }

    /// The row's issue and time.
    fn times(&self, Part { table, issued, time: column, .. }: &mut Part) -> Option<(Time, Time)> {
        let calendar = &self.case.calendar;
        let (issued, time) = table.time(*issued, calendar).zip(table.time(*column, calendar))?;
        if calendar.interval(time).start != time {
            let minutes = self.case.settings.step_minutes;
            let cause =
                format!("{time} does not start one of the case's {minutes}-minute intervals");
            return table.refuse(*column, cause);
        }
        if lead_h(issued, time) > LONGEST_LEAD_H {
            return table.refuse(*column, format!("{time} is over a year after its issue"));
        }
        Some((issued, time))
    }

    /// Fills `mva` with those of the row's quantiles that are there and sound.
    fn quantiles(&self, part: &mut Part, line: usize, mva: &mut Vec<f64>) {
        let static_mva = self.case.grid.lines[line].static_mva;
        mva.clear();
        mva.extend(part.quantiles.values().filter_map(|&column| {
            let value = part.table.number(column)?;
            if value.abs() <= GREATEST_MULTIPLE * static_mva {
                return Some(value);
            }
            let cause = format!(
                "{value:?} MVA is over {GREATEST_MULTIPLE} times the static {static_mva} MVA: \
                 is it in another unit?"
            );
            part.table.refuse(column, cause)
        }));
    }
}

/// The longest step that divides the hour and on which all the table's times lie.
fn row_s(case: &Case, parts: &[PathBuf]) -> Result<i64, Problems> {
    let calendar = &case.calendar;
    let mut row_s = HOUR_S;
    for path in parts {
        let Part { mut table, time, .. } = Part::open(path)?;
        while row_s > calendar.step_s() && table.next_row() {
            let Some(time) = table.time(time, calendar) else { continue };
            let past_hour_s =
                calendar.interval(time).start.seconds_since(calendar.hour(time).start);
            row_s = greatest_common_divisor(row_s, past_hour_s);
        }
    }
    Ok(row_s)
}

fn greatest_common_divisor(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
