//! Reads a result folder back, from a replay or from a live run, even while that goes on.

use std::array;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use ampstream_grid::{Calendar, Time, TimeRange};
use anyhow::{Context, ensure};
use arrow_array::cast::AsArray;
use arrow_array::types::{Float32Type, Float64Type, Int64Type, TimestampMicrosecondType};
use arrow_array::{ArrayRef, ArrowPrimitiveType, RecordBatch};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{ParquetRecordBatchReader, ParquetRecordBatchReaderBuilder};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::{FORMAT, LAYOUT, Layout, SUMMARY, Summary, Table};
use crate::bad_input;

/// Rows that are decoded at once.
const BATCH_ROWS: usize = 1 << 16;

pub struct Folder {
    pub path: PathBuf,
    pub summary: Summary,
    pub calendar: Calendar,
    pub period: TimeRange,
}

/// The chosen cells of one row. An empty number is NaN.
pub struct Row<'a, const TEXTS: usize, const NUMBERS: usize> {
    pub time: Time,
    /// It is `time` in a table without issues.
    pub issued: Time,
    pub texts: [&'a str; TEXTS],
    pub numbers: [f64; NUMBERS],
}

impl Folder {
    pub fn open(path: &Path) -> anyhow::Result<Self> {
        let open = || -> anyhow::Result<_> {
            let summary: Summary = read_json(&path.join(SUMMARY))?;
            let calendar = Calendar::new(&summary.time_zone, summary.step_minutes)?;
            let (start, end) = (&summary.period.from, &summary.period.to);
            let period = TimeRange { start: calendar.parse(start)?, end: calendar.parse(end)? };
            ensure!(period.start < period.end, "its period is empty");
            Ok(Self { path: path.to_owned(), summary, calendar, period })
        };
        open().map_err(|error| {
            bad_input(format!("{} is no result folder: {SUMMARY}: {error}", path.display()))
        })
    }

    /// There is none in the folders of the first release.
    pub fn layout(&self) -> anyhow::Result<Option<Layout>> {
        let path = self.path.join(LAYOUT);
        path.exists().then(|| read_json(&path)).transpose().map_err(unreadable(&path))
    }

    pub fn has(&self, table: Table) -> bool {
        self.path.join(table.file_name()).exists()
    }

    /// The files of a table, in the order of their rows.
    pub fn parts(&self, table: Table) -> anyhow::Result<Vec<PathBuf>> {
        let path = self.path.join(table.file_name());
        if !self.has(table) {
            return Err(bad_input(format!("there is no {}", path.display())));
        }
        ampstream_case::Table::parts(&path).map_err(bad_input)
    }

    /// Visits the rows of a table that lie in the summary's period, in order.
    pub fn read<const TEXTS: usize, const NUMBERS: usize>(
        &self,
        table: Table,
        texts: [&str; TEXTS],
        numbers: [&str; NUMBERS],
        mut visit: impl FnMut(Row<'_, TEXTS, NUMBERS>),
    ) -> anyhow::Result<()> {
        let names = [&["issued", "time"][..], &texts, &numbers].concat();
        let mut read = |part: &Path| -> anyhow::Result<()> {
            for batch in batches(part, |name| names.contains(&name))? {
                let batch = Columns(batch?);
                let times = batch.times("time")?;
                let issues = batch.0.column_by_name("issued").map(|_| batch.times("issued"));
                let issues = issues.transpose()?;
                let texts: Vec<_> =
                    texts.iter().map(|name| batch.texts(name)).collect::<Result<_, _>>()?;
                let numbers: Vec<_> =
                    numbers.iter().map(|name| batch.numbers(name)).collect::<Result<_, _>>()?;
                for (row, &time) in times.iter().enumerate() {
                    if self.period.contains(time) {
                        visit(Row {
                            time,
                            issued: issues.as_ref().unwrap_or(&times)[row],
                            texts: array::from_fn(|column| texts[column][row]),
                            numbers: array::from_fn(|column| numbers[column][row]),
                        });
                    }
                }
            }
            Ok(())
        };
        self.parts(table)?.iter().try_for_each(|part| read(part).map_err(unreadable(part)))
    }
}

/// Blames a file for an error. It fits `map_err`.
pub fn unreadable(path: &Path) -> impl Fn(anyhow::Error) -> anyhow::Error {
    move |error| bad_input(format!("cannot read {}: {error}", path.display()))
}

fn read_json<T: DeserializeOwned>(path: &Path) -> anyhow::Result<T> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
    }
    let text = fs::read_to_string(path)?;
    let json = text.trim_start_matches('\u{feff}');
    let Versioned { format } = serde_json::from_str(json)?;
    ensure!(format == FORMAT, "it has format {format}, and this ampstream reads {FORMAT}");
    Ok(serde_json::from_str(json)?)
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
    pub fn times(&self, name: &str) -> anyhow::Result<Vec<Time>> {
        let micros = self.values::<TimestampMicrosecondType>(name)?;
        Ok(micros.iter().map(|micros| Time::from_unix_s(micros / 1_000_000)).collect())
    }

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
