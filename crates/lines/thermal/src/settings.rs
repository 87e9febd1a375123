//! The `[rating]` table of `case.toml`.

use std::ops::RangeInclusive;

use ampstream_grid::Quantity;
use serde::{Deserialize, Serialize};

use crate::Conductor;
use crate::balance::{Conditions, Standard, Wind};

/// The temperatures that a conductor's limit may take. It leaves out any given in kelvin.
pub(crate) const MAX_TEMP_C: RangeInclusive<f64> = 0.0..=300.0;

/// How lines are rated from weather.
///
/// ```
/// use ampstream_thermal::Settings;
///
/// let error = Settings { emissivity: 80.0, ..Settings::default() }.validate().unwrap_err();
/// assert_eq!(error.to_string(), "rating.emissivity is 80, but must be from 0 to 1");
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// Whose equations to use. Default: `ieee738`.
    pub standard: Standard,
    /// The conductor of a line that names none, from the catalogue. Default: `drake`.
    pub conductor: String,
    /// The temperature limit of a line that gives none. Default: 100.
    pub max_temp_c: f64,
    /// How well the conductors radiate. Default: 0.8.
    pub emissivity: f64,
    /// The share of sunlight that they absorb. Default: 0.8.
    pub absorptivity: f64,
    /// Their height above sea level. Default: 0.
    pub elevation_m: f64,
    /// The air temperature that static ratings assume. Default: 40.
    pub static_air_temp_c: f64,
    /// The wind speed that they assume. Default: 0.61.
    pub static_wind_speed_ms: f64,
    /// The angle between that wind and the line. Default: 90.
    pub static_wind_angle_deg: f64,
    /// The sunlight that they assume. Default: 1000.
    pub static_solar_wm2: f64,
    /// The greatest distance between the points at which a line is rated. Default: 25.
    pub point_spacing_km: f64,
    /// The distance beyond which a station says nothing about a point. Default: 500.
    pub station_reach_km: f64,
    /// The durations of the emergency ratings. Default: 15, 30 and 240.
    pub emergency_minutes: Vec<u32>,
    /// How much hotter than its limit a conductor may get in an emergency. Default: 0.
    pub emergency_rise_k: f64,
    /// The seasonal ratings. Default: none, so static ratings stand in all year.
    pub seasons: Vec<Season>,
}

/// Months that share a seasonal rating.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Season {
    /// Local months, from 1 to 12.
    pub months: Vec<u8>,
    /// The air temperature assumed in them, in place of the static one.
    pub air_temp_c: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            standard: Standard::Ieee738,
            conductor: "drake".to_owned(),
            max_temp_c: 100.0,
            emissivity: 0.8,
            absorptivity: 0.8,
            elevation_m: 0.0,
            static_air_temp_c: 40.0,
            static_wind_speed_ms: 0.61,
            static_wind_angle_deg: 90.0,
            static_solar_wm2: 1000.0,
            point_spacing_km: 25.0,
            station_reach_km: 500.0,
            emergency_minutes: vec![15, 30, 240],
            emergency_rise_k: 0.0,
            seasons: Vec::new(),
        }
    }
}

/// Why settings were refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum SettingsError {
    /// The default conductor is not in the catalogue.
    #[error("rating.conductor is `{0}`, but the catalogue has only: {known}", known = Conductor::catalogue())]
    UnknownConductor(String),
    /// A month or a duration is given twice.
    #[error("rating.{0} has {1} more than once")]
    Repeated(&'static str, u32),
    /// A number is outside its range.
    #[error("rating.{name} is {value}, but must be from {} to {}", .range.start(), .range.end())]
    OutOfRange {
        /// The setting.
        name: &'static str,
        /// What it was given.
        value: f64,
        /// What it may take.
        range: RangeInclusive<f64>,
    },
}

impl Settings {
    /// Checks that the conductor is known and that every number is in its range.
    pub fn validate(&self) -> Result<(), SettingsError> {
        Conductor::named(&self.conductor, &[])
            .ok_or_else(|| SettingsError::UnknownConductor(self.conductor.clone()))?;
        let numbers = [
            ("max_temp_c", self.max_temp_c, MAX_TEMP_C),
            ("emissivity", self.emissivity, 0.0..=1.0),
            ("absorptivity", self.absorptivity, 0.0..=1.0),
            ("elevation_m", self.elevation_m, -500.0..=6000.0),
            ("static_air_temp_c", self.static_air_temp_c, Quantity::AirTempC.plausible()),
            ("static_wind_speed_ms", self.static_wind_speed_ms, 0.0..=10.0),
            ("static_wind_angle_deg", self.static_wind_angle_deg, 0.0..=90.0),
            ("static_solar_wm2", self.static_solar_wm2, Quantity::SolarWm2.plausible()),
            ("point_spacing_km", self.point_spacing_km, 0.5..=1000.0),
            ("station_reach_km", self.station_reach_km, 0.1..=2000.0),
            ("emergency_rise_k", self.emergency_rise_k, 0.0..=100.0),
        ];
        let months: Vec<_> = self
            .seasons
            .iter()
            .flat_map(|season| &season.months)
            .map(|&month| u32::from(month))
            .collect();
        for (name, list) in [("seasons", &months), ("emergency_minutes", &self.emergency_minutes)] {
            if let Some((_, &repeat)) =
                list.iter().enumerate().find(|(at, value)| list[..*at].contains(value))
            {
                return Err(SettingsError::Repeated(name, repeat));
            }
        }
        let mut numbers = (numbers.into_iter())
            .chain(
                self.emergency_minutes
                    .iter()
                    .map(|&minutes| ("emergency_minutes", minutes.into(), 1.0..=1440.0)),
            )
            .chain(months.iter().map(|&month| ("seasons.months", month.into(), 1.0..=12.0)))
            .chain(self.seasons.iter().map(|season| {
                ("seasons.air_temp_c", season.air_temp_c, Quantity::AirTempC.plausible())
            }));
        match numbers.find(|(_, value, range)| !range.contains(value)) {
            Some((name, value, range)) => Err(SettingsError::OutOfRange { name, value, range }),
            None => Ok(()),
        }
    }

    /// The air temperature assumed in a month from 1 to 12, if it is in a season.
    pub(crate) fn seasonal_air_temp_c(&self, month: u8) -> Option<f64> {
        self.seasons
            .iter()
            .find(|season| season.months.contains(&month))
            .map(|season| season.air_temp_c)
    }

    /// The weather that static ratings assume.
    pub(crate) fn static_conditions(&self) -> Conditions {
        Conditions {
            air_temp_c: self.static_air_temp_c,
            wind: Wind {
                speed_ms: self.static_wind_speed_ms,
                sin_attack: self.static_wind_angle_deg.to_radians().sin(),
            },
            solar_wm2: self.static_solar_wm2,
            elevation_m: self.elevation_m,
        }
    }
}
