//! The choice of equations: each wire is rated by its own standard.

use crate::balance::{Conditions, HeatBalance, Sky, Standard, Wire};
use crate::sun::Sunlight;
use crate::{cigre601, ieee738};

const SOLAR_CONSTANT_WM2: f64 = 1361.0;

impl Wire {
    /// Every term of the balance at `temp_c`.
    #[inline]
    pub fn heat_balance(&self, temp_c: f64, conditions: &Conditions) -> HeatBalance {
        match self.standard {
            Standard::Ieee738 => ieee738::heat_balance(self, temp_c, conditions),
            Standard::Cigre601 => cigre601::heat_balance(self, temp_c, conditions),
        }
    }

    /// What falls on its outline when a horizontal sensor reads `global_wm2`.
    ///
    /// The beam strikes a wire more squarely than the ground, the more so the lower the sun. It is
    /// told from diffuse light as in Erbs, Klein and Duffie, "Estimation of the diffuse radiation
    /// fraction for hourly, daily and monthly-average global radiation". Near the horizon that
    /// magnifies any error, so it raises no reading above a clear sky.
    pub(crate) fn measured_sun_wm2(
        &self,
        global_wm2: f64,
        sunlight: Option<Sunlight>,
        sky: Sky,
        elevation_m: f64,
    ) -> f64 {
        let Some(Sunlight { sin_altitude, sin_incidence }) = sunlight else { return global_wm2 };
        let clearness = global_wm2 / (SOLAR_CONSTANT_WM2 * sin_altitude);
        let diffuse = match clearness {
            ..=0.22 => 1.0 - 0.09 * clearness,
            ..=0.8 => ieee738::polynomial(&[0.9511, -0.1604, 4.388, -16.638, 12.336], clearness),
            _ => 0.165,
        };
        let beam = (1.0 - diffuse) * sin_incidence / sin_altitude;
        let reflected = match self.standard {
            Standard::Ieee738 => 0.0,
            Standard::Cigre601 => cigre601::reflected(sky),
        };
        let on_wire_wm2 = global_wm2 * (beam + diffuse + reflected);
        on_wire_wm2.min(self.clear_sky_wm2(sunlight, sky, elevation_m)).max(global_wm2)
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
