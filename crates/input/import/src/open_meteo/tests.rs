//! The samples are made up, in the layouts that the service writes.

use Quantity::*;

use super::*;

const CSV: &str = "\
latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation
30.0,-95.5,28.0,-18000,America/Chicago,GMT-5

time,temperature_2m (°F)
2019-11-03T09:15,70.0

time,temperature_2m (°F),wind_speed_10m (km/h),shortwave_radiation (W/m²),rain (mm)
2019-11-03T12:00,50.0,18.0,400.0,0.00
2019-11-03T13:00,NaN,36.0,500.0,0.00

time,sunrise (iso8601)
2019-11-03,2019-11-03T07:36
2019-11-04,2019-11-04T07:37
";

const JSON: &str = r#"{"latitude":30.0,"longitude":-95.5,"utc_offset_seconds":-18000,
"timezone":"America/Chicago",
"hourly_units":{"time":"unixtime","temperature_2m":"°C","windspeed_10m":"m/s",
"shortwave_radiation":"W/m²","wind_direction_10m":"undefined"},
"hourly":{"time":[1572800400,1572804000],"temperature_2m":[10.0,null],"windspeed_10m":[5,10],
"shortwave_radiation":[400,500],"wind_direction_10m":[null,null]}}"#;

#[test]
fn the_files_offset_holds_after_the_clocks_change_and_sun_moves_to_the_start_of_its_hour() {
    let [site] = &parse(CSV).unwrap()[..] else { panic!("one location") };
    assert_eq!(site.station, "30.000N_95.500W");
    let noon = Time::from_unix_s(1_572_800_400);
    assert_eq!(noon.to_string(), "2019-11-03T17:00:00Z");
    let expected = [
        (noon, AirTempC, 10.0),
        (noon, WindSpeedMs, 5.0),
        (noon.plus_hours(1), WindSpeedMs, 10.0),
        (noon.plus_hours(-1), SolarWm2, 400.0),
        (noon, SolarWm2, 500.0),
    ];
    assert_eq!(site.readings, expected);
}

#[test]
fn json_with_unix_times_gives_the_same() {
    assert_eq!(parse(JSON), parse(CSV));
    assert_eq!(parse(&format!("[{JSON},{JSON}]")).unwrap().len(), 2);
}

#[test]
fn each_location_has_its_own_offset() {
    let text = "\
location_id,latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation
0,-33.9,151.2,NaN,0,GMT,GMT
1,19.0,72.9,6.0,19800,Asia/Kolkata,GMT+5:30
,,,,,,
location_id,time,wind_speed_10m (kn),,,,
0,1970-01-01T05:30,10.0,,,,
0,1970-01-01T05:45,10.0,,,,
1,1970-01-01T05:30,10.0,,,,
1,1970-01-01T05:45,10.0,,,,
";
    let sites = parse(text).unwrap();
    assert_eq!(sites[0].station, "33.900S_151.200E");
    assert_eq!(sites[0].readings[0], (Time::from_unix_s(19_800), WindSpeedMs, 5.1444));
    assert_eq!(sites[1].readings[0].0, Time::from_unix_s(0));
    assert_eq!(parse(&text.replace("(kn)", "(mp/h)")).unwrap()[0].readings[0].2, 4.4704);
}

#[test]
fn nothing_is_guessed() {
    let twice = CSV.replace("09:15,70.0", "09:15,70.0\n2019-11-03T09:30,70.0");
    for (text, cause) in [
        (CSV.replace(" (km/h)", ""), "`wind_speed_10m` is in the unknown unit"),
        (CSV.replace("T13:00", "T15:00"), "a row every 10800 s"),
        (CSV.replace("T13:00", "T13:00+01:00"), "is not a time as Open-Meteo writes it"),
        (CSV.replace("50.0,18.0", "290.0,18.0"), "outside -90 to 60"),
        (CSV.replace(",500.0,0.00", ",50"), "line 9 has more or fewer cells"),
        (
            CSV.replace("2m (", "2m_gfs (").replace("m (k", "m_gfs (k").replace("n (W", "n_gfs (W"),
            "single model",
        ),
        (CSV.split_once("\n\n").unwrap().1.to_owned(), "before any location"),
        (twice, "both hourly and 15-minute"),
        (JSON.replace("[5,10]", "[5]"), "1 values for 2 times"),
        (r#"{"error":true,"reason":"Bad latitude"}"#.to_owned(), "Bad latitude"),
    ] {
        let error = parse(&text).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}
