//! What goes into a heat balance and what comes out, whichever standard computes it.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::Conductor;

/// Whose equations give the heat terms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Standard {
    /// IEEE 738-2012.
    #[default]
    Ieee738,
    /// CIGRE Technical Brochure 601.
    Cigre601,
}

impl FromStr for Standard {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match name {
            "ieee738" => Ok(Self::Ieee738),
            "cigre601" => Ok(Self::Cigre601),
            _ => Err("the standards are ieee738 and cigre601"),
        }
    }
}

/// One conductor as it hangs, with the surface that age has given it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wire {
    /// Whose equations describe it.
    pub standard: Standard,
    /// Its type.
    pub conductor: Conductor,
    /// How well it radiates.
    pub emissivity: f64,
    /// The share of sunlight that it absorbs.
    pub absorptivity: f64,
    /// Its angle to the horizontal, which only CIGRE heeds.
    pub slope_deg: f64,
}

/// The air and the ground around a wire, which only CIGRE heeds.
#[derive(Clone, Copy, Debug)]
pub struct Sky {
    /// The share of sunlight that the ground reflects.
    pub albedo: f64,
    /// 1 for a standard atmosphere, and 0.5 for an industrial one.
    pub clearness: f64,
}

impl Default for Sky {
    fn default() -> Self {
        Self { albedo: 0.1, clearness: 1.0 }
    }
}

/// The weather as a wire meets it.
#[derive(Clone, Copy, Debug)]
pub struct Conditions {
    pub(crate) air_temp_c: f64,
    pub(crate) wind: Wind,
    /// Sunlight per area of the wire's outline.
    pub(crate) solar_wm2: f64,
    pub(crate) elevation_m: f64,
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
pub struct HeatBalance {
    /// What convection would take in still air.
    pub natural_convection_wm: f64,
    /// The greater of forced and natural convection. It is negative in air hotter than the wire.
    pub convective_loss_wm: f64,
    /// Radiation.
    pub radiative_loss_wm: f64,
    /// Sunlight.
    pub solar_gain_wm: f64,
    /// AC resistance.
    pub resistance_ohm_per_m: f64,
}

impl HeatBalance {
    /// The current that holds the wire at that temperature, or 0 if the weather alone exceeds it.
    #[inline]
    pub fn steady_amps(&self) -> f64 {
        (self.net_loss_wm().max(0.0) / self.resistance_ohm_per_m).sqrt()
    }

    #[inline]
    pub(crate) fn net_loss_wm(&self) -> f64 {
        self.convective_loss_wm + self.radiative_loss_wm - self.solar_gain_wm
    }
}
