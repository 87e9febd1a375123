//! The things that a grid is made of.

use serde::{Deserialize, Serialize};
use strum::EnumString;

use crate::{Cable, Farm, Position, rounded_down};

/// The share of aluminium's resistance at 20 °C that each kelvin adds. Copper's is a little lower.
pub const ALUMINIUM_PER_K: f64 = 0.00403;

/// A line is *pinned* while more than this share of its ratings are [at a bound](Line::is_at_bound).
/// Its forecasts are then seldom exceeded, which would hide the risk of the others.
#[doc(hidden)]
pub const PINNED_SHARE: f64 = 0.25;
/// The time over which that share is taken.
#[doc(hidden)]
pub const PINNED_H: u32 = 168;

/// Everything in a case that does not change with time.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Grid {
    /// The nodes of the network.
    pub buses: Vec<Bus>,
    /// Its branches.
    pub lines: Vec<Line>,
    /// Its generating units. Without any, nothing is dispatched.
    pub generators: Vec<Generator>,
    /// The places where weather is observed.
    pub stations: Vec<Station>,
    /// The user's own conductors, by name.
    pub conductors: Vec<(String, ConductorData)>,
    /// The places at which lines are rated, for those lines that have any.
    pub spans: Vec<LineSpan>,
    /// The HVDC export cables.
    pub cables: Vec<Cable>,
    /// The wind farms behind them.
    pub farms: Vec<Farm>,
}

impl Grid {
    /// Where a line starts and ends, if both of its buses have a position.
    pub fn ends(&self, line: &Line) -> Option<(Position, Position)> {
        self.buses[line.from_bus].position.zip(self.buses[line.to_bus].position)
    }
}

/// A node of the network.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Bus {
    /// Its identifier in the case.
    pub id: String,
    /// Where it stands.
    pub position: Option<Position>,
    /// Its nominal voltage between phases.
    pub kv: Option<f64>,
    /// The zone that it belongs to.
    pub zone: Option<String>,
}

/// A branch of the network.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Line {
    /// Its identifier in the case.
    pub id: String,
    /// The bus at which positive flow enters.
    pub from_bus: usize,
    /// The bus at which it leaves.
    pub to_bus: usize,
    /// Series reactance on a 100 MVA base.
    pub x_pu: f64,
    /// The rating under the static weather assumptions.
    pub static_mva: f64,
    /// The conductor's name, among the grid's own or in the catalogue.
    pub conductor: Option<String>,
    /// Conductors per phase; one if not given.
    pub bundle: Option<u32>,
    /// The hottest that the conductor may run.
    pub max_temp_c: Option<f64>,
    /// The limit of its other equipment, such as breakers and joints, which no rating passes.
    pub max_mva: Option<f64>,
    /// Its fixed limit after a contingency.
    pub emergency_mva: Option<f64>,
}

impl Line {
    /// A rating held within the equipment cap.
    pub fn capped(&self, mva: f64) -> f64 {
        self.max_mva.map_or(mva, |cap| mva.min(cap))
    }

    /// Whether a rating sits at the equipment cap or at a static floor, and not with the weather.
    pub fn is_at_bound(&self, mva: f64) -> bool {
        mva == self.static_mva || self.max_mva.is_some_and(|cap| mva >= cap)
    }

    /// The highest `f32` within the equipment cap.
    pub fn cap_mva(&self) -> f32 {
        rounded_down(self.capped(f32::MAX.into()))
    }
}

/// A type of conductor, of aluminium around steel.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ConductorData {
    /// Over all.
    pub diameter_mm: f64,
    /// The diameter of a strand of the outer layer.
    pub strand_mm: f64,
    /// AC resistance at 25 °C.
    pub ohm_per_km_25_c: f64,
    /// AC resistance at 75 °C.
    pub ohm_per_km_75_c: f64,
    /// The mass of its aluminium.
    pub aluminium_kg_per_km: f64,
    /// The mass of its steel.
    pub steel_kg_per_km: f64,
}

/// A span of a line, or a point on its route.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LineSpan {
    /// Its identifier in the case.
    pub id: String,
    /// The line that it belongs to.
    pub line: usize,
    /// Where it is.
    pub position: Position,
    /// The way that it runs, clockwise from north; towards the next one if not given.
    pub bearing_deg: Option<f64>,
    /// The conductor's height above the ground.
    pub height_m: Option<f64>,
    /// The share of the open-country wind that its shelter lets through.
    pub wind_factor: Option<f64>,
    /// Its height above sea level.
    pub elevation_m: Option<f64>,
}

/// Whether a unit follows orders or the weather.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum GeneratorKind {
    /// Runs anywhere between its limits, subject to its ramp.
    #[default]
    Controllable,
    /// Gives at most what the `renewables` series makes available, and can be curtailed.
    Renewable,
}

/// A generating unit. An hour at `p` MW costs `cost_per_mwh·p + cost_per_mw2h·p²`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Generator {
    /// Its identifier in the case.
    pub id: String,
    /// The bus that it feeds.
    pub bus: usize,
    /// Controllable or renewable.
    pub kind: GeneratorKind,
    /// Least output.
    pub pmin_mw: f64,
    /// Greatest output.
    pub pmax_mw: f64,
    /// The fastest change of output, up or down; unlimited if not given.
    pub ramp_mw_per_h: Option<f64>,
    /// Linear cost.
    pub cost_per_mwh: f64,
    /// Quadratic cost, never negative.
    pub cost_per_mw2h: f64,
}

impl Generator {
    /// The most that it can offer from the weather, which is nothing if it is controllable.
    pub fn renewable_mw(&self) -> f64 {
        if self.kind == GeneratorKind::Renewable { self.pmax_mw } else { 0.0 }
    }
}

/// A place where weather is observed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Station {
    /// Its identifier in the case.
    pub id: String,
    /// Where it stands.
    pub position: Position,
}
