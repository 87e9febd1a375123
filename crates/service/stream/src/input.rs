//! From a record to the messages of its input topic.

use std::collections::BTreeMap;

use ampstream_grid::description::Layout;
use ampstream_grid::{Grid, Record, SeriesSet, Time};
use schemars::JsonSchema;
use serde::Serialize;

use crate::Message;
use crate::fields::{Stamp, Version};
use crate::format::{Content, Format, Id};

/// Optional, on any input topic: a promise that lets intervals close without waiting.
#[derive(Serialize, JsonSchema)]
pub(crate) struct Watermark {
    version: Version,
    /// All that was observed or issued before this time has been sent.
    pub watermark: Stamp,
}

/// The messages that carry a record. Their keys keep each asset's or series' readings in order.
pub fn encode(grid: &Grid, record: &Record<impl SeriesSet>) -> Vec<Message> {
    let series = record.series.into();
    let format = Format::of(series);
    let blank = || Content { issued: record.issued, time: record.time, ..Content::default() };
    let readings = record.values.iter().map(|&(channel, value)| {
        (series.of_channel(channel), series.asset(grid, channel), Some(value))
    });
    match format.description.layout {
        Layout::Long => {
            let mut by_asset = BTreeMap::new();
            for ((asset, field), id, value) in readings {
                let whole = format.description.whole(grid, asset);
                let new = || Content {
                    asset: Id(series.asset(grid, series.channel(whole, 0)).into()),
                    part: (whole != asset).then(|| Id(id.into())),
                    ..blank()
                };
                by_asset.entry(asset).or_insert_with(new).fields[field] = value;
            }
            by_asset.values().map(|content| format.write(&content.asset.0, content)).collect()
        }
        Layout::Wide { .. } | Layout::ByKind => {
            let mut content = blank();
            for ((asset, _), id, value) in readings {
                let (kind, _) = format.description.locate(grid, asset).expect("it has an id");
                content.maps[kind].push((Id(id.into()), value));
            }
            vec![format.write(series.name(), &content)]
        }
    }
}

/// The promise that all that was observed or issued before `time` has been sent.
pub fn encode_watermark(time: Time) -> Message {
    Message::new("watermark".into(), &Watermark { version: Version, watermark: Stamp(time) })
}
