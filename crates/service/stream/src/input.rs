//! The messages of the input topics.

use std::collections::BTreeMap;

use ampstream_grid::{Grid, Record, Series, Time};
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

/// The load of some buses, or the output that some renewable generators or wind farms have on offer.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Power {
    version: Version,
    /// When it was forecast. Required on a forecast topic, and not allowed on others.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub issued: Option<Stamp>,
    /// The instant, or the start of the interval, that it describes.
    pub time: Stamp,
    /// MW by bus, generator or wind farm. A null is a gap.
    pub mw: BTreeMap<String, Option<f64>>,
}

/// What was measured at one cable. Leave out what was not.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CableSensors {
    version: Version,
    /// The instant, or the start of the interval, that it describes.
    pub time: Stamp,
    /// An identifier from the case's cables.
    pub cable: String,
    /// The temperature of the undisturbed soil in °C.
    pub ambient_c: Option<f64>,
    /// The conductor's temperature in °C.
    pub conductor_c: Option<f64>,
    /// The sheath's temperature in °C.
    pub sheath_c: Option<f64>,
    /// The current in one pole, in A.
    pub amps: Option<f64>,
}

/// Lines and generators that leave service, or return to it. Each stays so until its next change.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Outages {
    version: Version,
    /// When it was planned. Required on a forecast topic, and not allowed on others.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub issued: Option<Stamp>,
    /// When they change.
    pub time: Stamp,
    /// By line, whether it is in service from then on.
    #[serde(default)]
    pub line_in_service: BTreeMap<String, bool>,
    /// By generator, whether it is in service from then on.
    #[serde(default)]
    pub generator_in_service: BTreeMap<String, bool>,
}

/// Optional, on any input topic: a promise that lets intervals close without waiting.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Watermark {
    version: Version,
    /// All that was observed or issued before this time has been sent.
    pub watermark: Stamp,
}

/// The messages that carry a record. Their keys keep each asset's or series' readings in order.
pub fn encode(grid: &Grid, record: &Record) -> Vec<Message> {
    let (version, issued, time) = (Version, record.issued.map(Stamp), Stamp(record.time));
    let (series, key) = (record.series, record.series.name().to_owned());
    let asset = |channel| series.asset(grid, channel).to_owned();
    let by_asset =
        || record.values.iter().map(|&(channel, value)| (asset(channel), Some(value))).collect();
    match series {
        Series::Ratings => vec![Message::new(key, &Ratings { version, time, mva: by_asset() })],
        Series::Load | Series::Renewables | Series::FarmPower => {
            vec![Message::new(key, &Power { version, issued, time, mw: by_asset() })]
        }
        Series::Weather => each_asset(grid, record, |station, values| {
            let [air_temp_c, wind_speed_ms, wind_from_deg, solar_wm2] = values;
            Weather {
                version,
                issued,
                time,
                station,
                air_temp_c,
                wind_speed_ms,
                wind_from_deg,
                solar_wm2,
            }
        }),
        Series::CableSensors => each_asset(grid, record, |cable, values| {
            let [ambient_c, conductor_c, sheath_c, amps] = values;
            CableSensors { version, time, cable, ambient_c, conductor_c, sheath_c, amps }
        }),
        Series::Outages => {
            let [line_in_service, generator_in_service] = [true, false].map(|lines| {
                let is_line = |channel: u32| (channel as usize) < grid.lines.len();
                let changes = record.values.iter().filter(|change| is_line(change.0) == lines);
                changes.map(|&(channel, value)| (asset(channel), value != 0.0)).collect()
            });
            let message = Outages { version, issued, time, line_in_service, generator_in_service };
            vec![Message::new(key, &message)]
        }
    }
}

/// A message for each asset of a record, from its identifier and its `N` quantities.
fn each_asset<const N: usize, M: Serialize>(
    grid: &Grid,
    record: &Record,
    message: impl Fn(String, [Option<f64>; N]) -> M,
) -> Vec<Message> {
    let mut assets = BTreeMap::new();
    for &(channel, value) in &record.values {
        let (id, (asset, quantity)) =
            (record.series.asset(grid, channel), record.series.of_channel(channel));
        assets.entry(asset).or_insert((id, [None; N])).1[quantity] = Some(value);
    }
    let keyed = |(id, values): (&str, _)| Message::new(id.into(), &message(id.into(), values));
    assets.into_values().map(keyed).collect()
}

/// The promise that all that was observed or issued before `time` has been sent.
pub fn encode_watermark(time: Time) -> Message {
    Message::new("watermark".into(), &Watermark { version: Version, watermark: Stamp(time) })
}
