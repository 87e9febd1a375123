//! `case.toml` and the tables of assets.

use std::fs;
use std::path::Path;

use crate::fleet::Unit;
use crate::network::{Network, Zone};
use crate::region::{Site, TIME_ZONE};
use crate::{Error, Spec};

const SYNTHETIC: &str = "synthetic = true";

pub(crate) fn bus_id(bus: usize) -> String {
    format!("B{}", bus + 1)
}

pub(crate) fn station_id(station: usize) -> String {
    format!("S{}", station + 1)
}

pub(crate) fn holds_real_case(folder: &Path) -> bool {
    fs::read(folder.join("case.toml"))
        .is_ok_and(|text| !String::from_utf8_lossy(&text).lines().any(|line| line == SYNTHETIC))
}

pub(crate) fn write(
    folder: &Path,
    spec: &Spec,
    network: &Network,
    fleet: &[Unit],
    static_mva: &[f64],
) -> Result<(), Error> {
    let path = folder.join("case.toml");
    fs::write(&path, case_toml(spec)).map_err(Error::writing(&path))?;

    let buses = network.buses.iter().enumerate().map(|(index, bus)| {
        let [lat, lon] = lat_lon(bus.site);
        let zone = if bus.zone == Zone::West { "west" } else { "east" };
        [bus_id(index), lat, lon, "345".into(), zone.into()]
    });
    write_csv(&folder.join("buses.csv"), ["bus", "lat", "lon", "kv", "zone"], buses)?;

    let lines = network.lines.iter().zip(static_mva).enumerate().map(|(index, (line, mva))| {
        let (id, x_pu) = (format!("L{}", index + 1), format!("{:.6}", line.x_pu));
        [id, bus_id(line.from_bus), bus_id(line.to_bus), x_pu, mva.to_string()]
    });
    let header = ["line", "from_bus", "to_bus", "x_pu", "static_mva"];
    write_csv(&folder.join("lines.csv"), header, lines)?;

    let stations = network.stations.iter().enumerate().map(|(index, &site)| {
        let [lat, lon] = lat_lon(site);
        [station_id(index), lat, lon]
    });
    write_csv(&folder.join("stations.csv"), ["station", "lat", "lon"], stations)?;

    write_generators(&folder.join("generators.csv"), fleet)
}

fn case_toml(Spec { buses, seed, .. }: &Spec) -> String {
    format!(
        "format = 1\n\
         name = \"synthetic-{buses}-buses-seed-{seed}\"\n\
         time_zone = \"{TIME_ZONE}\"\n\
         {SYNTHETIC}\n\
         \n\
         [rating]\n\
         max_temp_c = 75.0\n"
    )
}

fn write_generators(path: &Path, fleet: &[Unit]) -> Result<(), Error> {
    let header = [
        "generator",
        "bus",
        "kind",
        "fuel",
        "pmax_mw",
        "ramp_mw_per_h",
        "cost_per_mwh",
        "cost_per_mw2h",
    ];
    let rows = fleet.iter().map(|unit| {
        [
            unit.id.clone(),
            bus_id(unit.bus),
            if unit.fuel.is_renewable() { "renewable" } else { "controllable" }.into(),
            unit.fuel.name().into(),
            unit.pmax_mw.to_string(),
            unit.ramp_mw_per_h.map(|mw| mw.to_string()).unwrap_or_default(),
            format!("{:.2}", unit.cost_per_mwh),
            format!("{:.6}", unit.cost_per_mw2h),
        ]
    });
    write_csv(path, header, rows)
}

fn lat_lon(site: Site) -> [String; 2] {
    let position = site.position();
    [position.lat_deg, position.lon_deg].map(|degrees| format!("{degrees:.4}"))
}

pub(crate) fn write_csv<const N: usize>(
    path: &Path,
    header: [&str; N],
    mut rows: impl Iterator<Item = [String; N]>,
) -> Result<(), Error> {
    let mut write = || {
        let mut writer = csv::Writer::from_path(path)?;
        writer.write_record(header)?;
        rows.try_for_each(|row| writer.write_record(row))?;
        writer.flush()
    };
    write().map_err(Error::writing(path))
}
