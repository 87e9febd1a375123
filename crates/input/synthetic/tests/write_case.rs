//! Cases as they land on disk.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::{self, File};
use std::path::Path;

use ampstream_synthetic::{Error, Spec, write_case};
use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use tempfile::{TempDir, tempdir};

fn written(spec: Spec) -> TempDir {
    let folder = tempdir().unwrap();
    write_case(&spec, folder.path()).unwrap();
    folder
}

fn files(spec: Spec) -> BTreeMap<OsString, Vec<u8>> {
    let folder = written(spec);
    let entries = fs::read_dir(folder.path()).unwrap().map(Result::unwrap);
    entries.map(|entry| (entry.file_name(), fs::read(entry.path()).unwrap())).collect()
}

fn column(folder: &Path, table: &str, name: &str) -> Vec<Option<f64>> {
    let file = File::open(folder.join(format!("{table}.parquet"))).unwrap();
    let batches = ParquetRecordBatchReaderBuilder::try_new(file).unwrap().build().unwrap();
    batches
        .flat_map(|batch| Vec::from_iter(batch.unwrap()[name].as_primitive::<Float64Type>()))
        .collect()
}

#[test]
fn the_seed_decides_every_byte() {
    let spec = |seed| Spec { buses: 12, days: 3, seed };
    let (first, other) = (files(spec(1)), files(spec(2)));
    assert_eq!(first.len(), 13);
    assert!(first == files(spec(1)));
    let same = first.iter().filter(|(name, bytes)| other[*name] == **bytes);
    assert!(same.map(|(name, _)| name).eq(["cables.csv", "farms.csv"]));
}

#[test]
fn forecasts_are_near_the_truth_but_not_at_it() {
    let folder = written(Spec::default());
    for (table, name) in [("load", "B5"), ("renewables", "wind1"), ("renewables", "solar1")] {
        let values = |table: &str| column(folder.path(), table, name).into_iter().flatten();
        let pairs: Vec<_> = values(table).zip(values(&format!("{table}_forecast"))).collect();
        assert_eq!(pairs.len(), 28 * 24);
        let error: f64 = pairs.iter().map(|(actual, forecast)| (actual - forecast).abs()).sum();
        let total: f64 = pairs.iter().map(|(actual, _)| actual).sum();
        assert!((0.005..0.2).contains(&(error / total)), "{name}: {}", error / total);
    }
}

#[test]
fn the_weather_has_a_few_gaps() {
    let winds = column(written(Spec::default()).path(), "weather", "wind_speed_ms");
    let (possible, reported) = (15 * 28 * 24, winds.iter().flatten().count());
    assert!(possible * 99 / 100 < reported && reported < winds.len() && winds.len() < possible);
}

#[test]
fn silly_sizes_are_refused_before_anything_is_written() {
    let folder = tempdir().unwrap();
    let case = folder.path().join("case");
    let refusal = |buses, days| write_case(&Spec { buses, days, seed: 1 }, &case).unwrap_err();
    assert_eq!(refusal(1, 7).to_string(), "a synthetic grid has from 2 to 10000 buses, not 1");
    assert!(matches!(refusal(usize::MAX, 7), Error::Buses(_)));
    assert!(matches!(refusal(30, 0), Error::Days(0)));
    assert!(matches!(refusal(7000, 3000), Error::BusDays(21_000_000)));
    assert!(!case.exists());
}

#[test]
fn only_a_synthetic_case_is_replaced() {
    let smallest = Spec { buses: 2, days: 1, seed: 1 };
    let folder = written(smallest.clone());
    write_case(&smallest, folder.path()).unwrap();
    fs::write(folder.path().join("case.toml"), "format = 1\nname = \"ours\"\n").unwrap();
    assert!(matches!(write_case(&smallest, folder.path()), Err(Error::Occupied(_))));
}
