//! Arrow columns from plain values.

use std::iter::repeat_n;
use std::sync::Arc;

use ampstream_grid::Time;
use arrow_array::{
    ArrayRef, Float32Array, Float64Array, Int64Array, RecordBatch, StringArray,
    TimestampMicrosecondArray,
};
use arrow_schema::ArrowError;

pub type Batch = Result<RecordBatch, ArrowError>;
pub type Batches = Result<Vec<RecordBatch>, ArrowError>;

pub fn batch(columns: impl IntoIterator<Item = (impl AsRef<str>, ArrayRef)>) -> Batch {
    RecordBatch::try_from_iter_with_nullable(
        columns.into_iter().map(|(name, column)| (name, column, true)),
    )
}

pub fn times(time: Time, rows: usize) -> ArrayRef {
    instants(repeat_n(time, rows))
}

pub fn instants(times: impl Iterator<Item = Time>) -> ArrayRef {
    let micros = times.map(|time| time.unix_s() * 1_000_000);
    Arc::new(TimestampMicrosecondArray::from_iter_values(micros).with_timezone("UTC"))
}

pub fn texts(values: impl IntoIterator<Item: AsRef<str>>) -> ArrayRef {
    Arc::new(StringArray::from_iter_values(values))
}

/// One text in every row.
pub fn same(text: impl ToString, rows: usize) -> ArrayRef {
    Arc::new(StringArray::new_repeated(text.to_string(), rows))
}

pub fn integers(values: impl IntoIterator<Item = i64>) -> ArrayRef {
    Arc::new(Int64Array::from_iter_values(values))
}

pub fn numbers(values: impl IntoIterator<Item = f64>) -> ArrayRef {
    Arc::new(Float64Array::from_iter_values(values))
}

/// Numbers to seven digits, at half the size.
pub fn singles(values: impl IntoIterator<Item = f32>) -> ArrayRef {
    Arc::new(Float32Array::from_iter_values(values))
}

pub fn gappy(values: impl IntoIterator<Item = Option<f64>>) -> ArrayRef {
    Arc::new(Float64Array::from_iter(values))
}
