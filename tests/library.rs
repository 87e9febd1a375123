//! The `ampstream` crate, as a program uses it.

use std::fs;
use std::num::NonZeroUsize;
use std::path::Path;
use std::process::Command;

use ampstream::{Case, Error, Policy, Replay, Results, Table};
use ampstream_synthetic::{Spec, write_case};

/// Three days of twelve buses. The cable is slow to forecast, and left out.
fn case(folder: &Path) -> Case {
    let folder = folder.join("case");
    write_case(&Spec { buses: 12, days: 3, seed: 1 }, &folder).unwrap();
    for table in ["cables.csv", "farms.csv"] {
        fs::remove_file(folder.join(table)).unwrap();
    }
    Case::open(&folder).unwrap()
}

#[test]
fn the_defaults_give_the_files_of_the_command() {
    let folder = tempfile::tempdir().unwrap();
    let (case, [ours, theirs]) =
        (case(folder.path()), ["a", "b"].map(|name| folder.path().join(name)));
    let mut command = Command::new(env!("CARGO_BIN_EXE_ampstream"));
    let done = command.arg("replay").arg(&case.folder).arg("--out").arg(&theirs).output().unwrap();
    assert!(done.status.success(), "{done:?}");

    let results = Replay::new(case).run(&ours).unwrap();
    assert_eq!(format!("{}\n", results.summary()).as_bytes(), done.stdout);
    for file in fs::read_dir(&theirs).unwrap().map(Result::unwrap) {
        let same = fs::read(file.path()).unwrap() == fs::read(ours.join(file.file_name())).unwrap();
        assert!(same, "{file:?} differs");
    }
}

#[test]
fn a_period_is_replayed_and_read_back() {
    let folder = tempfile::tempdir().unwrap();
    let (case, out) = (case(folder.path()), folder.path().join("out"));
    let (day, lines) = (case.calendar.parse("2024-04-02").unwrap(), case.grid.lines.len());
    let mut progress = Vec::new();
    Replay::new(case)
        .policies([Policy::Ambient])
        .start(day.plus_s(-600))
        .end(day.plus_hours(24))
        .workers(NonZeroUsize::new(2).unwrap())
        .on_progress(|now| progress.push((now.done, now.total)))
        .run(&out)
        .unwrap();
    assert_eq!(progress, Vec::from_iter((1..=48).map(|done| (done, 48))));

    let results = Results::open(&out).unwrap();
    let (mut times, mut curtailed_mwh) = (Vec::new(), 0.0);
    results.read(Table::Ratings, [], [], |row| times.push(row.time)).unwrap();
    assert_eq!((times.len(), times[0]), (24 * lines, day));
    results
        .read(Table::Costs, [], ["curtailed_mw"], |row| curtailed_mwh += row.numbers[0])
        .unwrap();
    let total_mwh = results.summary().policy("ambient").unwrap().curtailed_mwh;
    assert!((curtailed_mwh / total_mwh - 1.0).abs() < 1e-12);

    assert!(!results.has(Table::CableStates));
    let error = results.read(Table::Ratings, [], ["amps"], |_| ()).unwrap_err();
    assert!(matches!(error, Error::Input(_)) && error.to_string().contains("`amps`"), "{error}");
}

#[test]
fn each_kind_of_bad_input_is_an_error_of_its_own() {
    let folder = tempfile::tempdir().unwrap();
    let (case, out) = (case(folder.path()), folder.path().join("out"));
    let error = |replay: Replay<'_>| replay.run(&out).err().unwrap();
    let replay = || Replay::new(case.clone());

    let early = case.calendar.parse("1999-01-01").unwrap();
    assert!(matches!(error(replay().end(early)), Error::EmptyPeriod { .. }));
    assert!(matches!(error(replay().model("missing.onnx")), Error::Input(_)));
    assert!(matches!(Results::open(&case.folder), Err(Error::Input(_))));
    fs::write(case.folder.join("load.parquet"), "damaged").unwrap();
    let damaged = error(replay());
    assert!(matches!(damaged, Error::Case(_)) && damaged.to_string().contains("load.parquet"));
    assert!(!out.exists());
}
