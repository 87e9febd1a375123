//! CSV as people save it.

use crate::Sample;

const CLEAN: &str = "time,station,air_temp_c,solar_wm2\n\
                     2019-07-13T12:00-05:00,Málaga,-1.125,1012.5\n\
                     2019-07-13T13:00-05:00,7,30,\n";

fn load(text: &str) -> Sample {
    Sample::new().with("load.csv", text)
}

#[test]
fn every_way_of_saving_gives_the_same_records() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let variants: [Vec<u8>; 9] = [
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")).into(),
        CLEAN.replace('\n', "\r").into(),
        utf16(&format!("\u{feff}{}", CLEAN.replace(',', "\t")), u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        CLEAN.chars().map(|latin| latin as u8).collect(),
        format!("sep=;\n{}", CLEAN.replace(',', ";").replace('.', ",")).into(),
        format!("Weather, by station\nTime,noon\n\n{},,,\n \n", CLEAN.replace(',', ", ")).into(),
        "Note;Solar (Wm2);Air Temp C;STATION;Time;\n\
         b;n/a;30;7;13.07.2019 13:00;\n\n\
         a;1.012,5;−1,125;málaga;13.07.2019 12:00;"
            .into(),
        ",station,air_temp_c,solar_wm2\n\
         7/13/2019 12:00 PM, \"Málaga\",-1.125,\"1,012.5\"\n\
         7/13/2019 1:00 PM,7,3e1,NaN\n\
         7/13/2019 1:00 PM,7,30,NaN\n"
            .into(),
    ];
    let expected = Sample::new().with("weather.csv", CLEAN).records();
    assert_eq!(expected[0].values, [(0, -1.125), (3, 1012.5)]);
    for (number, variant) in variants.iter().enumerate() {
        assert_eq!(Sample::new().with("weather.csv", variant).records(), expected, "{number}");
    }
}

#[test]
fn rows_are_numbered_as_an_editor_shows_them() {
    for ending in ["\n", "\r\n", "\r"] {
        let text = "Title\n\ntime,B1,note\n\n2019-01-01,x,\"two\nlines\"\n\n\n2019-01-02,y,";
        load(&text.replace('\n', ending))
            .is_refused(&["row 5, column `B1`: `x`", "row 9, column `B1`: `y`"]);
    }
}

#[test]
fn the_rest_of_the_file_settles_an_ambiguous_cell() {
    assert_eq!(load("time,B1\n01/02/2019,1\n13/02/2019,1").times()[0], "2019-02-01T06:00:00Z");
    assert_eq!(load("time,B1\n01/02/2019,1\n01/13/2019,1").times()[0], "2019-01-02T06:00:00Z");
    load("time,B1\n01/02/2019,1").is_refused(&["row 2", "the day or the month first"]);

    let first = |text| load(text).records()[0].values[0].1;
    assert_eq!(first("time;B1\n2019-01-01;1.234\n2019-01-02;0,5"), 1234.0);
    assert_eq!(first("time;B1\n2019-01-01;1.234\n2019-01-02;0.5"), 1.234);
    load("time;B1\n2019-01-01;1.234").is_refused(&["write 1234 or 1.2340"]);
    load("time,B1\n2019-01-01,\"1,234\"").is_refused(&["may or may not mark thousands"]);
}

#[test]
fn unix_times_are_read_unless_they_may_be_dates() {
    let times = load("time,B1\n1546300800,1\n1546304400000,1").times();
    assert_eq!(times, ["2019-01-01T00:00:00Z", "2019-01-01T01:00:00Z"]);
    load("time,B1\n2019010106,1").is_refused(&["row 2", "a Unix time, or a date and an hour"]);
    assert_eq!(load("time,B1\n2019009600,1\n2019010200,1").times()[1], "2033-12-24T04:10:00Z");
}

#[test]
fn only_a_direction_can_be_variable() {
    let weather = |cells| {
        let text = format!("time,station,wind_speed_ms,wind_from_deg\n2019-01-01,7,{cells}");
        Sample::new().with("weather.csv", text)
    };
    assert_eq!(weather("2,VRB").records()[0].values, [(5, 2.0)]);
    weather("VRB,90").is_refused(&["`VRB` is not a number"]);
}

#[test]
fn malformed_files_are_refused() {
    load("time,B1,B2\n2019-01-01,1,5,2,5").is_refused(&["row 2: the header has 3 cells"]);
    load("time,B1,B2\n2019-01-01,1").is_refused(&["row 2: the header has 3 cells"]);
    load("time,B1,note\n2019-01-01,1,\"a\n2019-01-02,1,b\n").is_refused(&["row 2: has a quote"]);
    load("").is_refused(&["load.csv: is empty"]);
    load("PK\u{3}\u{4}\0\0").is_refused(&["load.csv: is not text"]);
    load(&"x".repeat(17 << 20)).is_refused(&["has a line over the limit"]);
}
