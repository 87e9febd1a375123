//! Open-Meteo's names and units for the quantities that rate a line.

use ampstream_grid::Quantity::{self, AirTempC, SolarWm2, WindFromDeg, WindSpeedMs};

use super::Column;
use crate::output::rounded;

pub(super) const WANTED: &str =
    "temperature_2m, wind_speed_10m, wind_direction_10m or shortwave_radiation";

const MILE_M: f64 = 1609.344;
const NAUTICAL_MILE_M: f64 = 1852.0;

pub(super) struct Variable {
    name: &'static str,
    pub quantity: Quantity,
    /// Whether a value is the mean since the row before, and not that of its own instant.
    pub is_mean_of_step_before: bool,
}

const fn instant(name: &'static str, quantity: Quantity) -> Variable {
    Variable { name, quantity, is_mean_of_step_before: false }
}

/// In order of preference, with the older spellings that the service still answers to.
static VARIABLES: [Variable; 7] = [
    instant("temperature_2m", AirTempC),
    instant("wind_speed_10m", WindSpeedMs),
    instant("windspeed_10m", WindSpeedMs),
    instant("wind_direction_10m", WindFromDeg),
    instant("winddirection_10m", WindFromDeg),
    Variable { name: "shortwave_radiation", quantity: SolarWm2, is_mean_of_step_before: true },
    instant("shortwave_radiation_instant", SolarWm2),
];

/// The column that best gives a quantity.
pub(super) fn find(quantity: Quantity, columns: &[Column]) -> Option<(&'static Variable, &Column)> {
    let mut variables = VARIABLES.iter().filter(|variable| variable.quantity == quantity);
    variables
        .find_map(|variable| Some((variable, columns.iter().find(|c| c.name == variable.name)?)))
}

/// What takes a value from this unit to the case's.
pub(super) fn conversion(quantity: Quantity, unit: &str) -> Option<fn(f64) -> f64> {
    Some(match (quantity, unit) {
        (AirTempC, "°C") | (WindSpeedMs, "m/s") | (WindFromDeg, "°") | (SolarWm2, "W/m²") => {
            |v| v
        }
        (AirTempC, "°F") => |f| rounded((f - 32.0) / 1.8, 4),
        (WindSpeedMs, "km/h") => |kmh| rounded(kmh / 3.6, 4),
        (WindSpeedMs, "mp/h" | "mph") => |mph| rounded(mph * MILE_M / 3600.0, 4),
        (WindSpeedMs, "kn") => |knots| rounded(knots * NAUTICAL_MILE_M / 3600.0, 4),
        _ => return None,
    })
}
