//! How one issue of the weather forecast errs: smoothly over the map, and more the further ahead.

use rand::Rng;

use crate::region::{Hour, Site};
use crate::waves::Waves;
use crate::weather::Sky;

/// The standard deviations of the errors at the time of issue. That of the wind speed is of its
/// logarithm, and that of sunlight is relative.
const AIR_TEMP_ERROR_C: f64 = 0.8;
const WIND_SPEED_ERROR: f64 = 0.08;
const WIND_FROM_ERROR_DEG: f64 = 10.0;
const SUNLIGHT_ERROR: f64 = 0.1;
/// The errors grow by as much again in every this many hours.
const GROWTH_H: f64 = 30.0;

pub(crate) struct Misjudgement([Waves; 4]);

impl Misjudgement {
    pub fn new(rng: &mut impl Rng) -> Self {
        Self(std::array::from_fn(|_| Waves::new(8.0..80.0, rng)))
    }

    /// The true sky of a place and hour, as it is forecast `lead_h` before.
    pub fn of(&self, sky: Sky, site: Site, hour: &Hour, lead_h: f64) -> Sky {
        let [warmth, windiness, veer, sunlight] =
            self.0.each_ref().map(|waves| waves.at(site, hour) * (1.0 + lead_h / GROWTH_H));
        Sky {
            air_temp_c: sky.air_temp_c + AIR_TEMP_ERROR_C * warmth,
            wind_speed_ms: sky.wind_speed_ms * (WIND_SPEED_ERROR * windiness).exp(),
            wind_from_deg: (sky.wind_from_deg + WIND_FROM_ERROR_DEG * veer).rem_euclid(360.0),
            solar_wm2: (sky.solar_wm2 * (1.0 + SUNLIGHT_ERROR * sunlight)).clamp(0.0, 1100.0),
        }
    }
}
