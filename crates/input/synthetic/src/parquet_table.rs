//! Writes rows of a series to Parquet, a batch at a time.

use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::Arc;

use ampstream_grid::Time;
use arrow_array::{ArrayRef, Float64Array, RecordBatch, StringArray, TimestampMicrosecondArray};
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;

use crate::Error;

/// How many values are held in memory before they are written as a row group.
const BATCH_VALUES: usize = 1 << 21;

/// One row. All rows of a table have the same keys.
pub(crate) struct Row<'a> {
    pub issued: Option<Time>,
    pub time: Time,
    pub station: Option<&'a str>,
    pub values: Vec<Option<f64>>,
}

/// Writes `NAME.parquet`, with the rows' keys and then their values under `columns`.
pub(crate) fn write<'a>(
    folder: &Path,
    name: &str,
    columns: &[String],
    rows: impl Iterator<Item = Row<'a>>,
) -> Result<(), Error> {
    let path = folder.join(format!("{name}.parquet"));
    write_batches(&path, columns, rows).map_err(Error::writing(&path))
}

fn write_batches<'a>(
    path: &Path,
    columns: &[String],
    mut rows: impl Iterator<Item = Row<'a>>,
) -> io::Result<()> {
    let mut next_batch = || {
        let rows: Vec<_> = rows.by_ref().take(BATCH_VALUES / (columns.len() + 8)).collect();
        record_batch(columns, &rows)
    };
    let mut batch = next_batch()?;
    let properties = WriterProperties::builder()
        .set_dictionary_enabled(false)
        .set_compression(Compression::SNAPPY)
        .build();
    let mut writer = ArrowWriter::try_new(File::create(path)?, batch.schema(), Some(properties))?;
    while batch.num_rows() > 0 {
        writer.write(&batch)?;
        writer.flush()?;
        batch = next_batch()?;
    }
    writer.close()?;
    Ok(())
}

fn record_batch(columns: &[String], rows: &[Row]) -> io::Result<RecordBatch> {
    let times = |time: fn(&Row) -> Option<Time>| {
        let micros = rows.iter().map(|row| Some(time(row)?.unix_s() * 1_000_000));
        let array = TimestampMicrosecondArray::from(micros.collect::<Option<Vec<_>>>()?);
        Some(Arc::new(array.with_timezone("UTC")) as ArrayRef)
    };
    let stations = (rows.iter().map(|row| row.station).collect::<Option<Vec<_>>>())
        .map(|ids| Arc::new(StringArray::from(ids)) as ArrayRef);
    let keys = [
        ("issued", times(|row| row.issued)),
        ("time", times(|row| Some(row.time))),
        ("station", stations),
    ];
    let keys = keys.into_iter().filter_map(|(name, array)| Some((name, array?, false)));
    let values = columns.iter().enumerate().map(|(column, name)| {
        let rounded =
            rows.iter().map(|row| row.values[column].map(|x| (x * 100.0).round() / 100.0));
        (name.as_str(), Arc::new(rounded.collect::<Float64Array>()) as ArrayRef, true)
    });
    RecordBatch::try_from_iter_with_nullable(keys.chain(values)).map_err(io::Error::other)
}
