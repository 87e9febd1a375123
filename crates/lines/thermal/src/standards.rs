//! The choice of equations: each wire is rated by its own standard.

use crate::balance::{Conditions, HeatBalance, Sky, Standard, Wire};
use crate::sun::Sunlight;
use crate::{cigre601, ieee738};

impl Wire {
    /// Every term of the balance at `temp_c`.
    #[inline]
    pub fn heat_balance(&self, temp_c: f64, conditions: &Conditions) -> HeatBalance {
        match self.standard {
            Standard::Ieee738 => ieee738::heat_balance(self, temp_c, conditions),
            Standard::Cigre601 => cigre601::heat_balance(self, temp_c, conditions),
        }
    }

    /// What a cloudless sky sheds on its outline.
    pub(crate) fn clear_sky_wm2(
        &self,
        sunlight: Option<Sunlight>,
        sky: Sky,
        elevation_m: f64,
    ) -> f64 {
        sunlight.map_or(0.0, |sun| match self.standard {
            Standard::Ieee738 => {
                ieee738::clear_sky_wm2(sun.sin_altitude.asin().to_degrees(), elevation_m)
                    * sun.sin_incidence
            }
            Standard::Cigre601 => cigre601::clear_sky_wm2(sun, sky, elevation_m),
        })
    }
}
