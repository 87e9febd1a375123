//! From the bytes of a message to a checked record.

use std::collections::HashMap;
use std::sync::Arc;

use ampstream_grid::{Grid, Record, Series, Time, plausible};
use serde::de::DeserializeOwned;

use crate::Input;
use crate::dead_letter::{Fault, Reason};
use crate::fields::Stamp;
use crate::input::{CableSensors, Outages, Power, Ratings, Watermark, Weather};

/// The largest message that is read: a reading for each of some 20,000 lines.
const MAX_MESSAGE_BYTES: usize = 512 * 1024;

/// The farthest that a forecast may reach beyond its issue.
const MAX_LEAD_H: i64 = 16 * 24;
/// The farthest ahead that an outage may be planned.
const MAX_NOTICE_H: i64 = 366 * 24;

/// What a message held.
#[derive(Debug, PartialEq)]
pub enum Decoded {
    /// Its sound readings, and what was wrong with any others.
    Readings(Record, Option<Fault>),
    /// A promise that all before this time has been sent.
    Watermark(Time),
}

/// Decodes and checks the messages for one grid.
pub struct Decoder {
    grid: Arc<Grid>,
    /// For each series, the first channel of each asset.
    channels: [HashMap<String, u32>; Series::ALL.len()],
}

impl Decoder {
    /// A decoder that knows the grid's assets.
    pub fn new(grid: Arc<Grid>) -> Self {
        let channels = Series::ALL.map(|series| {
            let backwards = (0..series.channels(&grid) as u32).rev();
            backwards.map(|channel| (series.asset(&grid, channel).to_owned(), channel)).collect()
        });
        Self { grid, channels }
    }

    /// Reads a message of a topic. One bad reading does not spoil the others in it.
    pub fn decode(&self, input: Input, json: &[u8]) -> Result<Decoded, Fault> {
        if json.len() > MAX_MESSAGE_BYTES {
            return Err(Reason::Oversized
                .because(format!("{} bytes are more than {MAX_MESSAGE_BYTES}", json.len())));
        }
        self.readings(input, json).or_else(|fault| match parse::<Watermark>(json) {
            Ok(message) => Ok(Decoded::Watermark(message.watermark.0)),
            Err(_) => Err(fault),
        })
    }

    fn readings(&self, input: Input, json: &[u8]) -> Result<Decoded, Fault> {
        let series = input.series;
        let by_asset =
            |(asset, value): (String, Option<f64>)| Some(self.reading(series, &asset, 0, value?));
        let of_asset = |asset: &str, values: [Option<f64>; 4]| {
            let reading = |(value, offset): (Option<f64>, u32)| {
                Some(self.reading(series, asset, offset, value?))
            };
            values.into_iter().zip(0..).filter_map(reading).collect()
        };
        let (issued, time, readings): (_, _, Vec<_>) = match series {
            Series::Weather => {
                let at: Weather = parse(json)?;
                let values = [at.air_temp_c, at.wind_speed_ms, at.wind_from_deg, at.solar_wm2];
                (at.issued, at.time, of_asset(&at.station, values))
            }
            Series::CableSensors => {
                let at: CableSensors = parse(json)?;
                let values = [at.ambient_c, at.conductor_c, at.sheath_c, at.amps];
                (None, at.time, of_asset(&at.cable, values))
            }
            Series::Outages => {
                let message: Outages = parse(json)?;
                let change = |kind, first| {
                    move |(asset, on): (&String, &bool)| {
                        Ok((first + self.first_channel(kind, asset)?, f64::from(*on)))
                    }
                };
                let lines = message.line_in_service.iter().map(change(Series::Ratings, 0));
                let units = (message.generator_in_service.iter())
                    .map(change(Series::Renewables, self.grid.lines.len() as u32));
                (message.issued, message.time, lines.chain(units).collect())
            }
            Series::Ratings => {
                let message: Ratings = parse(json)?;
                (None, message.time, message.mva.into_iter().filter_map(by_asset).collect())
            }
            Series::Load | Series::Renewables | Series::FarmPower => {
                let message: Power = parse(json)?;
                (
                    message.issued,
                    message.time,
                    message.mw.into_iter().filter_map(by_asset).collect(),
                )
            }
        };
        check_times(input, issued, time)?;

        let values: Vec<_> = readings.iter().flatten().copied().collect();
        let (all, sound) = (readings.len(), values.len());
        let record = Record { series, issued: issued.map(|issued| issued.0), time: time.0, values };
        match readings.into_iter().find_map(Result::err) {
            None => Ok(Decoded::Readings(record, None)),
            Some(fault) if sound == 0 => Err(fault),
            Some(Fault { reason, detail }) => {
                let fault =
                    reason.because(format!("{detail}; {sound} of its {all} readings were used"));
                Ok(Decoded::Readings(record, Some(fault)))
            }
        }
    }

    fn reading(
        &self,
        series: Series,
        asset: &str,
        offset: u32,
        value: f64,
    ) -> Result<(u32, f64), Fault> {
        let channel = offset + self.first_channel(series, asset)?;
        let value = plausible(&self.grid, series, channel, value);
        Ok((
            channel,
            value.map_err(|why| Reason::Implausible.because(format!("`{asset}`: {why}")))?,
        ))
    }

    fn first_channel(&self, series: Series, asset: &str) -> Result<u32, Fault> {
        let unknown = || Reason::UnknownAsset.because(format!("the case has no `{asset}`"));
        self.channels[series as usize].get(asset).copied().ok_or_else(unknown)
    }
}

fn parse<T: DeserializeOwned>(json: &[u8]) -> Result<T, Fault> {
    serde_json::from_slice(json).map_err(|error| Reason::Malformed.because(error.to_string()))
}

fn check_times(input: Input, issued: Option<Stamp>, Stamp(time): Stamp) -> Result<(), Fault> {
    let lead_h = if input.series == Series::Outages { MAX_NOTICE_H } else { MAX_LEAD_H };
    match issued {
        None if input.forecast => Err(Reason::Malformed.because("a forecast needs `issued`")),
        Some(_) if !input.forecast => {
            Err(Reason::Malformed.because("only a forecast topic takes `issued`"))
        }
        Some(Stamp(issued)) if time > issued.plus_hours(lead_h) => {
            Err(Reason::TooEarly
                .because(format!("{time} is more than {lead_h} hours after its issue")))
        }
        _ => Ok(()),
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use ampstream_grid::{Bus, Generator, Line, Position, Station};

    use super::*;
    use crate::encode;

    pub(crate) const LOAD: Input = Input { series: Series::Load, forecast: false };
    const WEATHER: Input = Input { series: Series::Weather, forecast: false };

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
            (Series::Weather, None, vec![(4, 21.3), (6, 0.1 + 0.2)]),
            (Series::Ratings, None, vec![(0, 120.0)]),
            (Series::Outages, Some(time.plus_hours(-1000)), vec![(0, 1.0), (1, 0.0)]),
            (Series::Load, Some(time.plus_hours(-12)), vec![(0, -1.0), (1, 2.0 / 3.0)]),
        ];
        for (series, issued, values) in records {
            let record = Record { series, issued, time, values };
            let [message] = &encode(&grid(), &record)[..] else { panic!("one message") };
            let decoded = Decoder::new(grid()).decode(Input::of(&record), &message.json);
            assert_eq!(decoded, Ok(Decoded::Readings(record, None)));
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
            (LOAD, " ".repeat(MAX_MESSAGE_BYTES + 1), Reason::Oversized, "bytes"),
            (forecast, format!(r#"{{{at},"mw":{{}}}}"#), Reason::Malformed, "needs `issued`"),
            (
                forecast,
                format!(r#"{{{at},"issued":"2019-01-01T00:00Z","mw":{{}}}}"#),
                Reason::TooEarly,
                "after its issue",
            ),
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
