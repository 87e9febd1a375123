//! Cases as users write them, read through the public interface.

mod assets;
mod csv;
mod dependencies;
mod offshore;
mod parquet;
mod series;

use std::fs;
use std::path::PathBuf;

use ampstream_case::{Case, Problems, Records, Survey};
use ampstream_grid::Record;
use tempfile::TempDir;

/// A small sound case without series, for a test to add to or spoil.
struct Sample(TempDir);

impl Sample {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
            .with("case.toml", "format = 1\nname = 'sample'\ntime_zone = 'America/Chicago'\n")
            .with("buses.csv", "bus,lat,lon\nB1,31,-96\nB2,32,-97\n")
            .with("lines.csv", "line,from_bus,to_bus,x_pu,static_mva\nL1,B1,B2,0.1,500\n")
            .with(
                "generators.csv",
                "generator,bus,kind,pmax_mw\nG1,B1,controllable,900\nW1,B2,renewable,100\n",
            )
            .with("stations.csv", "station,lat,lon\nMálaga,31,-96\n7,32,-97\n")
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        fs::write(self.path(name), content).unwrap();
        self
    }

    fn read(&self) -> Result<(Case, Survey, Vec<Record>), Problems> {
        let case = Case::open(self.0.path())?;
        let survey = case.survey()?;
        let records = case.records(&survey)?.collect::<Result<_, _>>()?;
        Ok((case, survey, records))
    }

    fn records(&self) -> Vec<Record> {
        self.read().unwrap_or_else(|problems| panic!("{problems}")).2
    }

    fn times(&self) -> Vec<String> {
        self.records().iter().map(|record| record.time.to_string()).collect()
    }

    #[track_caller]
    fn is_refused(&self, expected: &[&str]) {
        assert_says(&self.read().expect_err("the case should be refused").to_string(), expected);
    }

    #[track_caller]
    fn warns(&self, expected: &[&str]) {
        let (case, survey, _) = self.read().unwrap();
        assert_says(&[case.warnings, survey.warnings].concat().join("\n"), expected);
    }
}

#[track_caller]
fn assert_says(message: &str, expected: &[&str]) {
    for part in expected {
        assert!(message.contains(part), "expected {part:?} in:\n{message}");
    }
}

#[test]
fn a_case_can_be_shared_between_threads() {
    fn shared<T: Send + Sync + 'static>() {}
    fn sent<T: Send + 'static>() {}
    shared::<(Case, Survey, Problems)>();
    sent::<Records>();
}

#[test]
#[ignore = "needs the public data: set AMPSTREAM_DATA"]
fn the_texas_cases_read_in_full() {
    let data = std::env::var_os("AMPSTREAM_DATA").expect("AMPSTREAM_DATA names the public data");
    let data = PathBuf::from(data);
    // The readings were counted with pandas.
    for (name, hours, readings) in
        [("tx123-2019", 8760, 7_216_701), ("tx123-weather", 26_280, 388_307)]
    {
        let case = Case::open(&data.join(name)).unwrap();
        let survey = case.survey().unwrap();
        assert_eq!((case.grid.buses.len(), case.grid.lines.len()), (123, 255));
        assert_eq!([&case.warnings[..], &survey.warnings].concat(), [""; 0]);
        assert_eq!(survey.time_range().unwrap().hours().count(), hours);
        let records = case.records(&survey).unwrap().map(Result::unwrap);
        let (made, counts): (Vec<_>, Vec<_>) = records.map(|r| (r.made(), r.values.len())).unzip();
        assert!(made.is_sorted());
        assert_eq!(counts.iter().sum::<usize>(), readings);
    }
}
