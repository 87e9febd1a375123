//! Finding the stray time that would stretch a replay over years of nothing.

use ampstream_grid::Time;

use super::source::Source;
use crate::limits;
use crate::problems::{Problem, Problems};

/// When a row was made, and its number.
type Mark = (Time, u64);

/// A table's runs of rows without a long gap, each as its first and last row.
#[derive(Clone, Debug)]
pub(super) struct Stretches {
    file_name: String,
    /// The column that says when a row was made.
    column: &'static str,
    runs: Vec<(Mark, Mark)>,
}

impl Stretches {
    pub fn new(source: &Source) -> Self {
        let column = if source.is_forecast { "issued" } else { "time" };
        Self { file_name: source.file.name.clone(), column, runs: Vec::new() }
    }

    /// Adds a row that was made no earlier than the last.
    pub fn push(&mut self, made: Time, row: u64) {
        match self.runs.last_mut() {
            Some((_, last)) if made.seconds_since(last.0) <= limits::GAP_S => *last = (made, row),
            _ => self.runs.push(((made, row), (made, row))),
        }
    }
}

/// Refuses each long gap that none of these tables fills, naming the rows on both sides.
pub(super) fn check<'a>(tables: impl Iterator<Item = &'a Stretches>) -> Result<(), Problems> {
    let mut stretches = Vec::new();
    for table in tables {
        stretches.extend(table.runs.iter().map(|&(first, last)| (first, last, table)));
    }
    stretches.sort_by_key(|&(first, ..)| first);
    let mut problems = Problems::default();
    let mut reached: Option<(Mark, &Stretches)> = None;
    for ((time, row), last, table) in stretches {
        if let Some(((before, before_row), before_table)) = reached
            && time.seconds_since(before) > limits::GAP_S
        {
            let cause = format!(
                "nothing lies between {before} ({}, row {before_row}) and {time}, \
                 a gap of over {} days: is one of the two mistyped?",
                before_table.file_name,
                limits::GAP_DAYS
            );
            let column = Some(table.column.to_owned());
            problems.add(&table.file_name, Problem { row: Some(row), column, cause });
        }
        if reached.is_none_or(|(mark, _)| last > mark) {
            reached = Some((last, table));
        }
    }
    problems.or(())
}
