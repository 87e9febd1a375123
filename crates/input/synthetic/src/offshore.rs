//! An overplanted wind farm off the east coast, behind an export cable.

use std::path::Path;

use crate::Error;
use crate::assets::write_csv;
use crate::fleet::{Fuel, Unit};
use crate::network::{Network, Zone};

const GENERATOR: &str = "offshore";
const CAPACITY_MW: f64 = 914.0;
const OVERPLANTING: f64 = 1.5;

/// The farm as a generator, at the largest city.
pub(crate) fn unit(network: &Network) -> Option<Unit> {
    let load_mw = |bus: usize| network.buses[bus].mean_load_mw;
    let cities = network.buses_in(Zone::East);
    Some(Unit {
        id: GENERATOR.into(),
        bus: cities.into_iter().max_by(|&a, &b| load_mw(a).total_cmp(&load_mw(b)))?,
        fuel: Fuel::OffshoreWind,
        pmax_mw: CAPACITY_MW * OVERPLANTING,
        ramp_mw_per_h: None,
        cost_per_mwh: 0.0,
        cost_per_mw2h: 0.0,
    })
}

/// The farm's power is that of its generator in the `renewables` table.
pub(crate) fn write(folder: &Path) -> Result<(), Error> {
    let cable = ["export", "dc320-al", "1", "1", "20"].map(String::from);
    let header = ["cable", "design", "depth_m", "soil_w_per_m_k", "ambient_c"];
    write_csv(&folder.join("cables.csv"), header, [cable].into_iter())?;

    let [capacity_mw, overplanting] = [CAPACITY_MW, OVERPLANTING].map(|value| value.to_string());
    let farm = ["bank", "export", &capacity_mw, &overplanting, GENERATOR].map(String::from);
    let header = ["farm", "cable", "capacity_mw", "overplanting", "generator"];
    write_csv(&folder.join("farms.csv"), header, [farm].into_iter())
}
