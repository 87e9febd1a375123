//! Input as it arrives, from a file or a stream, and the closed intervals made from it.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::{Grid, Time};

/// A kind of time series. Each is a vector of numbered channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Series {
    /// Weather at the stations, with channels numbered by [`Quantity::channel`].
    Weather,
    /// Measured ratings in MVA, a channel per line.
    Ratings,
    /// Demand in MW, a channel per bus.
    Load,
    /// Available output in MW, a channel per generator. Only renewable ones use theirs.
    Renewables,
}

impl Series {
    /// Every series.
    pub const ALL: [Self; 4] = [Self::Weather, Self::Ratings, Self::Load, Self::Renewables];

    /// The name of its table.
    pub fn name(self) -> &'static str {
        match self {
            Self::Weather => "weather",
            Self::Ratings => "ratings",
            Self::Load => "load",
            Self::Renewables => "renewables",
        }
    }

    /// The identifier of the asset behind a channel.
    pub fn asset(self, grid: &Grid, channel: u32) -> &str {
        match self {
            Self::Weather => &grid.stations[Quantity::of_channel(channel).0].id,
            Self::Ratings => &grid.lines[channel as usize].id,
            Self::Load => &grid.buses[channel as usize].id,
            Self::Renewables => &grid.generators[channel as usize].id,
        }
    }

    /// What a channel measures, with its unit.
    pub(crate) fn quantity(self, channel: u32) -> &'static str {
        match self {
            Self::Weather => Quantity::of_channel(channel).1.name(),
            Self::Ratings => "measured_mva",
            Self::Load => "load_mw",
            Self::Renewables => "available_mw",
        }
    }

    /// How many channels it has on this grid.
    pub fn channels(self, grid: &Grid) -> usize {
        match self {
            Self::Weather => grid.stations.len() * Quantity::ALL.len(),
            Self::Ratings => grid.lines.len(),
            Self::Load => grid.buses.len(),
            Self::Renewables => grid.generators.len(),
        }
    }
}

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
        match self {
            Self::AirTempC => "air_temp_c",
            Self::WindSpeedMs => "wind_speed_ms",
            Self::WindFromDeg => "wind_from_deg",
            Self::SolarWm2 => "solar_wm2",
        }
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
        (station * Self::ALL.len() + self as usize) as u32
    }

    /// The station and quantity behind a channel of [`Series::Weather`].
    pub fn of_channel(channel: u32) -> (usize, Self) {
        let channel = channel as usize;
        (channel / Self::ALL.len(), Self::ALL[channel % Self::ALL.len()])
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

/// All that was observed in one interval, with `None` for each gap.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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
}

impl Observed {
    /// One series, by channel.
    pub(crate) fn channels(&self, series: Series) -> Vec<Option<f64>> {
        let quantities =
            |at: &Weather| [at.air_temp_c, at.wind_speed_ms, at.wind_from_deg, at.solar_wm2];
        match series {
            Series::Weather => self.weather.iter().flat_map(quantities).collect(),
            Series::Ratings => self.ratings_mva.clone(),
            Series::Load => self.load_mw.clone(),
            Series::Renewables => self.renewables_mw.clone(),
        }
    }
}
