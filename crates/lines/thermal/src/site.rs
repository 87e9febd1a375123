//! The weather at one place and instant.

use ampstream_grid::{Position, Time};

use crate::balance::{Conditions, Sky, Wind, Wire};
use crate::sun::Sunlight;

/// A wire's place, and the weather there at an instant.
///
/// ```
/// use ampstream_grid::{Calendar, Position};
/// use ampstream_thermal::{Conductor, Site, Sky, Standard, Wire};
///
/// let conductor = Conductor::named("drake", &[]).unwrap();
/// let wire = Wire { standard: Standard::Ieee738, conductor, emissivity: 0.8, absorptivity: 0.8, slope_deg: 0.0 };
/// let site = Site {
///     time: Calendar::new("UTC", 60)?.parse("2019-06-10T11:00")?,
///     position: Position { lat_deg: 30.0, lon_deg: 0.0 },
///     elevation_m: 0.0,
///     azimuth_deg: 90.0,
///     air_temp_c: 40.0,
///     wind_speed_ms: 0.61,
///     wind_from_deg: Some(0.0),
///     solar_wm2: None,
///     sky: Sky::default(),
/// };
/// assert_eq!(wire.heat_balance(100.0, &site.conditions(&wire)).steady_amps().round(), 1025.0);
/// # Ok::<(), ampstream_grid::CalendarError>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Site {
    /// The instant.
    pub time: Time,
    /// The place.
    pub position: Position,
    /// Its height above sea level.
    pub elevation_m: f64,
    /// The way that the wire runs, clockwise from north.
    pub azimuth_deg: f64,
    /// Air temperature.
    pub air_temp_c: f64,
    /// Wind speed.
    pub wind_speed_ms: f64,
    /// Where the wind comes from. If that is unknown, it blows along the wire, which cools least.
    pub wind_from_deg: Option<f64>,
    /// Global horizontal irradiance, or `None` for a clear sky.
    pub solar_wm2: Option<f64>,
    /// What that sky is like.
    pub sky: Sky,
}

impl Site {
    /// The weather as a wire here meets it.
    #[inline]
    pub fn conditions(&self, wire: &Wire) -> Conditions {
        let sin_attack = self
            .wind_from_deg
            .map_or(0.0, |from| (from - self.azimuth_deg).to_radians().sin().abs());
        let sunlight = Sunlight::at(self.time, self.position, self.azimuth_deg, wire.standard);
        let solar_wm2 = match self.solar_wm2 {
            Some(wm2) => wire.measured_sun_wm2(wm2, sunlight, self.sky, self.elevation_m),
            None => wire.clear_sky_wm2(sunlight, self.sky, self.elevation_m),
        };
        Conditions {
            air_temp_c: self.air_temp_c,
            wind: Wind { speed_ms: self.wind_speed_ms, sin_attack },
            solar_wm2,
            elevation_m: self.elevation_m,
        }
    }
}
