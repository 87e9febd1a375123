//! The folder, `case.toml` and the asset tables.

use crate::Sample;

const HEAD: &str = "format = 1\nname = 'x'\ntime_zone = 'UTC'\n";

#[test]
fn settings_have_defaults() {
    let sample = Sample::new().with("case.toml", format!("\u{feff}{HEAD}step_minutes = 15"));
    let (case, ..) = sample.read().unwrap();
    assert_eq!(case.calendar.step_s(), 900);
    assert_eq!((case.settings.gate_closure_h, case.settings.score_window_h), (0, 168));
}

#[test]
fn bad_settings_are_named() {
    let with = |text: &str| Sample::new().with("case.toml", text);
    with(&format!("{HEAD}\nstep = 5")).is_refused(&["case.toml, row 5: unknown field `step`"]);
    with(&format!("{HEAD}[rating]\nwind = 5")).is_refused(&["row 5: unknown field `wind`"]);
    with("format = 2\nnovelty = true").is_refused(&["format 2 needs a newer ampstream"]);
    with("format = 1\nname = 'x'").is_refused(&["missing field `time_zone`"]);
    with("format = 1\ntime_zone = 'Texas'\ngate_closure_h = 24\nscore_window_h = 0").is_refused(&[
        "4 problems",
        "`name`",
        "`Texas`",
        "`gate_closure_h`",
        "`score_window_h`",
    ]);
}

#[test]
fn all_problems_are_listed_at_once() {
    let lines = "line,from_bus,to_bus,x_pu,static_mva,conductor,max_temp_c\n\
                 L1,B1,B9,0,500,Drake,75\n\
                 L2,B1,B1,0.1,,string,348\n";
    let generators = "generator,bus,kind,pmin_mw,pmax_mw,cost_per_mw2h\nG1,B1,coal,20,10,-1\n";
    Sample::new()
        .with("buses.csv", "bus,lat,lon\nB1,-96,31\nB2,32,\nB2,32,-97\n")
        .with("lines.csv", lines)
        .with("generators.csv", generators)
        .with("stations.csv", "station,lat\n")
        .is_refused(&[
            "13 problems",
            "buses.csv, row 2, column `lat`: is -96.0, and must be from -90 to 90",
            "buses.csv, row 3, column `lat`: a position needs both",
            "buses.csv, row 4, column `bus`: `B2` is also in row 3",
            "lines.csv, row 2, column `to_bus`: `B9` is not in the buses table",
            "lines.csv, row 2, column `x_pu`",
            "lines.csv, row 3, column `to_bus`: is the same as from_bus",
            "lines.csv, row 3, column `static_mva`: needs a value",
            "lines.csv, row 3, column `conductor`",
            "lines.csv, row 3, column `max_temp_c`",
            "generators.csv, row 2, column `kind`",
            "generators.csv, row 2, column `pmin_mw`",
            "generators.csv, row 2, column `cost_per_mw2h`",
            "stations.csv: has no column `lon`",
        ]);
}

#[test]
fn a_long_list_of_problems_is_cut_short() {
    let rows: String = (0..100).map(|i| format!("L{i},B1,B2,0.1,-5\n")).collect();
    Sample::new()
        .with("lines.csv", format!("line,from_bus,to_bus,x_pu,static_mva\n{rows}L,B1,B2,x,5"))
        .is_refused(&["101 problems", "lines.csv: and 95 more", "row 102, column `x_pu`"]);
}

#[test]
fn doubtful_files_and_columns_do_not_pass_silently() {
    Sample::new().with("buses.parquet", "").is_refused(&["buses.parquet holds the same table"]);
    Sample::new()
        .with("laod.csv", "")
        .with("ratings.xls", "")
        .with("lines.csv", "line,from_bus,to_bus,x_pu,static_mva,max_mw,owner\nL1,B1,B2,1,5,9,me")
        .warns(&[
            "`laod.csv` is not read",
            "`ratings.xls` is not read",
            "column `max_mw` is not read: is it `max_mva`?",
            "not read: `owner`",
            "generators but no load",
        ]);
}

#[test]
fn a_latitude_has_no_thousands_and_a_total_is_no_station() {
    let stations = |text| Sample::new().with("stations.csv", text);
    let (case, ..) = stations("station;lat;lon\nS;36.675;-4.499").read().unwrap();
    assert_eq!(case.grid.stations[0].position.lat_deg, 36.675);
    stations("station,lat,lon\nS,36,-4\nTotal,36,-4").is_refused(&["row 3", "row of totals"]);
}
