//! The seven series of version 0.2.0, which programs may match in full, and so can gain no other.

use std::fmt::Debug;

use serde::{Deserialize, Serialize};
use strum::VariantArray;

use crate::{AnySeries, Grid};

/// An enum of some of the series, by which a record, a table or a topic says what it holds.
pub trait SeriesSet: Copy + Debug + Ord + Into<AnySeries> + VariantArray {
    /// Its member for a series, if it has one.
    fn of(series: AnySeries) -> Option<Self> {
        Self::VARIANTS.get(series as usize).copied()
    }
}

impl SeriesSet for AnySeries {}
impl SeriesSet for Series {}

/// The first seven of [`AnySeries`].
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, VariantArray,
)]
pub enum Series {
    /// Weather at the stations.
    Weather,
    /// Measured ratings of the lines.
    Ratings,
    /// Demand at the buses.
    Load,
    /// Output that generators have on offer. Only renewable ones use their channel.
    Renewables,
    /// Measured power that wind farms have on offer.
    FarmPower,
    /// Temperatures and currents measured at the cables.
    CableSensors,
    /// Lines, and then generators, leaving service (0) and returning to it (1).
    Outages,
}

impl From<Series> for AnySeries {
    fn from(series: Series) -> Self {
        series.any()
    }
}

impl Series {
    /// All seven.
    pub const ALL: [Self; 7] = *Self::VARIANTS.as_array().unwrap();

    const fn any(self) -> AnySeries {
        AnySeries::ALL[self as usize]
    }

    /// See [`AnySeries::name`].
    pub fn name(self) -> &'static str {
        self.any().name()
    }

    /// See [`AnySeries::table`].
    pub fn table(self, is_forecast: bool) -> String {
        self.any().table(is_forecast)
    }

    /// See [`AnySeries::quantities`].
    pub const fn quantities(self) -> &'static [&'static str] {
        self.any().quantities()
    }

    /// See [`AnySeries::has_forecast`].
    pub fn has_forecast(self) -> bool {
        self.any().has_forecast()
    }

    /// See [`AnySeries::is_periodic`].
    pub fn is_periodic(self) -> bool {
        self.any().is_periodic()
    }

    /// See [`AnySeries::assets`].
    pub fn assets(self, grid: &Grid) -> usize {
        self.any().assets(grid)
    }

    /// See [`AnySeries::channels`].
    pub fn channels(self, grid: &Grid) -> usize {
        self.any().channels(grid)
    }

    /// See [`AnySeries::channel`].
    pub fn channel(self, asset: usize, quantity: usize) -> u32 {
        self.any().channel(asset, quantity)
    }

    /// See [`AnySeries::of_channel`].
    pub fn of_channel(self, channel: u32) -> (usize, usize) {
        self.any().of_channel(channel)
    }

    /// See [`AnySeries::asset`].
    pub fn asset(self, grid: &Grid, channel: u32) -> &str {
        self.any().asset(grid, channel)
    }

    /// See [`AnySeries::quantity`].
    pub fn quantity(self, channel: u32) -> &'static str {
        self.any().quantity(channel)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_is_the_series_of_its_name() {
        for series in Series::ALL {
            assert_eq!(format!("{series:?}"), format!("{:?}", series.any()));
            assert_eq!(Series::of(series.any()), Some(series));
        }
        assert_eq!(Series::of(AnySeries::LineSensors), None);
    }
}
