//! Parquet files, decoded a bounded batch at a time.

use std::error::Error;
use std::fs::File;
use std::path::{Path, PathBuf};

use ampstream_grid::Time;
use arrow_array::cast::AsArray;
use arrow_array::{Array, BooleanArray, Float64Array, Int64Array, StringArray};
use arrow_cast::cast;
use arrow_schema::{ArrowError, DataType, TimeUnit};
use jiff::tz::Offset;
use parquet::arrow::arrow_reader::{ParquetRecordBatchReader, ParquetRecordBatchReaderBuilder};
use parquet::basic::Type;

use super::decoder::guarded;
use super::{Cell, Fault, Sheet, Stamp};

const CELLS_PER_BATCH: usize = 1 << 17;
const DAY_S: i64 = 86_400;

pub(super) fn open(path: &Path) -> Result<Box<dyn Sheet>, String> {
    let file = File::open(path).map_err(|error| error.to_string())?;
    guarded("Parquet", || {
        let builder = ParquetRecordBatchReaderBuilder::try_new(file)?;
        let fields = builder.schema().fields().clone();
        // Writers disagree on whether the legacy INT96 times are local or in UTC.
        let is_int96 = |name: &str| {
            let mut leaves = builder.parquet_schema().columns().iter();
            leaves.any(|leaf| leaf.physical_type() == Type::INT96 && leaf.name() == name)
        };
        let zone_unknown = fields
            .iter()
            .map(|f| matches!(f.data_type(), DataType::Timestamp(_, None)) && is_int96(f.name()))
            .collect();
        let batch_rows = (CELLS_PER_BATCH / fields.len().max(1)).max(16);
        Ok(Box::new(Parquet {
            path: path.to_owned(),
            header: fields.iter().map(|field| field.name().trim().to_owned()).collect(),
            zone_unknown,
            batches: builder.with_batch_size(batch_rows).build()?,
            columns: Vec::new(),
            batch_rows: 0,
            at: 0,
            row: 0,
        }) as Box<dyn Sheet>)
    })
}

struct Parquet {
    path: PathBuf,
    header: Vec<String>,
    zone_unknown: Vec<bool>,
    batches: ParquetRecordBatchReader,
    columns: Vec<Column>,
    batch_rows: usize,
    /// The present row's place in the batch.
    at: usize,
    row: u64,
}

impl Parquet {
    fn next_batch(&mut self) -> Result<bool, Box<dyn Error>> {
        let Some(batch) = self.batches.next().transpose()? else { return Ok(false) };
        let arrays = batch.columns().iter().zip(&self.zone_unknown);
        let columns = arrays.map(|(array, zone_unknown)| match zone_unknown {
            true => Ok(Column::Other("an INT96 value, whose zone is unknown,".to_owned())),
            false => Column::of(array),
        });
        self.columns = columns.collect::<Result<_, _>>()?;
        (self.batch_rows, self.at) = (batch.num_rows(), 0);
        Ok(true)
    }
}

impl Sheet for Parquet {
    fn header(&self) -> &[String] {
        &self.header
    }

    fn advance(&mut self) -> Result<bool, Fault> {
        self.at += 1;
        self.row += 1;
        while self.at >= self.batch_rows {
            if !guarded("Parquet", || self.next_batch()).map_err(Fault::File)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn row(&self) -> u64 {
        self.row
    }

    fn cell(&self, column: usize) -> Cell<'_> {
        self.columns[column].cell(self.at)
    }

    fn reopen(&self) -> Result<Box<dyn Sheet>, String> {
        open(&self.path)
    }
}

/// A batch of one column, in one of the few types that all others are cast to.
enum Column {
    Empty,
    Text(StringArray),
    Integers(Int64Array),
    Floats(Float64Array),
    Flags(BooleanArray),
    Days(Int64Array),
    Times { ticks: Int64Array, per_second: i64, is_utc: bool },
    Other(String),
}

impl Column {
    fn of(array: &dyn Array) -> Result<Self, ArrowError> {
        use DataType::*;
        let integers = || cast(array, &Int64).map(|array| array.as_primitive().clone());
        Ok(match array.data_type() {
            Null => Self::Empty,
            Dictionary(_, values) => Self::of(&cast(array, values)?)?,
            Utf8 | LargeUtf8 | Utf8View => Self::Text(cast(array, &Utf8)?.as_string().clone()),
            Boolean => Self::Flags(array.as_boolean().clone()),
            Date32 => Self::Days(integers()?),
            Date64 => Self::Times { ticks: integers()?, per_second: 1000, is_utc: false },
            Timestamp(unit, zone) => {
                let per_second = match unit {
                    TimeUnit::Second => 1,
                    TimeUnit::Millisecond => 1_000,
                    TimeUnit::Microsecond => 1_000_000,
                    TimeUnit::Nanosecond => 1_000_000_000,
                };
                Self::Times { ticks: integers()?, per_second, is_utc: zone.is_some() }
            }
            // Not all of these fit an i64, and identifiers must keep every digit.
            UInt64 => Self::of(&cast(array, &Utf8)?)?,
            other if other.is_integer() => Self::Integers(integers()?),
            other if other.is_numeric() => {
                Self::Floats(cast(array, &Float64)?.as_primitive().clone())
            }
            other => Self::Other(format!("a value of type {other}")),
        })
    }

    fn cell(&self, at: usize) -> Cell<'_> {
        let time = |seconds: i64, is_utc: bool| {
            let time = Time::from_unix_s(seconds);
            let clock = || Stamp::Local(Offset::UTC.to_datetime(time.timestamp()));
            Cell::Stamp(if is_utc { Stamp::Instant(time) } else { clock() })
        };
        match self {
            Self::Floats(floats) if floats.is_valid(at) && !floats.value(at).is_nan() => {
                Cell::Float(floats.value(at))
            }
            Self::Text(texts) if texts.is_valid(at) => Cell::of_text(texts.value(at)),
            Self::Integers(integers) if integers.is_valid(at) => Cell::Integer(integers.value(at)),
            Self::Flags(flags) if flags.is_valid(at) => Cell::Flag(flags.value(at)),
            Self::Days(days) if days.is_valid(at) => time(days.value(at) * DAY_S, false),
            Self::Times { ticks, per_second, is_utc } if ticks.is_valid(at) => {
                time(ticks.value(at).div_euclid(*per_second), *is_utc)
            }
            Self::Other(words) => Cell::Other(words),
            _ => Cell::Empty,
        }
    }
}
