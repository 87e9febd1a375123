//! The kinds of input series, and how their channels are numbered.

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use crate::Grid;

/// A kind of time series. Each is a vector of channels: for each of its assets in turn, one for
/// each of its [quantities](Self::quantities).
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    IntoStaticStr,
    VariantArray,
)]
#[strum(serialize_all = "snake_case")]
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

impl Series {
    /// Every series.
    pub const ALL: [Self; Self::VARIANTS.len()] = *Self::VARIANTS.as_array().unwrap();

    /// Its name, which is also that of its table of observations.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// The name of its table of forecasts, or else of observations.
    pub fn table(self, is_forecast: bool) -> String {
        format!("{}{}", self.name(), if is_forecast { "_forecast" } else { "" })
    }

    /// What it says of each asset, with the units.
    pub const fn quantities(self) -> &'static [&'static str] {
        match self {
            Self::Weather => &["air_temp_c", "wind_speed_ms", "wind_from_deg", "solar_wm2"],
            Self::Ratings => &["measured_mva"],
            Self::Load => &["load_mw"],
            Self::Renewables => &["available_mw"],
            Self::FarmPower => &["farm_power_mw"],
            Self::CableSensors => &["ambient_c", "conductor_c", "sheath_c", "amps"],
            Self::Outages => &["in_service"],
        }
    }

    /// Whether a case may bring forecasts of it.
    pub fn has_forecast(self) -> bool {
        matches!(self, Self::Weather | Self::Load | Self::Renewables | Self::Outages)
    }

    /// Whether readings are expected in every interval. Those of the others hold until the next.
    pub fn is_periodic(self) -> bool {
        self != Self::Outages
    }

    /// How many assets it has on this grid.
    pub fn assets(self, grid: &Grid) -> usize {
        match self {
            Self::Weather => grid.stations.len(),
            Self::Ratings => grid.lines.len(),
            Self::Load => grid.buses.len(),
            Self::Renewables => grid.generators.len(),
            Self::FarmPower => grid.farms.len(),
            Self::CableSensors => grid.cables.len(),
            Self::Outages => grid.lines.len() + grid.generators.len(),
        }
    }

    /// How many channels it has on this grid.
    pub fn channels(self, grid: &Grid) -> usize {
        self.assets(grid) * self.quantities().len()
    }

    /// The channel of an asset's quantity, both by number.
    pub fn channel(self, asset: usize, quantity: usize) -> u32 {
        (asset * self.quantities().len() + quantity) as u32
    }

    /// The numbers of the asset and the quantity behind a channel.
    pub fn of_channel(self, channel: u32) -> (usize, usize) {
        let quantities = self.quantities().len();
        (channel as usize / quantities, channel as usize % quantities)
    }

    /// The identifier of the asset behind a channel.
    pub fn asset(self, grid: &Grid, channel: u32) -> &str {
        let (asset, _) = self.of_channel(channel);
        match self {
            Self::Weather => &grid.stations[asset].id,
            Self::Ratings => &grid.lines[asset].id,
            Self::Load => &grid.buses[asset].id,
            Self::Renewables => &grid.generators[asset].id,
            Self::FarmPower => &grid.farms[asset].id,
            Self::CableSensors => &grid.cables[asset].id,
            Self::Outages => match asset.checked_sub(grid.lines.len()) {
                None => &grid.lines[asset].id,
                Some(unit) => &grid.generators[unit].id,
            },
        }
    }

    /// What a channel measures, with its unit.
    pub fn quantity(self, channel: u32) -> &'static str {
        self.quantities()[self.of_channel(channel).1]
    }
}
