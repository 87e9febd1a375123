//! What was observed in a closed interval.

use serde::{Deserialize, Serialize};

use crate::{CarryOver, GridChange, Outages, Series, Time};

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
    /// The inverse of [`Self::channels`], with nothing out of service.
    pub(crate) fn from_channels(time: Time, channels: impl Fn(Series) -> Vec<Option<f64>>) -> Self {
        let weather = |&[air_temp_c, wind_speed_ms, wind_from_deg, solar_wm2]: &[_; 4]| Weather {
            air_temp_c,
            wind_speed_ms,
            wind_from_deg,
            solar_wm2,
        };
        let sensors = |&[ambient_c, conductor_c, sheath_c, amps]: &[_; 4]| CableSensors {
            ambient_c,
            conductor_c,
            sheath_c,
            amps,
        };
        Self {
            time,
            weather: by_asset(&channels(Series::Weather), weather),
            ratings_mva: channels(Series::Ratings),
            load_mw: channels(Series::Load),
            renewables_mw: channels(Series::Renewables),
            farm_power_mw: channels(Series::FarmPower),
            cable_sensors: by_asset(&channels(Series::CableSensors), sensors),
            outages: Outages::default(),
        }
    }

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

impl CarryOver for Observed {
    fn carry_over(&mut self, change: &GridChange) {
        let Self {
            time: _,
            weather,
            ratings_mva,
            load_mw,
            renewables_mw,
            farm_power_mw,
            cable_sensors,
            outages,
        } = self;
        change.stations.carry(weather);
        change.lines.carry(ratings_mva);
        change.buses.carry(load_mw);
        change.generators.carry(renewables_mw);
        change.farms.carry(farm_power_mw);
        change.cables.carry(cable_sensors);
        outages.carry_over(change);
    }
}

fn by_asset<const FIELDS: usize, T>(
    channels: &[Option<f64>],
    of_fields: impl Fn(&[Option<f64>; FIELDS]) -> T,
) -> Vec<T> {
    channels.as_chunks().0.iter().map(of_fields).collect()
}
