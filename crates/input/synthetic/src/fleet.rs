//! The generating units.

use std::ops::Range;

use rand::Rng;
use rand::seq::IndexedRandom;
use strum::IntoStaticStr;

use crate::network::{Network, Zone};
use crate::weather::Sky;

#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Fuel {
    Wind,
    #[strum(serialize = "wind")]
    OffshoreWind,
    Solar,
    Coal,
    Gas,
}

impl Fuel {
    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn is_renewable(self) -> bool {
        matches!(self, Self::Wind | Self::OffshoreWind | Self::Solar)
    }

    /// The share of its capacity that a unit has on offer under a sky.
    pub fn availability(self, sky: &Sky) -> f64 {
        // An S-curve in the wind at hub height, as a whole farm smooths its turbines' curves.
        let turbines = |speed_up: f64| 1.0 - (-(speed_up * sky.wind_speed_ms / 9.0).powi(3)).exp();
        match self {
            Self::Wind => turbines(1.6),
            Self::OffshoreWind => turbines(2.0),
            Self::Solar => (sky.solar_wm2 / 1000.0).min(1.0),
            Self::Coal | Self::Gas => 1.0,
        }
    }
}

pub(crate) struct Unit {
    pub id: String,
    pub bus: usize,
    pub fuel: Fuel,
    pub pmax_mw: f64,
    pub ramp_mw_per_h: Option<f64>,
    pub cost_per_mwh: f64,
    pub cost_per_mw2h: f64,
}

/// The units of one fuel.
struct Class {
    fuel: Fuel,
    zone: Zone,
    /// How many there are for each bus of the zone, up to [`MAX_UNITS`].
    units_per_bus: f64,
    /// Their capacity over the grid's mean load.
    capacity: f64,
    /// The share of its capacity by which a unit can move in an hour.
    ramp: Option<f64>,
    cost_per_mwh: Range<f64>,
}

const MAX_UNITS: usize = 300;

/// Coal and gas can meet the peak load alone.
#[rustfmt::skip]
const CLASSES: [Class; 4] = [
    Class { fuel: Fuel::Wind, zone: Zone::West, units_per_bus: 0.5, capacity: 1.0, ramp: None, cost_per_mwh: 0.0..0.0 },
    Class { fuel: Fuel::Solar, zone: Zone::West, units_per_bus: 0.2, capacity: 0.2, ramp: None, cost_per_mwh: 0.0..0.0 },
    Class { fuel: Fuel::Coal, zone: Zone::East, units_per_bus: 0.1, capacity: 0.4, ramp: Some(0.5), cost_per_mwh: 22.0..28.0 },
    Class { fuel: Fuel::Gas, zone: Zone::East, units_per_bus: 0.25, capacity: 1.2, ramp: Some(0.9), cost_per_mwh: 30.0..55.0 },
];

pub(crate) fn generate(network: &Network, rng: &mut impl Rng) -> Vec<Unit> {
    CLASSES.iter().flat_map(|class| units(class, network, rng)).collect()
}

fn units(class: &Class, network: &Network, rng: &mut impl Rng) -> Vec<Unit> {
    let zone = network.buses_in(class.zone);
    let count = ((zone.len() as f64 * class.units_per_bus).ceil() as usize).min(MAX_UNITS);
    let sizes: Vec<f64> = (0..count).map(|_| rng.random_range(0.6..1.4)).collect();
    let mw_per_size = class.capacity * network.mean_load_mw() / sizes.iter().sum::<f64>();
    (zone.choose_multiple(rng, count).zip(sizes).enumerate())
        .map(|(index, (&bus, size))| {
            let pmax_mw = (size * mw_per_size).ceil();
            let cost_per_mwh = rng.random_range(class.cost_per_mwh.start..=class.cost_per_mwh.end);
            Unit {
                id: format!("{}{}", class.fuel.name(), index + 1),
                bus,
                fuel: class.fuel,
                pmax_mw,
                ramp_mw_per_h: class.ramp.map(|share| (share * pmax_mw).ceil()),
                cost_per_mwh,
                // The marginal cost is 30 % higher at full output.
                cost_per_mw2h: 0.15 * cost_per_mwh / pmax_mw,
            }
        })
        .collect()
}
