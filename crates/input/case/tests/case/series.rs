//! What the series tables mean.

use ampstream_grid::Series;

use crate::Sample;

#[test]
fn tables_merge_in_the_order_in_which_records_were_made() {
    let sample = Sample::new()
        .with("load.csv", "time,B2,B1\n2019-01-01T03:00Z,-4,3\n2019-01-01T00:00Z,,1\n")
        .with("ratings.csv", "time,L1\n2019-01-01T00:10Z,600\n2019-01-01T00:40Z,610\n")
        .with("load_forecast.csv", "issued,time,B1\n2019-01-01T00:20Z,2019-01-02T00:00Z,7\n");
    let (_, survey, records) = sample.read().unwrap();
    let seen: Vec<_> = records.iter().map(|r| (r.series, &r.values[..])).collect();
    let expected: [(_, &[_]); 5] = [
        (Series::Load, &[(0, 1.0)]),
        (Series::Ratings, &[(0, 600.0)]),
        (Series::Load, &[(0, 7.0)]),
        (Series::Ratings, &[(0, 610.0)]),
        (Series::Load, &[(0, 3.0), (1, -4.0)]),
    ];
    assert_eq!(seen, expected);
    assert_eq!(
        survey.time_range().unwrap().to_string(),
        "2019-01-01T00:00:00Z to 2019-01-01T04:00:00Z"
    );
    let tables = survey.tables.iter().map(|t| (t.rows, t.assets, t.missing_share, t.is_in_order));
    assert_eq!(
        Vec::from_iter(tables),
        [(2, 1, 0.0, true), (2, 2, 0.625, false), (1, 1, 0.0, true)]
    );
}

#[test]
fn the_repeated_autumn_hour_is_told_by_each_stations_order() {
    let hours = ["00:00", "01:00", "01:00", "02:00"];
    let row = |station, hour: usize| format!("2019-11-03 {},{station},{hour}\n", hours[hour]);
    let weather = |rows: String| {
        Sample::new().with("weather.csv", format!("time,station,air_temp_c\n{rows}"))
    };
    let by_time = weather((0..4).flat_map(|h| [row("7", h), row("Málaga", h)]).collect());
    let by_station = weather(
        ["Málaga", "7"].map(|s| (0..4).map(move |h| row(s, h))).into_iter().flatten().collect(),
    );
    assert_eq!(by_time.times(), [5, 6, 7, 8].map(|hour| format!("2019-11-03T0{hour}:00:00Z")));
    assert_eq!(by_time.records()[2].values, [(0, 2.0), (4, 2.0)]);
    assert_eq!(by_station.records(), by_time.records());
    weather((0..4).rev().map(|h| row("7", h)).collect()).is_refused(&["row 3", "clocks repeat"]);
    weather("2019-03-10 02:30,7,1".into()).is_refused(&["row 2", "skip 2019-03-10T02:30"]);
}

#[test]
fn conflicting_duplicates_name_both_rows() {
    Sample::new()
        .with("load.csv", "time,B1,B2\n2019-01-02,1,2\n2019-01-01,1,2\n2019-01-02,1,3\n")
        .is_refused(&["load.csv, row 4, column `B2`: 3 conflicts with 2 in row 2"]);
}

#[test]
fn implausible_readings_are_refused_with_their_likely_cause() {
    Sample::new()
        .with("weather.csv", "time,station,air_temp_c,wind_speed_ms\n2019-01-01,8,288.1,-9999")
        .with("ratings.csv", "time,L1\n2019-01-01,-1\n2019-01-02,9999\n2019-01-03,500000")
        .with("renewables.csv", "time,W1\n2019-01-01,-40\n2019-01-02,inf")
        .is_refused(&[
            "8 problems",
            "`8` is not in the stations table",
            "kelvin",
            "-9999 looks like a code",
            "is negative",
            "another unit",
            "below zero",
            "`inf` is not a number",
        ]);
}

#[test]
fn slightly_negative_sun_and_output_count_as_zero() {
    let sample = Sample::new()
        .with("weather.csv", "time,station,solar_wm2\n2019-01-01,7,-3")
        .with("renewables.csv", "time,W1\n2019-01-01,-0.4");
    let values: Vec<_> = sample.records().into_iter().flat_map(|record| record.values).collect();
    assert_eq!(values, [(7, 0.0), (1, 0.0)]);
}

#[test]
fn a_column_that_names_no_asset_does_not_pass_silently() {
    let with = |name, header| Sample::new().with(name, format!("{header}\n2019-01-01,1,2"));
    with("load.csv", "time,B1,B22").is_refused(&["column `B22`: names no bus: is it `B2`"]);
    with("load.csv", "time,B1,total").warns(&["not read: `total`", "without readings: `B2`"]);
    with("load.csv", "time,B1,b1").is_refused(&["appears twice"]);
    with("ratings.csv", "time,line,mva").is_refused(&["no column that is named after a line"]);
    with("renewables.csv", "time,W1,G1").is_refused(&["column `G1`: this generator is not"]);
}

#[test]
fn a_stray_time_is_refused() {
    let load = || Sample::new().with("load.csv", "time,B1\n2019-01-01,1\n2019-01-02,1");
    load()
        .with("ratings.csv", "time,L1\n2019-01-01,1\n2091-01-02,1\n2019-01-03,1")
        .is_refused(&["ratings.csv, row 3, column `time`", "over 366 days"]);
    load().with("ratings.csv", "time,L1\n1970-01-01,1").is_refused(&["(ratings.csv, row 2)"]);
    load().with("ratings.csv", "time,L1\n9019-01-01,1").is_refused(&["1900 to 2199"]);
    load()
        .with("load_forecast.csv", "issued,time,B1\n1919-01-01,2019-01-01,1")
        .is_refused(&["row 2", "days from its issue"]);
}

#[test]
fn a_file_spoilt_after_the_survey_ends_the_stream_with_an_error() {
    let rows = "time,B1\n2019-01-01,1\n2019-01-02,1\n2019-01-03,1\n2019-01-04,1\n";
    let sample = Sample::new().with("load.csv", rows);
    let (case, survey, _) = sample.read().unwrap();
    let _sample = sample.with("load.csv", format!("{rows}2018-01-01,1"));
    let last = case.records(&survey).unwrap().last().unwrap();
    crate::assert_says(&last.unwrap_err().to_string(), &["row 6: is out of time order"]);
}

#[test]
fn outages_name_a_line_or_a_generator_and_do_not_stretch_the_case() {
    let outages = |rows: &str| {
        let load = Sample::new().with("load.csv", "time,B1\n2019-01-01T00:00Z,1\n");
        load.with("outages.csv", format!("time,line,generator,in_service\n{rows}"))
    };
    let sound = outages("2016-01-01T00:00Z,L1,,0\n2016-01-01T00:00Z,,G1,TRUE");
    let (case, survey, records) = sound.read().unwrap();
    assert_eq!(records[0].values, [(0, 0.0), (case.grid.lines.len() as u32, 1.0)]);
    assert_eq!(survey.time_range().unwrap().hours().count(), 1);

    outages("2019-01-01,L1,G1,0\n2019-01-02,L9,,0\n2019-01-03,L1,,\n2019-01-04,L1,,2").is_refused(
        &[
            "give each its own row",
            "`L9` is not in the lines table",
            "row 4, column `in_service`: is empty",
            "`2` is neither 1 nor 0",
        ],
    );
}
