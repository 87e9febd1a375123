//! What is measured on an overhead line.

use serde::{Deserialize, Serialize};

use crate::readings::aggregate;
use crate::{AnySeries, Grid, GridChange, Time};

/// The readings of one sensor, each at its own time, since a conductor takes a while to follow them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LineSensor {
    /// Its asset in [`AnySeries::LineSensors`], which numbers the lines and then the spans.
    pub asset: usize,
    /// The current in one phase.
    pub amps: Vec<(Time, f64)>,
    /// The conductor's temperature.
    pub conductor_c: Vec<(Time, f64)>,
}

impl LineSensor {
    /// Its line, and its span if that was named.
    pub fn place(&self, grid: &Grid) -> (usize, Option<usize>) {
        let span = self.asset.checked_sub(grid.lines.len());
        (span.map_or(self.asset, |span| grid.spans[span].line), span)
    }

    /// Renumbers some sensors, and drops those of removed lines and spans.
    pub fn carry(sensors: &mut Vec<Self>, change: &GridChange) {
        let series = AnySeries::LineSensors;
        sensors.retain_mut(|sensor| {
            let now = change.channels(series).key(series.channel(sensor.asset, 0));
            now.map(|channel| sensor.asset = series.of_channel(channel).0).is_some()
        });
        sensors.sort_by_key(|sensor| sensor.asset);
    }

    /// Those that have any reading.
    pub(crate) fn from_channels(channels: &[Vec<(Time, f64)>]) -> Vec<Self> {
        let sensor = |(asset, fields): (usize, &[Vec<_>])| Self {
            asset,
            amps: fields[0].clone(),
            conductor_c: fields.get(1).cloned().unwrap_or_default(),
        };
        let assets = channels.chunks(AnySeries::LineSensors.quantities().len()).enumerate();
        assets.filter(|(_, fields)| fields.iter().any(|it| !it.is_empty())).map(sensor).collect()
    }

    /// One value a channel, as far as the last of the `sensors`.
    pub(crate) fn channels(sensors: &[Self]) -> Vec<Option<f64>> {
        let fields = AnySeries::LineSensors.description().fields;
        let mut channels = Vec::new();
        for Self { asset, amps, conductor_c } in sensors {
            channels.resize(asset * fields.len(), None);
            let readings = fields.iter().zip([amps, conductor_c]);
            channels.extend(readings.map(|(field, readings)| aggregate(field.aggregate, readings)));
        }
        channels
    }
}
