//! What the forest is told of one farm and one hour ahead.

use std::array;
use std::f64::consts::TAU;

use ampstream_calibration::forest::Feature;
use ampstream_grid::{Grid, HOUR_S, Opening, Quantity, Time, Track};
use serde::{Deserialize, Serialize};

use crate::forecaster::receive;

pub(super) const FEATURES: usize = 16;
pub(super) type Features = [Feature; FEATURES];

/// The hours on either side whose forecast speeds count. A forecast is often early or late.
const REACH_H: usize = 6;
/// The nearest farms whose forecasts count. A forecast is often misplaced too.
const NEIGHBOURS: usize = 3;
const DAY_S: i64 = 24 * HOUR_S;

/// The wind that is forecast at a farm's station.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Wind {
    speed_ms: Track,
    from_deg: Track,
    /// The speed before the latest issue.
    earlier_ms: Track,
}

impl Wind {
    pub fn receive(&mut self, opening: &Opening, station: usize) {
        let before = self.speed_ms.clone();
        if receive(&mut self.speed_ms, opening, Quantity::WindSpeedMs.channel(station)) {
            self.earlier_ms = before;
        }
        receive(&mut self.from_deg, opening, Quantity::WindFromDeg.channel(station));
    }
}

/// A farm that has a station.
#[derive(Clone, Debug)]
pub(super) struct Site {
    pub station: usize,
    pub seed: u32,
    farm: usize,
    /// The wind at the hub over the wind at the station.
    lift: f64,
    /// The nearest farms with other stations, each with its lift.
    neighbours: Vec<(usize, f64)>,
}

impl Site {
    pub fn of(grid: &Grid, farm: usize) -> Option<Self> {
        let wind = grid.farms[farm].wind.as_ref()?;
        let here = grid.stations[wind.station].position;
        let distance = |station: usize| {
            let there = grid.stations[station].position;
            let east_deg = (there.lon_deg - here.lon_deg) * here.lat_deg.to_radians().cos();
            east_deg.hypot(there.lat_deg - here.lat_deg)
        };
        let others = grid.farms.iter().enumerate();
        let mut others: Vec<_> = (others.filter_map(|(at, farm)| Some((at, farm.wind.as_ref()?))))
            .filter(|(_, other)| other.station != wind.station)
            .collect();
        others.sort_by(|(_, a), (_, b)| distance(a.station).total_cmp(&distance(b.station)));
        Some(Self {
            station: wind.station,
            seed: crc32fast::hash(grid.farms[farm].id.as_bytes()),
            farm,
            lift: wind.lift(),
            neighbours: others.iter().take(NEIGHBOURS).map(|(at, it)| (*at, it.lift())).collect(),
        })
    }

    /// The features of an `hour` whose speed is forecast, given the wind of each farm, and the
    /// share of full power in the hour before `now`.
    pub fn features<'a>(
        &self,
        winds: impl Fn(usize) -> &'a Wind,
        (now, hour): (Time, Time),
        last_share: Option<f64>,
    ) -> Option<Features> {
        let wind = winds(self.farm);
        let hub_ms = |track: &Track, time| Some(self.lift * track.at(time, Quantity::WindSpeedMs)?);
        let own_ms = hub_ms(&wind.speed_ms, hour)?;
        // Where the forecast ends, its last speed holds.
        let [before, after]: [[f64; REACH_H]; 2] = [-1, 1].map(|side| {
            let mut nearest_ms = own_ms;
            array::from_fn(|hours| {
                let time = hour.plus_hours(side * (hours as i64 + 1));
                nearest_ms = hub_ms(&wind.speed_ms, time).unwrap_or(nearest_ms);
                nearest_ms
            })
        });
        let sum = |side: &[f64], hours: usize| side[..hours].iter().sum::<f64>();
        let around_ms =
            |hours| (own_ms + sum(&before, hours) + sum(&after, hours)) / (2 * hours + 1) as f64;
        let nearby_ms = self.neighbours.iter().filter_map(|&(farm, lift)| {
            Some(lift * winds(farm).speed_ms.at(hour, Quantity::WindSpeedMs)?)
        });
        let from = wind.from_deg.at(hour, Quantity::WindFromDeg).map(f64::to_radians);
        let clock = TAU * hour.unix_s().rem_euclid(DAY_S) as f64 / DAY_S as f64;
        let earlier_ms =
            mean((-1..=1).filter_map(|h| hub_ms(&wind.earlier_ms, hour.plus_hours(h))));

        let within = |value: Option<f64>, range| {
            value.map_or(Feature::MISSING, |value| Feature::within(value as f32, range))
        };
        let speed = |ms| within(ms, 0.0..32.0);
        let wave = |value| within(value, -1.0..1.0);
        Some([
            speed(Some(around_ms(1))),
            speed(Some(around_ms(3))),
            speed(Some(around_ms(REACH_H))),
            speed(Some(sum(&before, 3) / 3.0)),
            speed(Some(sum(&after, 3) / 3.0)),
            speed(mean(earlier_ms.into_iter().chain([around_ms(1)]))),
            speed(mean(nearby_ms)),
            speed(hub_ms(&wind.speed_ms, now)),
            wave(from.map(f64::sin)),
            wave(from.map(f64::cos)),
            within(from, 0.0..TAU as f32),
            wave(Some(clock.sin())),
            wave(Some(clock.cos())),
            within(Some((hour.seconds_since(now) / HOUR_S) as f64), 0.0..48.0),
            within(last_share, 0.0..1.0),
            // A number that tells farms apart.
            within(Some(self.seed.into()), 0.0..u32::MAX as f32),
        ])
    }
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}
