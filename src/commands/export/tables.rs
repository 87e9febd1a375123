//! Reads the rows of one moment back from a result folder.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use ampstream_grid::{Calendar, Time};
use anyhow::Context;
use arrow_array::cast::AsArray;
use arrow_array::types::TimestampMicrosecondType;
use arrow_array::{ArrayRef, ArrowPrimitiveType, BooleanArray, RecordBatch};
use arrow_select::concat::concat_batches;
use arrow_select::filter::filter_record_batch;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use serde::Deserialize;

use crate::failure::bad_input;
use crate::results::{SUMMARY, Table};

/// Rows that are decoded at once.
const BATCH_ROWS: usize = 1 << 16;

/// A result folder, from a replay or a live run.
pub struct Folder<'a> {
    path: &'a Path,
    pub calendar: Calendar,
}

/// The rows of a table that share one time.
pub struct Moment {
    pub time: Time,
    rows: RecordBatch,
}

impl<'a> Folder<'a> {
    pub fn open(path: &'a Path) -> anyhow::Result<Self> {
        #[derive(Deserialize)]
        struct Summary {
            time_zone: String,
            step_minutes: u32,
        }
        let calendar = || -> anyhow::Result<_> {
            let summary: Summary = serde_json::from_slice(&fs::read(path.join(SUMMARY))?)?;
            Ok(Calendar::new(&summary.time_zone, summary.step_minutes)?)
        };
        let calendar = calendar().map_err(|error| {
            bad_input(format!("{} is no result folder: {SUMMARY}: {error}", path.display()))
        })?;
        Ok(Self { path, calendar })
    }

    /// The rows with the latest `key` that is not after `until`.
    pub fn latest(&self, table: Table, key: &str, until: Time) -> anyhow::Result<Moment> {
        let path = self.path.join(table.file_name());
        if !path.exists() {
            return Err(bad_input(format!(
                "there is no {}: replay or run with --issue-ratings to make it",
                path.display()
            )));
        }
        let parts = ampstream_case::Table::parts(&path).map_err(bad_input)?;
        latest_of(&parts, key, until)
            .map_err(|error| bad_input(format!("cannot read {}: {error}", path.display())))?
            .ok_or_else(|| bad_input(format!("{} has nothing that early", path.display())))
    }
}

/// Rows are in order of `key`, and those of one moment lie in one part.
fn latest_of(parts: &[PathBuf], key: &str, until: Time) -> anyhow::Result<Option<Moment>> {
    for part in parts.iter().rev() {
        let (mut latest, mut batches) = (None, Vec::new());
        let reader = ParquetRecordBatchReaderBuilder::try_new(File::open(part)?)?;
        for batch in reader.with_batch_size(BATCH_ROWS).build()? {
            let batch = batch?;
            let keys = times(&batch, key)?;
            let Some(&time) = keys.iter().rfind(|&&time| time <= until) else { break };
            if latest.replace(time) != Some(time) {
                batches.clear();
            }
            let chosen: BooleanArray = keys.iter().map(|&key| Some(key == time)).collect();
            batches.push(filter_record_batch(&batch, &chosen)?);
        }
        if let Some(time) = latest {
            return Ok(Some(Moment {
                time,
                rows: concat_batches(&batches[0].schema(), &batches)?,
            }));
        }
    }
    Ok(None)
}

impl Moment {
    pub fn times(&self, name: &str) -> anyhow::Result<Vec<Time>> {
        times(&self.rows, name)
    }

    pub fn lines(&self) -> anyhow::Result<Vec<&str>> {
        let lines = column(&self.rows, "line", |column| column.as_string_opt::<i32>())?;
        Ok(lines.iter().map(Option::unwrap_or_default).collect())
    }

    pub fn numbers<T: ArrowPrimitiveType>(&self, name: &str) -> anyhow::Result<&[T::Native]> {
        Ok(column(&self.rows, name, |column| column.as_primitive_opt::<T>())?.values())
    }
}

fn times(rows: &RecordBatch, name: &str) -> anyhow::Result<Vec<Time>> {
    let micros =
        column(rows, name, |column| column.as_primitive_opt::<TimestampMicrosecondType>())?;
    Ok(micros.values().iter().map(|micros| Time::from_unix_s(micros / 1_000_000)).collect())
}

fn column<'a, A>(
    rows: &'a RecordBatch,
    name: &str,
    cast: impl FnOnce(&'a ArrayRef) -> Option<&'a A>,
) -> anyhow::Result<&'a A> {
    (rows.column_by_name(name).and_then(cast))
        .with_context(|| format!("a table lacks the column `{name}` as ampstream writes it"))
}
