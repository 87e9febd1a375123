//! Offshore wind farms, and the HVDC cables that export their power.

use serde::{Deserialize, Serialize};
use strum::EnumString;

/// A buried HVDC link, described at the hottest place on its route.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cable {
    /// Its identifier in the case.
    pub id: String,
    /// How each pole is built.
    pub design: CableDesign,
    /// How the poles lie in the ground.
    pub burial: Burial,
    /// The temperature of the undisturbed soil, unless it is measured. The static rating holds at it.
    pub ambient_c: f64,
    /// The hottest that the conductor may run.
    pub max_conductor_c: f64,
    /// The greatest temperature drop allowed across the insulation.
    pub max_drop_k: f64,
    /// The limit of its other equipment, such as converters, which no export passes.
    pub max_mw: Option<f64>,
    /// The length of the route.
    pub length_km: f64,
}

/// The cross-section of one pole.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CableDesign {
    /// The voltage between conductor and earth.
    pub pole_kv: f64,
    /// The conductor's DC resistance at 20 °C.
    pub ohm_per_km_20_c: f64,
    /// The share of that resistance that each kelvin adds.
    pub resistance_per_k: f64,
    /// From the conductor outwards. The first is the conductor, and one is the insulation.
    pub layers: Vec<Layer>,
}

/// The conductor, or a ring around it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Layer {
    /// What it is for.
    pub role: LayerRole,
    /// Its outer diameter.
    pub diameter_mm: f64,
    /// What it is made of.
    pub material: Material,
}

/// What a layer is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum LayerRole {
    /// Carries the current.
    Conductor,
    /// Holds the voltage.
    Insulation,
    /// The metallic sheath, where a sensing fibre lies.
    Sheath,
    /// A screen, tape, armour or jacket.
    Other,
}

/// How a material conducts and stores heat.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Material {
    /// Thermal conductivity.
    pub w_per_m_k: f64,
    /// Heat capacity by volume.
    pub j_per_m3_k: f64,
}

/// Where a link lies.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Burial {
    /// From the surface to the axis of a pole.
    pub depth_m: f64,
    /// Between the axes of the two poles, or `None` for a single pole whose return lies far away.
    pub spacing_m: Option<f64>,
    /// The soil around them.
    pub soil: Material,
}

/// A wind farm behind a cable. Several may share one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Farm {
    /// Its identifier in the case.
    pub id: String,
    /// The cable that exports its power.
    pub cable: usize,
    /// Its capacity before overplanting.
    pub capacity_mw: f64,
    /// What is installed, as a multiple of that capacity.
    pub overplanting: f64,
    /// How its power follows from the weather, where it is not measured.
    pub wind: Option<FarmWind>,
    /// The renewable generator that it is in dispatch.
    pub generator: Option<usize>,
}

impl Farm {
    /// Its output at full power.
    pub fn installed_mw(&self) -> f64 {
        self.capacity_mw * self.overplanting
    }
}

/// The way from a station's wind to a farm's power.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FarmWind {
    /// The station whose wind drives it.
    pub station: usize,
    /// The height at which that wind is measured.
    pub measured_height_m: f64,
    /// The height of the turbines' hubs.
    pub hub_height_m: f64,
    /// The exponent of the power law by which wind grows with height.
    pub shear: f64,
    /// Wind speeds at the hub in m/s, rising, each with the share of full power that it gives.
    pub curve: Vec<(f64, f64)>,
}

impl FarmWind {
    /// The wind at the hub over the wind at the station.
    pub fn lift(&self) -> f64 {
        (self.hub_height_m / self.measured_height_m).powf(self.shear)
    }

    /// The share of full power in this wind at the station. Beyond the curve the turbines stand still.
    pub fn share(&self, wind_speed_ms: f64) -> f64 {
        let hub_ms = wind_speed_ms * self.lift();
        let between = self.curve.windows(2).find(|pair| (pair[0].0..=pair[1].0).contains(&hub_ms));
        between.map_or(0.0, |pair| {
            let ((low_ms, low), (high_ms, high)) = (pair[0], pair[1]);
            low + (high - low) * (hub_ms - low_ms) / (high_ms - low_ms)
        })
    }
}
