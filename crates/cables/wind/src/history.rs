//! A farm's recent hours, averaged from its intervals.

use std::collections::BTreeMap;

use ampstream_grid::{STEADY_WIND, Time, Weather};
use serde::{Deserialize, Serialize};

use crate::curve::{Curve, Reading};

pub(crate) const CHANNELS: usize = 5;

/// An hour as the network reads it: the level, 1 if that is known, the side on which it is open,
/// and the eastern and poleward parts of where the wind comes from. A gap is all zeros.
pub(crate) type Channels = [f32; CHANNELS];

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Mean {
    sum: f64,
    count: u32,
}

impl Mean {
    fn add(&mut self, value: Option<f64>) {
        if let Some(value) = value.filter(|value| value.is_finite()) {
            self.sum += value;
            self.count += 1;
        }
    }

    fn get(self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / f64::from(self.count))
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Hour {
    share: Mean,
    speed_ms: Mean,
    east: Mean,
    north: Mean,
}

impl Hour {
    fn direction(&self) -> Option<(f64, f64)> {
        let (east, north) = self.east.get().zip(self.north.get())?;
        let length = east.hypot(north);
        (length >= STEADY_WIND).then(|| (east / length, north / length))
    }
}

/// Hours by their start.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct History(BTreeMap<Time, Hour>);

impl History {
    /// Adds one interval to the hour that starts at `hour`.
    pub fn add(&mut self, hour: Time, weather: Weather, share: Option<f64>) {
        let hour = self.0.entry(hour).or_default();
        hour.share.add(share);
        hour.speed_ms.add(weather.wind_speed_ms);
        hour.east.add(weather.wind_from_deg.map(|deg| deg.to_radians().sin()));
        hour.north.add(weather.wind_from_deg.map(|deg| deg.to_radians().cos()));
    }

    pub fn forget_before(&mut self, time: Time) {
        self.0 = self.0.split_off(&time);
    }

    pub fn share(&self, hour: Time) -> Option<f64> {
        self.0.get(&hour)?.share.get()
    }

    pub fn reading(&self, hour: Time, curve: &Curve) -> Option<Reading> {
        let hour = self.0.get(&hour)?;
        curve.read(hour.share.get(), hour.speed_ms.get())
    }

    pub fn channels(&self, hour: Time, curve: &Curve, latitude_deg: f64) -> Channels {
        let Some(reading) = self.reading(hour, curve) else { return Channels::default() };
        let (level, side) = reading.parts();
        let (east, north) = self.0[&hour].direction().unwrap_or_default();
        let poleward = if latitude_deg < 0.0 { -north } else { north };
        [level, 1.0, side, east, poleward].map(|value| value as f32)
    }
}
