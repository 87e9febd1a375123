//! Input as it arrives, from a file or a stream.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use strum::VariantArray;

use crate::{AnySeries, Series, SeriesSet, Time, checks};

/// Something that a weather station measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray)]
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
    pub const ALL: [Self; Self::VARIANTS.len()] = *Self::VARIANTS.as_array().unwrap();

    /// The name of its column.
    pub fn name(self) -> &'static str {
        Series::Weather.quantities()[self as usize]
    }

    /// The values that it can take at the surface of the Earth.
    pub fn plausible(self) -> RangeInclusive<f64> {
        match self {
            Self::AirTempC => checks::AIR_TEMP_C,
            Self::WindSpeedMs => checks::WIND_SPEED_MS,
            Self::WindFromDeg => checks::WIND_FROM_DEG,
            Self::SolarWm2 => checks::SOLAR_WM2,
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
pub struct Record<S = Series> {
    /// The series that the readings belong to.
    pub series: S,
    /// When they were forecast, or `None` if they were observed.
    pub issued: Option<Time>,
    /// The instant that they describe.
    pub time: Time,
    /// Finite values by channel. A channel without a reading is left out.
    pub values: Vec<(u32, f64)>,
}

impl<S: SeriesSet> Record<S> {
    /// The same with its series in another set, if that has it.
    pub fn convert<T: SeriesSet>(self) -> Option<Record<T>> {
        let Self { series, issued, time, values } = self;
        Some(Record { series: T::of(series.into())?, issued, time, values })
    }

    /// The same among all series.
    pub fn widen(self) -> Record<AnySeries> {
        let Self { series, issued, time, values } = self;
        Record { series: series.into(), issued, time, values }
    }

    /// When the record came to exist: the time of its issue, or of the observation.
    pub fn made(&self) -> Time {
        self.issued.unwrap_or(self.time)
    }
}
