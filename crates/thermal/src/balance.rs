//! What goes into a heat balance and what comes out, whichever standard computes it.

use crate::Conductor;

/// One conductor as it hangs, with the surface that age has given it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wire {
    pub conductor: Conductor,
    pub emissivity: f64,
    pub absorptivity: f64,
}

/// The weather as a wire meets it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conditions {
    pub air_temp_c: f64,
    pub wind: Wind,
    /// Sunlight per area of the wire's outline.
    pub solar_wm2: f64,
    pub elevation_m: f64,
}

/// The wind relative to a wire.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wind {
    pub speed_ms: f64,
    /// The sine of its angle to the wire: 0 along it, 1 square across.
    pub sin_attack: f64,
}

/// The heat that a metre of wire at a given temperature trades with the weather.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HeatBalance {
    pub convective_loss_wm: f64,
    pub radiative_loss_wm: f64,
    pub solar_gain_wm: f64,
    pub resistance_ohm_per_m: f64,
}

impl HeatBalance {
    /// The current that holds the wire at that temperature, or 0 if the weather alone exceeds it.
    pub fn steady_amps(&self) -> f64 {
        let joule_wm = self.convective_loss_wm + self.radiative_loss_wm - self.solar_gain_wm;
        (joule_wm.max(0.0) / self.resistance_ohm_per_m).sqrt()
    }
}
