//! The weather at any place and hour: mild southerlies, broken every few days by a cold front.

use rand::Rng;

use crate::region::{Hour, Site};
use crate::waves::Waves;

const FRONT_SPEED_KMH: f64 = 35.0;
/// How long the cold air behind a front takes to fade by a factor of e.
const FRONT_FADE_H: f64 = 30.0;

/// The weather at one place and hour.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sky {
    pub air_temp_c: f64,
    /// At the height of a conductor.
    pub wind_speed_ms: f64,
    pub wind_from_deg: f64,
    pub solar_wm2: f64,
}

pub(crate) struct Atmosphere {
    /// When each front crosses the centre of the region, in hours from the start.
    fronts_h: Vec<f64>,
    warmth: Waves,
    windiness: Waves,
    gusts: Waves,
    veer: Waves,
    cloud: Waves,
}

impl Atmosphere {
    pub fn new(days: u32, rng: &mut impl Rng) -> Self {
        let mut atmosphere = Self {
            fronts_h: Vec::new(),
            warmth: Waves::new(60.0..400.0, rng),
            windiness: Waves::new(60.0..300.0, rng),
            gusts: Waves::new(4.0..20.0, rng),
            veer: Waves::new(20.0..200.0, rng),
            cloud: Waves::new(8.0..100.0, rng),
        };
        let mut front_h = -100.0;
        while front_h < 24.0 * f64::from(days + 2) {
            front_h += rng.random_range(70.0..160.0);
            atmosphere.fronts_h.push(front_h);
        }
        atmosphere
    }

    pub fn at(&self, site: Site, hour: &Hour) -> Sky {
        let (cold_air, rain_band) = self.fronts(site, hour);
        let cloud = (0.25 + 0.25 * self.cloud.at(site, hour) + rain_band).clamp(0.0, 1.0);
        let climate_c = 12.0 + 12.0 * hour.yearly(200.0) - 0.008 * site.north_km;
        let log_wind = 0.27 * self.windiness.at(site, hour)
            + 0.07 * self.gusts.at(site, hour)
            + 0.06 * hour.daily(15.0)
            + 0.3 * cold_air;
        let wind_from_deg = 190.0 + 130.0 * cold_air + 25.0 * self.veer.at(site, hour);
        Sky {
            air_temp_c: climate_c
                + (6.5 - 4.0 * cloud) * hour.daily(16.0)
                + 2.0 * self.warmth.at(site, hour)
                - 9.0 * cold_air,
            wind_speed_ms: 4.6 * log_wind.exp(),
            wind_from_deg: wind_from_deg.rem_euclid(360.0),
            solar_wm2: 1050.0 * hour.sun_height(site).powf(1.15) * (1.0 - 0.75 * cloud),
        }
    }

    /// How deep a site lies in the cold air behind a front, and in the cloud along it, from 0 to
    /// about 1. Fronts arrive from the west-north-west.
    fn fronts(&self, site: Site, hour: &Hour) -> (f64, f64) {
        let centre_h =
            hour.elapsed_h - (0.9 * site.east_km - 0.4 * site.north_km) / FRONT_SPEED_KMH;
        let next = self.fronts_h.partition_point(|&front_h| front_h < centre_h);
        let nearby = self.fronts_h.iter().skip(next.saturating_sub(2)).take(3);
        nearby.fold((0.0, 0.0), |(cold_air, rain_band), front_h| {
            let since_h = centre_h - front_h;
            let arrived = 0.5 + 0.5 * (since_h / 2.0).tanh();
            (
                cold_air + arrived * (-since_h.max(0.0) / FRONT_FADE_H).exp(),
                rain_band + (-(since_h / 5.0).powi(2)).exp(),
            )
        })
    }
}
