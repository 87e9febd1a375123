//! One table's rows in time order, joined into a single record for each issue and time.

use std::collections::VecDeque;
use std::ops::Range;
use std::vec;

use ampstream_grid::{Record, Time};

use super::rows::{Row, Rows};
use super::source::Source;
use crate::limits;
use crate::problems::Problems;

/// The records of a table, which do not depend on the order or repetition of its rows.
pub(super) struct Ordered {
    pub rows: Rows,
    /// All rows, if they had to be sorted.
    sorted: Option<Sorted>,
    /// The first row that was made after those in `ready`.
    ahead: Option<Row>,
    ready: VecDeque<Row>,
    /// The row at which a table that was taken to be in order turned out not to be.
    pub disorder: Option<u64>,
}

impl Ordered {
    /// Streams the table if it `is_in_order`, and else sorts it in memory.
    pub fn open(source: &Source, is_in_order: bool) -> Result<Self, Problems> {
        let mut rows = Rows::open(source)?;
        let sorted = (!is_in_order).then(|| Sorted::of(source, &mut rows));
        let mut table = Self { rows, sorted, ahead: None, ready: VecDeque::new(), disorder: None };
        table.ahead = table.next_row();
        Ok(table)
    }

    fn next_row(&mut self) -> Option<Row> {
        match &mut self.sorted {
            Some(sorted) => sorted.next(),
            None => self.rows.next(),
        }
    }

    /// Readies the rows that were made at the next instant.
    fn gather(&mut self) {
        let Some(made) = self.ahead.as_ref().map(|row| row.record.made()) else { return };
        let mut group = Vec::new();
        while let Some(row) = self.ahead.take_if(|row| row.record.made() == made) {
            group.push(row);
            self.ahead = self.next_row();
        }
        if let Some(earlier) = self.ahead.take_if(|row| row.record.made() < made) {
            self.disorder = Some(earlier.number);
        }
        group.sort_by_key(|row| row.record.time);
        for rows in group.chunk_by_mut(|a, b| a.record.time == b.record.time) {
            let values = match rows {
                [only] => std::mem::take(&mut only.record.values),
                _ => self.join(rows),
            };
            let record = Record { values, ..rows[0].record };
            self.ready.push_back(Row { number: rows[0].number, record });
        }
    }

    /// The readings of rows for the same time, each once.
    fn join(&mut self, rows: &[Row]) -> Vec<(u32, f64)> {
        let mut readings = Vec::new();
        for row in rows {
            readings.extend(row.record.values.iter().map(|&(c, value)| (c, value, row.number)));
        }
        readings.sort_by_key(|&(channel, ..)| channel);
        readings.dedup_by(|&mut (channel, value, row), &mut (kept_channel, kept, kept_row)| {
            if channel == kept_channel && value != kept {
                let cause =
                    format!("{value} conflicts with {kept} in row {kept_row}, for one time");
                self.rows.table.refuse_at(Some(row), self.rows.column_of(channel), cause);
            }
            channel == kept_channel
        });
        readings.into_iter().map(|(channel, value, _)| (channel, value)).collect()
    }
}

impl Iterator for Ordered {
    type Item = Row;

    fn next(&mut self) -> Option<Row> {
        if self.ready.is_empty() {
            self.gather();
        }
        self.ready.pop_front()
    }
}

/// A whole table in memory, at twelve bytes a reading.
struct Sorted {
    series: ampstream_grid::AnySeries,
    is_forecast: bool,
    rows: vec::IntoIter<Stored>,
    channels: Vec<u32>,
    values: Vec<f64>,
}

struct Stored {
    made: Time,
    time: Time,
    number: u64,
    readings: Range<u32>,
}

impl Sorted {
    fn of(source: &Source, rows: &mut Rows) -> Self {
        let (mut stored, mut channels, mut values) = (Vec::new(), Vec::new(), Vec::new());
        while let Some(Row { number, record }) = rows.next() {
            let start = values.len() as u32;
            channels.extend(record.values.iter().map(|&(channel, _)| channel));
            values.extend(record.values.iter().map(|&(_, value)| value));
            let readings = start..values.len() as u32;
            stored.push(Stored { made: record.made(), time: record.time, number, readings });
            if values.len() > limits::UNSORTED_READINGS {
                let most = limits::UNSORTED_READINGS;
                rows.table
                    .give_up(format!("must be in time order, as it has over {most} readings"));
                stored.clear();
            }
        }
        stored.sort_unstable_by_key(|row| (row.made, row.number));
        let Source { series, is_forecast, .. } = *source;
        Self { series, is_forecast, rows: stored.into_iter(), channels, values }
    }
}

impl Iterator for Sorted {
    type Item = Row;

    fn next(&mut self) -> Option<Row> {
        let Stored { made, time, number, readings } = self.rows.next()?;
        let values = readings.map(|at| (self.channels[at as usize], self.values[at as usize]));
        let issued = self.is_forecast.then_some(made);
        let record = Record { series: self.series, issued, time, values: values.collect() };
        Some(Row { number, record })
    }
}
