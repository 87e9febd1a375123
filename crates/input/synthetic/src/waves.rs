//! Smooth random fields that drift across the region.

use std::f64::consts::TAU;
use std::ops::Range;

use rand::Rng;

use crate::region::{Hour, Site};

const WAVES: usize = 8;

/// A sum of travelling waves, with mean 0 and variance 1.
pub(crate) struct Waves([Wave; WAVES]);

struct Wave {
    east_rad_per_km: f64,
    north_rad_per_km: f64,
    rad_per_h: f64,
    phase_rad: f64,
}

impl Waves {
    /// Waves with periods spread over a range, each moving roughly east with the weather.
    pub fn new(period_h: Range<f64>, rng: &mut impl Rng) -> Self {
        Self(std::array::from_fn(|i| {
            let place = (i as f64 + rng.random::<f64>()) / WAVES as f64;
            let rad_per_h = TAU / (period_h.start * (period_h.end / period_h.start).powf(place));
            let rad_per_km = rad_per_h / rng.random_range(25.0..50.0);
            let (north, east) = rng.random_range(-1.2..1.2_f64).sin_cos();
            Wave {
                east_rad_per_km: east * rad_per_km,
                north_rad_per_km: north * rad_per_km,
                rad_per_h,
                phase_rad: rng.random_range(0.0..TAU),
            }
        }))
    }

    pub fn at(&self, site: Site, hour: &Hour) -> f64 {
        let height = |wave: &Wave| {
            let place = wave.east_rad_per_km * site.east_km + wave.north_rad_per_km * site.north_km;
            (place - wave.rad_per_h * hour.elapsed_h + wave.phase_rad).sin()
        };
        self.0.iter().map(height).sum::<f64>() * (2.0 / WAVES as f64).sqrt()
    }
}
