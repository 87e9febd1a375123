//! From the bytes of a message to a checked record.

use std::collections::HashMap;
use std::sync::Arc;

use ampstream_grid::description::Layout;
use ampstream_grid::{AnySeries, Grid, Record, Series, SeriesSet, Time, plausible};

use crate::Input;
use crate::dead_letter::{Fault, Reason};
use crate::format::{Content, Format, Id};
use crate::input::Watermark;

/// The largest message that is read: a reading for each of some 20,000 lines.
const MAX_MESSAGE_BYTES: usize = 512 * 1024;

/// What a message held.
#[derive(Debug, PartialEq)]
pub enum Decoded<S = Series> {
    /// Its sound readings, and what was wrong with any others.
    Readings(Record<S>, Option<Fault>),
    /// A promise that all before this time has been sent.
    Watermark(Time),
}

/// Decodes and checks the messages for one grid.
pub struct Decoder {
    grid: Arc<Grid>,
    /// By series.
    readers: [Reader; AnySeries::ALL.len()],
}

/// What it takes to read the messages of one series.
struct Reader {
    format: Format,
    /// For each kind of asset, the number in the series of each identifier.
    assets: Vec<HashMap<String, usize>>,
}

impl Reader {
    fn new(grid: &Grid, series: AnySeries) -> Self {
        let assets = series.description().kinds(grid).map(|(kind, first)| {
            let backwards = (0..(kind.count)(grid)).rev();
            backwards.map(|asset| ((kind.id)(grid, asset).to_owned(), first + asset)).collect()
        });
        Self { format: Format::of(series), assets: assets.collect() }
    }
}

impl Decoder {
    /// A decoder that knows the grid's assets.
    pub fn new(grid: Arc<Grid>) -> Self {
        Self { readers: AnySeries::ALL.map(|series| Reader::new(&grid, series)), grid }
    }

    /// Reads a message of a topic. One bad reading does not spoil the others in it.
    pub fn decode<S: SeriesSet>(&self, input: Input<S>, json: &[u8]) -> Result<Decoded<S>, Fault> {
        if json.len() > MAX_MESSAGE_BYTES {
            return Err(Reason::Oversized
                .because(format!("{} bytes are more than {MAX_MESSAGE_BYTES}", json.len())));
        }
        self.readings(input, json).or_else(|fault| {
            match serde_json::from_slice::<Watermark>(json) {
                Ok(message) => Ok(Decoded::Watermark(message.watermark.0)),
                Err(_) => Err(fault),
            }
        })
    }

    fn readings<S: SeriesSet>(&self, input: Input<S>, json: &[u8]) -> Result<Decoded<S>, Fault> {
        let series = input.series.into();
        let Reader { format, assets } = &self.readers[series as usize];
        let mut content = Content::default();
        format.read(json, &mut content).map_err(malformed)?;
        let Content { issued, time, asset: Id(ref asset), ref part, ref fields, ref maps } =
            content;
        check_times(input.widen(), issued, time)?;

        let mut values = Vec::with_capacity(maps.iter().map(Vec::len).sum());
        let (mut all, mut first_fault) = (0, None);
        let mut take = |id: &str, asset: Option<&usize>, field, value| {
            all += 1;
            match self.reading(series, id, asset.map(|&a| series.channel(a, field)), value) {
                Ok(reading) => values.push(reading),
                Err(fault) => _ = first_fault.get_or_insert(fault),
            }
        };
        match format.description.layout {
            Layout::Long => {
                let mut number = assets[0].get(asset.as_ref());
                if let Some((&whole, Id(part))) = number.zip(part.as_ref()) {
                    let is_its = |&&it: &&usize| format.description.whole(&self.grid, it) == whole;
                    let unknown = || format!("`{asset}` has no `{part}`");
                    let found = assets[1].get(part.as_ref()).filter(is_its);
                    number = Some(found.ok_or_else(|| Reason::UnknownAsset.because(unknown()))?);
                }
                for (field, value) in fields[..format.description.fields.len()].iter().enumerate() {
                    if let Some(value) = *value {
                        take(asset, number, field, value);
                    }
                }
            }
            Layout::Wide { .. } | Layout::ByKind => {
                for (map, assets) in maps.iter().zip(assets) {
                    for (Id(id), value) in map {
                        if let Some(value) = *value {
                            take(id, assets.get(id.as_ref()), 0, value);
                        }
                    }
                }
            }
        }

        let sound = values.len();
        let record = Record { series: input.series, issued, time, values };
        match first_fault {
            None => Ok(Decoded::Readings(record, None)),
            Some(fault) if sound == 0 => Err(fault),
            Some(Fault { reason, detail }) => {
                let fault =
                    reason.because(format!("{detail}; {sound} of its {all} readings were used"));
                Ok(Decoded::Readings(record, Some(fault)))
            }
        }
    }

    /// Checks a reading of the asset `id`, which has no channel if the grid lacks it.
    fn reading(
        &self,
        series: AnySeries,
        id: &str,
        channel: Option<u32>,
        value: f64,
    ) -> Result<(u32, f64), Fault> {
        let unknown = || Reason::UnknownAsset.because(format!("the case has no `{id}`"));
        let channel = channel.ok_or_else(unknown)?;
        let value = plausible(&self.grid, series, channel, value)
            .map_err(|why| Reason::Implausible.because(format!("`{id}`: {why}")))?;
        Ok((channel, value))
    }
}

fn malformed(error: serde_json::Error) -> Fault {
    Reason::Malformed.because(error.to_string())
}

fn check_times(input: Input<AnySeries>, issued: Option<Time>, time: Time) -> Result<(), Fault> {
    match (issued, input.series.description().most_lead_h) {
        (None, _) if input.forecast => Err(Reason::Malformed.because("a forecast needs `issued`")),
        (Some(_), _) if !input.forecast => {
            Err(Reason::Malformed.because("only a forecast topic takes `issued`"))
        }
        (Some(issued), Some(lead_h)) if time > issued.plus_hours(lead_h) => {
            Err(Reason::TooEarly
                .because(format!("{time} is more than {lead_h} hours after its issue")))
        }
        _ => Ok(()),
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use ampstream_grid::{Bus, Farm, Generator, GeneratorKind, Line, LineSpan, Position, Station};

    use super::*;
    use crate::encode;

    pub(crate) const LOAD: Input<AnySeries> = Input { series: AnySeries::Load, forecast: false };
    const WEATHER: Input<AnySeries> = Input { series: AnySeries::Weather, forecast: false };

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
                "no time like",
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
        let Ok(Decoded::Readings(record, Some(fault))) = Decoder::new(grid()).decode(LOAD, json)
        else {
            panic!()
        };
        assert_eq!(record.values, [(1, 5.0)]);
        assert_eq!(fault.detail, "the case has no `C`; 1 of its 2 readings were used");
    }
}
