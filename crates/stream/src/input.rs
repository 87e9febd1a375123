//! The messages of the input topics.

use std::collections::BTreeMap;

use ampstream_grid::{Grid, Quantity, Record, Series, Time};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Message;
use crate::fields::{Stamp, Version};

/// The weather at one station. Leave out what was not measured.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Weather {
    version: Version,
    /// When it was forecast. Required on a forecast topic, and not allowed on others.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub issued: Option<Stamp>,
    /// The instant, or the start of the interval, that it describes.
    pub time: Stamp,
    /// An identifier from the case's stations.
    pub station: String,
    /// Air temperature in °C.
    pub air_temp_c: Option<f64>,
    /// Wind speed in m/s.
    pub wind_speed_ms: Option<f64>,
    /// Where the wind comes from, in degrees clockwise from north.
    pub wind_from_deg: Option<f64>,
    /// Global irradiance in W/m².
    pub solar_wm2: Option<f64>,
}

/// Measured ratings of one line or of many.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Ratings {
    version: Version,
    /// The instant, or the start of the interval, that they describe.
    pub time: Stamp,
    /// MVA by line. A null is a gap.
    pub mva: BTreeMap<String, Option<f64>>,
}

/// The load of some buses, or the output that some renewable generators have on offer.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Power {
    version: Version,
    /// When it was forecast. Required on a forecast topic, and not allowed on others.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub issued: Option<Stamp>,
    /// The instant, or the start of the interval, that it describes.
    pub time: Stamp,
    /// MW by bus or by generator. A null is a gap.
    pub mw: BTreeMap<String, Option<f64>>,
}

/// Optional, on any input topic: a promise that lets intervals close without waiting.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Watermark {
    version: Version,
    /// All that was observed or issued before this time has been sent.
    pub watermark: Stamp,
}

/// The messages that carry a record. Their keys keep each station's or series' readings in order.
pub fn encode(grid: &Grid, record: &Record) -> Vec<Message> {
    let (version, issued, time) = (Version, record.issued.map(Stamp), Stamp(record.time));
    let key = record.series.name().to_owned();
    let by_asset = || {
        record
            .values
            .iter()
            .map(|&(channel, value)| (record.series.asset(grid, channel).to_owned(), Some(value)))
            .collect()
    };
    match record.series {
        Series::Ratings => vec![Message::new(key, &Ratings { version, time, mva: by_asset() })],
        Series::Load | Series::Renewables => {
            vec![Message::new(key, &Power { version, issued, time, mw: by_asset() })]
        }
        Series::Weather => {
            let mut stations = BTreeMap::<usize, [Option<f64>; Quantity::ALL.len()]>::new();
            for &(channel, value) in &record.values {
                let (station, quantity) = Quantity::of_channel(channel);
                stations.entry(station).or_default()[quantity as usize] = Some(value);
            }
            let message = |(station, [air_temp_c, wind_speed_ms, wind_from_deg, solar_wm2]): (
                usize,
                [_; 4],
            )| {
                let station = grid.stations[station].id.clone();
                let key = station.clone();
                Message::new(
                    key,
                    &Weather {
                        version,
                        issued,
                        time,
                        station,
                        air_temp_c,
                        wind_speed_ms,
                        wind_from_deg,
                        solar_wm2,
                    },
                )
            };
            stations.into_iter().map(message).collect()
        }
    }
}

/// The promise that all that was observed or issued before `time` has been sent.
pub fn encode_watermark(time: Time) -> Message {
    Message::new("watermark".into(), &Watermark { version: Version, watermark: Stamp(time) })
}
