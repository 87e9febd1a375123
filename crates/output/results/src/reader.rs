//! Reads a table back, by the names of its columns and whatever the order of its rows.

use std::array;
use std::fs::File;
use std::path::{Path, PathBuf};

use ampstream_grid::Time;
use anyhow::Context;
use arrow_array::cast::AsArray;
use arrow_array::types::{Float32Type, Float64Type, Int64Type, TimestampMicrosecondType};
use arrow_array::{ArrayRef, ArrowPrimitiveType, RecordBatch, RecordBatchReader};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{ParquetRecordBatchReader, ParquetRecordBatchReaderBuilder};

use crate::{Table, bad_input};

/// Rows that are decoded at once.
const BATCH_ROWS: usize = 1 << 16;

/// The chosen cells of one row. An empty number is NaN.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Row<'a, const TEXTS: usize, const NUMBERS: usize> {
    /// The start of its interval or hour.
    pub time: Time,
    /// When a forecast was issued. It is `time` in a table without issues.
    pub issued: Time,
    /// The cells of the text columns, in the order in which those were named.
    pub texts: [&'a str; TEXTS],
    /// The cells of the numeric columns, likewise.
    pub numbers: [f64; NUMBERS],
}

/// The files of a result folder's table, in the order of their rows.
pub(crate) fn parts(folder: &Path, table: Table) -> anyhow::Result<Vec<PathBuf>> {
    let path = folder.join(table.file_name());
    if !path.exists() {
        return Err(bad_input(format!("there is no {}", path.display())));
    }
    ampstream_case::Table::parts(&path).map_err(bad_input)
}

/// Visits all rows of a result folder's table, in order.
///
/// A later release may add a column to a live run's table. Its cells are empty in the parts before.
pub(crate) fn read<const TEXTS: usize, const NUMBERS: usize>(
    folder: &Path,
    table: Table,
    texts: [&str; TEXTS],
    numbers: [&str; NUMBERS],
    mut visit: impl FnMut(Row<'_, TEXTS, NUMBERS>),
) -> anyhow::Result<()> {
    let parts = parts(folder, table)?;
    let mut not_yet_added = [&texts[..], &numbers].concat();
    let names = [&["issued", "time"][..], &not_yet_added].concat();
    for (number, part) in (1..).zip(&parts) {
        let mut read = || {
            let batches = batches(part, |name| names.contains(&name))?;
            let schema = batches.schema();
            not_yet_added.retain(|name| number < parts.len() && schema.index_of(name).is_err());
            for batch in batches {
                Columns(batch?).visit(texts, numbers, &not_yet_added, &mut visit)?;
            }
            Ok(())
        };
        read().map_err(unreadable(part))?;
    }
    Ok(())
}

/// Blames a file for an error. It fits `map_err`.
pub fn unreadable(path: &Path) -> impl Fn(anyhow::Error) -> anyhow::Error {
    move |error| bad_input(format!("cannot read {}: {error}", path.display()))
}

/// The `wanted` columns of one file.
pub fn batches(
    part: &Path,
    wanted: impl Fn(&str) -> bool,
) -> anyhow::Result<ParquetRecordBatchReader> {
    let reader = ParquetRecordBatchReaderBuilder::try_new(File::open(part)?)?;
    let fields = reader.schema().fields().iter().enumerate();
    let chosen = fields.filter(|(_, field)| wanted(field.name())).map(|(index, _)| index);
    let chosen = ProjectionMask::roots(reader.parquet_schema(), chosen);
    Ok(reader.with_projection(chosen).with_batch_size(BATCH_ROWS).build()?)
}

/// Some rows of a table, by column.
pub struct Columns(pub RecordBatch);

impl Columns {
    /// Visits each row. The `absent` columns are taken to be empty.
    pub(crate) fn visit<const TEXTS: usize, const NUMBERS: usize>(
        &self,
        texts: [&str; TEXTS],
        numbers: [&str; NUMBERS],
        absent: &[&str],
        visit: &mut impl FnMut(Row<'_, TEXTS, NUMBERS>),
    ) -> anyhow::Result<()> {
        let times = self.times("time")?;
        let issues = self.0.column_by_name("issued").map(|_| self.times("issued")).transpose()?;
        let texts = texts.map(|name| match absent.contains(&name) {
            true => Ok(vec![""; times.len()]),
            false => self.texts(name),
        });
        let numbers = numbers.map(|name| match absent.contains(&name) {
            true => Ok(vec![f64::NAN; times.len()]),
            false => self.numbers(name),
        });
        let texts: Vec<_> = texts.into_iter().collect::<Result<_, _>>()?;
        let numbers: Vec<_> = numbers.into_iter().collect::<Result<_, _>>()?;
        for (row, &time) in times.iter().enumerate() {
            visit(Row {
                time,
                issued: issues.as_ref().unwrap_or(&times)[row],
                texts: array::from_fn(|column| texts[column][row]),
                numbers: array::from_fn(|column| numbers[column][row]),
            });
        }
        Ok(())
    }

    /// A column of times.
    pub fn times(&self, name: &str) -> anyhow::Result<Vec<Time>> {
        let micros = self.values::<TimestampMicrosecondType>(name)?;
        Ok(micros.iter().map(|micros| Time::from_unix_s(micros / 1_000_000)).collect())
    }

    /// A column of texts.
    pub fn texts(&self, name: &str) -> anyhow::Result<Vec<&str>> {
        self.column(name, |column| match column.as_string_opt::<i32>() {
            Some(texts) => Some(texts.iter().map(Option::unwrap_or_default).collect()),
            // As pandas and Polars write a table back.
            None => {
                Some(column.as_string_opt::<i64>()?.iter().map(Option::unwrap_or_default).collect())
            }
        })
    }

    /// A column without gaps, in the type that it is stored in.
    pub fn values<T: ArrowPrimitiveType>(&self, name: &str) -> anyhow::Result<&[T::Native]> {
        Ok(self.column(name, |column| column.as_primitive_opt::<T>())?.values())
    }

    fn numbers(&self, name: &str) -> anyhow::Result<Vec<f64>> {
        fn widened<T: ArrowPrimitiveType>(
            column: &ArrayRef,
            widen: impl Fn(T::Native) -> f64,
        ) -> Option<Vec<f64>> {
            let cells = column.as_primitive_opt::<T>()?.iter();
            Some(cells.map(|cell| cell.map_or(f64::NAN, &widen)).collect())
        }
        self.column(name, |column| {
            (widened::<Float64Type>(column, f64::from))
                .or_else(|| widened::<Float32Type>(column, f64::from))
                .or_else(|| widened::<Int64Type>(column, |whole| whole as f64))
        })
    }

    fn column<'a, A>(
        &'a self,
        name: &str,
        cast: impl FnOnce(&'a ArrayRef) -> Option<A>,
    ) -> anyhow::Result<A> {
        (self.0.column_by_name(name).and_then(cast))
            .with_context(|| format!("it lacks the column `{name}` as ampstream writes it"))
    }
}
