//! Input as it arrives, from a file or a stream, and the closed intervals made from it.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::{Outages, Series, Time};

/// Something that a weather station measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    /// Air temperature.
    AirTempC,
    /// Wind speed.
    WindSpeedMs,
    /// Where the wind comes from, clockwise from north.
    WindFromDeg,
    /// Global irradiance.
    SolarWm2,
}

impl Quantity {
    /// Every quantity, in channel order.
    pub const ALL: [Self; 4] =
        [Self::AirTempC, Self::WindSpeedMs, Self::WindFromDeg, Self::SolarWm2];

    /// The name of its column.
    pub fn name(self) -> &'static str {
        Series::Weather.quantities()[self as usize]
    }

    /// The values that it can take at the surface of the Earth.
    pub fn plausible(self) -> RangeInclusive<f64> {
        match self {
            Self::AirTempC => -90.0..=60.0,
            Self::WindSpeedMs => 0.0..=115.0,
            Self::WindFromDeg => 0.0..=360.0,
            Self::SolarWm2 => 0.0..=2000.0,
        }
    }

    /// Its channel in [`Series::Weather`] at a station.
    pub fn channel(self, station: usize) -> u32 {
        Series::Weather.channel(station, self as usize)
    }

    /// The station and quantity behind a channel of [`Series::Weather`].
    pub fn of_channel(channel: u32) -> (usize, Self) {
        let (station, quantity) = Series::Weather.of_channel(channel);
        (station, Self::ALL[quantity])
    }
}

/// Checked readings of one series for one instant: a row of a table, or a message.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    /// The series that the readings belong to.
    pub series: Series,
    /// When they were forecast, or `None` if they were observed.
    pub issued: Option<Time>,
    /// The instant that they describe.
    pub time: Time,
    /// Finite values by channel. A channel without a reading is left out.
    pub values: Vec<(u32, f64)>,
}

impl Record {
    /// When the record came to exist: the time of its issue, or of the observation.
    pub fn made(&self) -> Time {
        self.issued.unwrap_or(self.time)
    }
}

/// The weather at one place. Any part of it may be unknown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Weather {
    /// Air temperature.
    pub air_temp_c: Option<f64>,
    /// Wind speed.
    pub wind_speed_ms: Option<f64>,
    /// Where the wind comes from, clockwise from north. Unknown also when it is variable.
    pub wind_from_deg: Option<f64>,
    /// Global irradiance.
    pub solar_wm2: Option<f64>,
}

/// What was measured at a cable in one interval. Any part of it may be unknown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct CableSensors {
    /// The mean temperature of the undisturbed soil.
    pub ambient_c: Option<f64>,
    /// The last reading of the conductor's temperature.
    pub conductor_c: Option<f64>,
    /// The last reading of the sheath's temperature.
    pub sheath_c: Option<f64>,
    /// The root mean square of the current.
    pub amps: Option<f64>,
}

/// All that was observed in one interval, with `None` for each gap.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Observed {
    /// The start of the interval.
    pub time: Time,
    /// By station.
    pub weather: Vec<Weather>,
    /// Measured ratings, by line.
    pub ratings_mva: Vec<Option<f64>>,
    /// Demand, by bus.
    pub load_mw: Vec<Option<f64>>,
    /// Available renewable output, by generator.
    pub renewables_mw: Vec<Option<f64>>,
    /// Measured power on offer, by wind farm.
    pub farm_power_mw: Vec<Option<f64>>,
    /// By cable.
    pub cable_sensors: Vec<CableSensors>,
    /// What was out of service.
    pub outages: Outages,
}

impl Observed {
    /// One series, by channel. Outages are no readings of an interval, and give none.
    pub fn channels(&self, series: Series) -> Vec<Option<f64>> {
        let quantities =
            |at: &Weather| [at.air_temp_c, at.wind_speed_ms, at.wind_from_deg, at.solar_wm2];
        let sensors = |at: &CableSensors| [at.ambient_c, at.conductor_c, at.sheath_c, at.amps];
        match series {
            Series::Weather => self.weather.iter().flat_map(quantities).collect(),
            Series::Ratings => self.ratings_mva.clone(),
            Series::Load => self.load_mw.clone(),
            Series::Renewables => self.renewables_mw.clone(),
            Series::FarmPower => self.farm_power_mw.clone(),
            Series::CableSensors => self.cable_sensors.iter().flat_map(sensors).collect(),
            Series::Outages => Vec::new(),
        }
    }
}
