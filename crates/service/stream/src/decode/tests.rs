use ampstream_grid::{Bus, Farm, Generator, GeneratorKind, Line, LineSpan, Position, Station};

use super::*;
use crate::encode;

pub(crate) const LOAD: Input<AnySeries> = Input { series: AnySeries::Load, forecast: false };
pub(crate) const WEATHER: Input<AnySeries> = Input { series: AnySeries::Weather, forecast: false };

pub(crate) fn grid() -> Arc<Grid> {
    let position = Position { lat_deg: 0.0, lon_deg: 0.0 };
    Arc::new(Grid {
        buses: ["A", "B"].map(|id| Bus { id: id.into(), ..Bus::default() }).into(),
        lines: vec![Line { id: "L".into(), static_mva: 100.0, ..Line::default() }],
        stations: ["north", "south"].map(|id| Station { id: id.into(), position }).into(),
        generators: vec![Generator { id: "L".into(), ..Generator::default() }],
        ..Grid::default()
    })
}

#[test]
fn what_is_encoded_decodes_to_the_same_record() {
    let time = Time::from_unix_s(1_500_000_000);
    let records = [
        (AnySeries::Weather, None, vec![(4, 21.3), (6, 0.1 + 0.2)]),
        (AnySeries::Ratings, None, vec![(0, 120.0)]),
        (AnySeries::Outages, Some(time.plus_hours(-1000)), vec![(0, 1.0), (1, 0.0)]),
        (AnySeries::Load, Some(time.plus_hours(-12)), vec![(0, -1.0), (1, 2.0 / 3.0)]),
    ];
    for (series, issued, values) in records {
        let record = Record { series, issued, time, values };
        let [message] = &encode(&grid(), &record)[..] else { panic!("one message") };
        let decoded = Decoder::new(grid()).decode(Input::of(&record), &message.json);
        assert_eq!(decoded, Ok(Decoded::Readings(record, None)));
    }
}

#[test]
fn every_channel_of_every_topic_travels_in_a_message() {
    let renewable = Generator { kind: GeneratorKind::Renewable, ..Generator::default() };
    let grid = Arc::new(Grid {
        generators: vec![renewable],
        farms: vec![Farm::default()],
        spans: vec![LineSpan {
            id: "L".into(),
            line: 0,
            position: grid().stations[0].position,
            bearing_deg: None,
            height_m: None,
            wind_factor: None,
            elevation_m: None,
        }],
        cables: vec![ampstream_cable::catalogue::named("dc320-al").unwrap()],
        ..Grid::clone(&grid())
    });
    let (decoder, time) = (Decoder::new(grid.clone()), Time::from_unix_s(1_500_000_000));
    for input @ Input { series, forecast } in Input::<AnySeries>::every() {
        assert!(series.channels(&grid) > 0, "the grid has no asset for {input}");
        for channel in 0..series.channels(&grid) as u32 {
            let issued = forecast.then_some(time);
            let record = Record { series, issued, time, values: vec![(channel, 1.0)] };
            let [message] = &encode(&grid, &record)[..] else { panic!("one message") };
            let decoded = decoder.decode(input, &message.json);
            assert_eq!(decoded, Ok(Decoded::Readings(record, None)));
        }
    }
}

#[test]
fn each_fault_is_named() {
    let at = r#""version":1,"time":"2020-01-01T00:00Z""#;
    let forecast = Input { forecast: true, ..LOAD };
    let cases = [
        (LOAD, "{".to_owned(), Reason::Malformed, "EOF"),
        (
            LOAD,
            r#"{"version":2,"time":"2020-01-01T00:00Z","mw":{}}"#.into(),
            Reason::Malformed,
            "version 2",
        ),
        (
            LOAD,
            r#"{"version":1,"time":"2020-01-01T00:00","mw":{}}"#.into(),
            Reason::Malformed,
            "has no offset",
        ),
        (LOAD, format!(r#"{{{at},"mw":{{"C":1}}}}"#), Reason::UnknownAsset, "`C`"),
        (
            Input { series: AnySeries::LineSensors, forecast: false },
            format!(r#"{{{at},"line":"L","span":"7","amps":1}}"#),
            Reason::UnknownAsset,
            "`L` has no `7`",
        ),
        (LOAD, " ".repeat(MAX_MESSAGE_BYTES + 1), Reason::Oversized, "bytes"),
        (forecast, format!(r#"{{{at},"mw":{{}}}}"#), Reason::Malformed, "needs `issued`"),
        (
            forecast,
            format!(r#"{{{at},"issued":"2019-01-01T00:00Z","mw":{{}}}}"#),
            Reason::TooEarly,
            "after its issue",
        ),
        (LOAD, format!(r#"{{{at}}}"#), Reason::Malformed, "missing field `mw`"),
        (LOAD, format!(r#"{{{at},{at}}}"#), Reason::Malformed, "duplicate field `version`"),
        (
            WEATHER,
            format!(r#"{{{at},"station":"north","air_temp":1}}"#),
            Reason::Malformed,
            "`air_temp`",
        ),
        (
            WEATHER,
            format!(r#"{{{at},"station":"north","air_temp_c":290}}"#),
            Reason::Implausible,
            "290",
        ),
    ];
    for (input, json, reason, detail) in cases {
        let fault = Decoder::new(grid()).decode(input, json.as_bytes()).unwrap_err();
        assert!(fault.reason == reason && fault.detail.contains(detail), "{fault:?}");
    }
}

#[test]
fn readings_come_in_order_and_the_last_of_a_repeated_asset_counts() {
    let json = br#"{"version":1,"time":"2020-01-01T00:00Z","mw":{"B":5,"A":1,"\u0042":6}}"#;
    let Ok(Decoded::Readings(record, None)) = Decoder::new(grid()).decode(LOAD, json) else {
        panic!()
    };
    assert_eq!(record.values, [(0, 1.0), (1, 6.0)]);
}

#[test]
fn a_bad_reading_does_not_spoil_its_message() {
    let json = br#"{"version":1,"time":"2020-01-01T00:00Z","mw":{"A":null,"B":5,"C":6}}"#;
    let Ok(Decoded::Readings(record, Some(fault))) = Decoder::new(grid()).decode(LOAD, json) else {
        panic!()
    };
    assert_eq!(record.values, [(1, 5.0)]);
    assert_eq!(fault.detail, "the case has no `C`; 1 of its 2 readings were used");
}

/// 2020-01-01T00:00Z.
const NEW_YEAR: Time = Time::from_unix_s(1_577_836_800);
const RATINGS: Input<AnySeries> = Input { series: AnySeries::Ratings, forecast: false };
const OUTAGES: Input<AnySeries> = Input { series: AnySeries::Outages, forecast: false };

/// Decodes a message in which `@` stands for the member `time`, at the new year.
fn decode(input: Input<AnySeries>, json: &str) -> Result<Decoded<AnySeries>, Fault> {
    let json = json.replace("{@", r#"{"time":1577836800"#);
    Decoder::new(grid()).decode(input, json.as_bytes())
}

/// The sound readings of a message at the new year, and the detail of its fault.
#[track_caller]
fn readings(input: Input<AnySeries>, json: &str) -> (Vec<(u32, f64)>, String) {
    match decode(input, json) {
        Ok(Decoded::Readings(record, fault)) if record.time == NEW_YEAR => {
            (record.values, fault.map(|fault| fault.detail).unwrap_or_default())
        }
        other => panic!("{json} gave {other:?}"),
    }
}

#[test]
fn ordinary_spellings_are_read() {
    for (input, json, values) in [
        (WEATHER, r#"{@,"Station":" North","Wind Speed (ms)":"2,5"}"#, vec![(1, 2.5)]),
        (
            WEATHER,
            r#"{@,"station":"north","air_temp_c":"1.234","wind_from_deg":"VRB"}"#,
            vec![(0, 1.234)],
        ),
        (
            LOAD,
            r#"{@,"version":"1","@version":"7","_time":0,"mw":{"b":"1,234.5"}}"#,
            vec![(1, 1234.5)],
        ),
        (LOAD, r#"[{@,"issued":NaN,"mw":{"A":NaN,"B":2}}]"#, vec![(1, 2.0)]),
        (LOAD, r#"{"time":"2020-01-01 00:00:00 UTC","mw":{"A":1}}"#, vec![(0, 1.0)]),
        (LOAD, r#"{"time":1.5778368E9,"mw":{"A":1},"watermark":0}"#, vec![(0, 1.0)]),
        (
            OUTAGES,
            r#"{@,"line_in_service":{"L":0},"generator_in_service":{"l":"Yes"}}"#,
            vec![(0, 0.0), (1, 1.0)],
        ),
    ] {
        assert_eq!(readings(input, json), (values, String::new()), "{json}");
    }
}

#[test]
fn an_identifier_may_be_a_number() {
    let mut grid = Grid::clone(&grid());
    grid.stations[1].id = "722430".into();
    let json = br#"{"time":1577836800,"station":722430,"air_temp_c":5}"#;
    let decoded = Decoder::new(grid.into()).decode(WEATHER, json);
    assert!(matches!(decoded, Ok(Decoded::Readings(record, None)) if record.values == [(4, 5.0)]));
}

#[test]
fn nothing_is_guessed() {
    for (input, json, detail) in [
        (WEATHER, r#"{@,"station":"north","wind_speed_ms":"VRB"}"#, "`VRB` is not a number"),
        (WEATHER, r#"{@,"station":"north","solar_wm2":"1,234"}"#, "may or may not mark thousands"),
        (WEATHER, r#"{@,"station":"north","air_temp_c":true}"#, "true is not a number"),
        (WEATHER, r#"{@,"station":"north","air_temp_c":"-9999"}"#, "code for a missing reading"),
        (WEATHER, r#"{@,"station":"north","air_temp_c":NaN,"wind":3}"#, "no reading, and `wind`"),
        (WEATHER, r#"{@,"station":"north","wind_speed_ms":9,"windUnit":"KT"}"#, "says `kt`"),
        (WEATHER, r#"{@,"station":"north","air_temp_c":9,"units":{"air":"°F"}}"#, "says `°f`"),
        (WEATHER, r#"{@,"station":null,"air_temp_c":1}"#, "null is not an identifier"),
        (LOAD, r#"{@,"TIME":1577840400,"mw":{"A":1}}"#, "duplicate field `time`"),
        (LOAD, r#"{"time":43831,"mw":{"A":1}}"#, "43831 is no time"),
        (LOAD, r#"{"time":"01/02/2020 00:00Z","mw":{"A":1}}"#, "is no time"),
        (LOAD, r#"{@,"mw":[1,2]}"#, "an array is not a map"),
        (LOAD, r#"{@,"mw":{"C":1},"watermark":1577836800}"#, "the case has no `C`"),
        (LOAD, "[]", "empty array"),
        (LOAD, "null", "expected an object"),
        (LOAD, "\0\0\0\0\u{7}\u{2}avro", "Schema Registry"),
        (RATINGS, r#"{@,"issued":1577830000,"mva":{"L":1}}"#, "only a forecast topic"),
        (OUTAGES, r#"{@,"line_in_service":{"L":null}}"#, "neither true nor false"),
    ] {
        let fault = decode(input, json).expect_err(json);
        assert!(fault.detail.contains(detail), "{json}: {fault:?}");
    }
}

#[test]
fn a_letter_case_that_leaves_doubt_is_refused() {
    let (values, detail) = readings(LOAD, r#"{@,"mw":{"A":1,"a":2,"b":3}}"#);
    assert_eq!(values, [(0, 1.0), (1, 3.0)]);
    assert_eq!(detail, "`a` comes in another spelling too; 2 of its 3 readings were used");

    let buses = ["ab", "AB"].map(|id| Bus { id: id.into(), ..Bus::default() }).into();
    let decoder = Decoder::new(Arc::new(Grid { buses, ..Grid::default() }));
    let fault = decoder.decode(LOAD, br#"{"time":1577836800,"mw":{"Ab":1}}"#).unwrap_err();
    assert_eq!(fault.reason, Reason::UnknownAsset);
}

#[test]
fn an_infinity_spoils_only_its_own_reading() {
    let (values, detail) = readings(LOAD, r#"{@,"mw":{"A":-Infinity,"B":2}}"#);
    assert_eq!(values, [(1, 2.0)]);
    assert_eq!(detail, "`A`: `-inf` is not a number; 1 of its 2 readings were used");
}

#[test]
fn a_watermark_is_read_as_freely() {
    for input in [LOAD, RATINGS] {
        for json in [r#"{"watermark":1577836800000,"host":"a"}"#, r#"[1,"2020-01-01T00:00Z"]"#] {
            assert_eq!(decode(input, json), Ok(Decoded::Watermark(NEW_YEAR)), "{json}");
        }
    }
}

#[test]
fn a_message_without_a_reading_is_a_dead_letter_and_still_shows_its_time() {
    for (input, json) in [
        (LOAD, r#"{"version":1,"time":"2020-01-01T00:00Z","mw":{}}"#),
        (WEATHER, r#"{"version":1,"time":"2020-01-01T00:00Z","station":"north"}"#),
    ] {
        let decoded = Decoder::new(grid()).decode(input, json.as_bytes());
        assert!(matches!(decoded, Ok(Decoded::Readings(_, Some(_)))), "{decoded:?}");
    }
}

#[test]
fn values_keep_their_meaning_in_camel_case_and_without_names() {
    for (input, json, values) in [
        (WEATHER, r#"{"time":1577836800,"station":"north","airTempC":5}"#, vec![(0, 5.0)]),
        (
            WEATHER,
            r#"{"time":1577836800,"station":"north","air_temp_c":5,"units":"metric"}"#,
            vec![(0, 5.0)],
        ),
        (LOAD, r#"[1,null,"2020-01-01T00:00Z",{"B":2}]"#, vec![(1, 2.0)]),
        (WEATHER, r#"[1,null,"2020-01-01T00:00Z","north",5,null,null,null]"#, vec![(0, 5.0)]),
        (OUTAGES, r#"[1,null,"2020-01-01T00:00Z",{"L":false}]"#, vec![(0, 0.0)]),
    ] {
        assert_eq!(readings(input, json), (values, String::new()), "{json}");
    }
}
