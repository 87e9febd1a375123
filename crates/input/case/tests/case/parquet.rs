//! Parquet with the column types that data frame libraries write.

use std::fs;
use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, Int64Array, RecordBatch, StringArray};
use arrow_cast::cast;
use arrow_schema::DataType::{self, *};
use arrow_schema::TimeUnit::*;
use parquet::arrow::ArrowWriter;

use crate::Sample;

/// 2019-01-01 00:00 in UTC.
const NEW_YEAR_S: i64 = 1_546_300_800;

fn weather(time: ArrayRef, station: &DataType, value: &DataType) -> Sample {
    let seven = cast(&Int64Array::from(vec![7]), station).unwrap();
    let batch = RecordBatch::try_from_iter([
        ("station", seven),
        ("air_temp_c", cast(&Int64Array::from(vec![21]), value).unwrap()),
        ("wind_speed_ms", Arc::new(Float64Array::from(vec![f64::NAN]))),
        ("solar_wm2", Arc::new(Float64Array::from(vec![None]))),
        ("__index_level_0__", time),
    ])
    .unwrap();
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), None).unwrap();
    writer.write(&batch).unwrap();
    Sample::new().with("weather.parquet", writer.into_inner().unwrap())
}

fn time(ticks: i64, data_type: DataType) -> ArrayRef {
    cast(&Int64Array::from(vec![ticks]), &data_type).unwrap()
}

#[test]
fn column_types_do_not_change_the_records() {
    let dictionary = Dictionary(Box::new(Int8), Box::new(Utf8));
    let chicago_midnight_s = NEW_YEAR_S + 6 * 3600;
    let text = Arc::new(StringArray::from(vec!["2019-01-01 00:00"]));
    for (time, station, value) in [
        (time(chicago_midnight_s, Timestamp(Second, Some("+09:00".into()))), Utf8, Float32),
        (
            time(chicago_midnight_s * 1000, Timestamp(Millisecond, Some("+00:00".into()))),
            Int32,
            Int16,
        ),
        (time(NEW_YEAR_S * 1_000_000, Timestamp(Microsecond, None)), dictionary, Decimal128(9, 2)),
        (time(NEW_YEAR_S * 1_000_000_000, Timestamp(Nanosecond, None)), Utf8View, UInt64),
        (time(NEW_YEAR_S / 86_400, Date32), LargeUtf8, Utf8),
        (text, Float64, Float64),
    ] {
        let records = weather(time, &station, &value).records();
        assert_eq!(records[0].time.unix_s(), chicago_midnight_s, "{station}");
        assert_eq!(records[0].values, [(4, 21.0)], "{station}");
    }
}

#[test]
fn a_column_of_numbers_may_hold_unix_times() {
    for time in [time(NEW_YEAR_S, Int64), time(NEW_YEAR_S * 1000, Float64)] {
        assert_eq!(weather(time, &Utf8, &Int64).times(), ["2019-01-01T00:00:00Z"]);
    }
}

#[test]
fn a_column_of_the_wrong_type_is_refused() {
    weather(time(43_466, Int64), &Utf8, &Boolean).is_refused(&[
        "row 1",
        "43466 is not a time",
        "TRUE or FALSE is not a number",
    ]);
    weather(time(i64::MAX, Timestamp(Second, None)), &Utf8, &Int64).is_refused(&["1900 to 2199"]);
}

#[test]
fn damage_is_a_problem_and_never_a_panic() {
    let sample = weather(time(NEW_YEAR_S, Timestamp(Second, None)), &Utf8, &Int64);
    let path = sample.path("weather.parquet");
    let sound = fs::read(&path).unwrap();
    let mut refused = 0;
    for at in 0..sound.len() {
        let mut damaged = sound.clone();
        damaged[at] ^= 0x55;
        fs::write(&path, damaged).unwrap();
        refused += usize::from(sample.read().is_err());
    }
    assert!(refused > 100, "{refused}");
    fs::write(&path, &sound[..sound.len() / 2]).unwrap();
    sample.is_refused(&["weather.parquet: cannot be read as Parquet"]);
}
