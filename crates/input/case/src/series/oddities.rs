//! What is odd about a station's whole record, though each of its readings can be true.

use ampstream_grid::{AnySeries, Grid, HOUR_S, Quantity, Record, Time};

use crate::problems::listed;

/// Even at sea, and at the height of a turbine, the mean wind is lower.
const STORMY_MEAN_MS: f64 = 13.0;
/// Air and wind do not both stay the same for this long.
const FROZEN_H: i64 = 12;

/// By station.
pub(super) struct Oddities(Vec<Station>);

#[derive(Clone, Default)]
struct Station {
    wind_sum_ms: f64,
    winds: u32,
    /// The latest air and wind.
    last: [Option<f64>; 2],
    /// When either last changed. A record that never changes is taken to be made up on purpose.
    changed: Option<Time>,
    has_frozen: bool,
}

impl Oddities {
    pub fn new(grid: &Grid) -> Self {
        Self(vec![Station::default(); grid.stations.len()])
    }

    /// Takes the weather in time order.
    pub fn observe(&mut self, record: &Record<AnySeries>) {
        let of_station = |&(a, _): &(u32, f64), &(b, _): &(u32, f64)| {
            Quantity::of_channel(a).0 == Quantity::of_channel(b).0
        };
        for readings in record.values.chunk_by(of_station) {
            let station = &mut self.0[Quantity::of_channel(readings[0].0).0];
            for &(channel, value) in readings {
                let (_, quantity) = Quantity::of_channel(channel);
                if quantity == Quantity::WindSpeedMs {
                    station.wind_sum_ms += value;
                    station.winds += 1;
                }
                let last = station.last.get_mut(quantity as usize);
                if last.and_then(|last| last.replace(value)).is_some_and(|last| last != value) {
                    station.changed = Some(record.time);
                }
            }
            let unchanged_s = station.changed.map_or(0, |time| record.time.seconds_since(time));
            station.has_frozen |= unchanged_s >= FROZEN_H * HOUR_S;
        }
    }

    pub fn warnings(&self, grid: &Grid) -> impl Iterator<Item = String> {
        let those = |is_odd: fn(&Station) -> bool| {
            let stations = grid.stations.iter().zip(&self.0);
            listed(stations.filter(|(_, it)| is_odd(it)).map(|(station, _)| &station.id))
        };
        let stormy = those(|it| it.wind_sum_ms > STORMY_MEAN_MS * f64::from(it.winds)).map(|ids| {
            format!(
                "wind_speed_ms has an implausible mean of over {STORMY_MEAN_MS} m/s at {ids}: is \
                 it in km/h, knots or mph?"
            )
        });
        let frozen = those(|it| it.has_frozen).map(|ids| {
            format!(
                "stations whose readings are stuck, unchanged for {FROZEN_H} hours or more: {ids}"
            )
        });
        stormy.into_iter().chain(frozen)
    }
}
