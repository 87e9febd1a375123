//! The tables of buses, lines, spans, conductors, generators and stations.

use std::collections::BTreeSet;
use std::path::Path;

use ampstream_grid::spelling::Names;
use ampstream_grid::{Bus, ConductorData, Generator, Grid, Line, LineSpan, Station};
use ampstream_thermal::Conductor;

use crate::folder::Folder;
use crate::offshore;
use crate::problems::{Problems, quoted};
use crate::reader::{Kind, Reader, Row};
use crate::table::TableFile;

const BUSES: Kind = Kind {
    table: "buses",
    is_required: true,
    required: &["bus"],
    optional: &["lat", "lon", "kv", "zone", "name"],
};
const LINES: Kind = Kind {
    table: "lines",
    is_required: true,
    required: &["line", "from_bus", "to_bus", "x_pu", "static_mva"],
    optional: &["r_pu", "conductor", "bundle", "max_temp_c", "max_mva", "emergency_mva", "name"],
};
const GENERATORS: Kind = Kind {
    table: "generators",
    is_required: false,
    required: &["generator", "bus", "kind", "pmax_mw"],
    optional: &["pmin_mw", "ramp_mw_per_h", "cost_per_mwh", "cost_per_mw2h", "fuel", "name"],
};
const STATIONS: Kind = Kind {
    table: "stations",
    is_required: false,
    required: &["station", "lat", "lon"],
    optional: &["weather_model", "name"],
};

const CONDUCTORS: Kind = Kind {
    table: "conductors",
    is_required: false,
    required: &[
        "conductor",
        "diameter_mm",
        "strand_mm",
        "ohm_per_km_25_c",
        "ohm_per_km_75_c",
        "aluminium_kg_per_km",
    ],
    optional: &["steel_kg_per_km", "name"],
};
const SPANS: Kind = Kind {
    table: "spans",
    is_required: false,
    required: &["span", "line", "lat", "lon"],
    optional: &["bearing_deg", "height_m", "wind_factor", "elevation_m", "name"],
};

/// The grid, and warnings about its tables.
pub(crate) fn read(folder: &Folder) -> Result<(Grid, Vec<String>), Problems> {
    let mut reader = Reader::default();
    let has = |kind: &Kind| !matches!(folder.table(kind.table), Ok(None));
    // Cables can do without a network.
    let has_network = has(&BUSES) || has(&LINES) || !has(&offshore::CABLES);
    let buses = if has_network { reader.table(folder, &BUSES, bus) } else { Some(Vec::new()) };
    // If the buses cannot be listed, references to them are not judged.
    let names: Option<Names> = buses.as_ref().map(|all| all.iter().map(|b| &*b.id).collect());
    let conductors = reader.table(folder, &CONDUCTORS, conductor).unwrap_or_default();
    let lines = match has_network {
        true => reader.table(folder, &LINES, |id, row| line(id, row, names.as_ref(), &conductors)),
        false => Some(Vec::new()),
    };
    let line_names: Option<Names> = lines.as_ref().map(|all| all.iter().map(|l| &*l.id).collect());
    let spans = reader.table(folder, &SPANS, |id, row| span(id, row, line_names.as_ref()));
    let generators =
        reader.table(folder, &GENERATORS, |id, row| generator(id, row, names.as_ref()));
    let stations = reader.table(folder, &STATIONS, station).unwrap_or_default();
    let mut grid = Grid {
        buses: buses.unwrap_or_default(),
        lines: lines.unwrap_or_default(),
        generators: generators.unwrap_or_default(),
        stations: stations.into_iter().map(|(station, _)| station).collect(),
        conductors,
        spans: spans.unwrap_or_default(),
        ..Grid::default()
    };
    (grid.cables, grid.farms) = offshore::read(&mut reader, folder, &grid);
    if !has_network && grid.cables.is_empty() && reader.problems.is_empty() {
        reader.refuse(folder, &offshore::CABLES, "lists no cables, and there are no lines".into());
    }
    reader.problems.or((grid, reader.warnings))
}

/// The identifiers of the stations that are points of a weather model.
pub(crate) fn weather_model_stations(folder: &Folder) -> Result<BTreeSet<String>, Problems> {
    let mut reader = Reader::default();
    let stations = reader.table(folder, &STATIONS, station).unwrap_or_default().into_iter();
    reader
        .problems
        .or(stations.filter_map(|(it, is_modelled)| is_modelled.then_some(it.id)).collect())
}

/// Reads a file laid out as a case's `conductors` table.
pub fn read_conductors(path: &Path) -> Result<Vec<(String, ConductorData)>, Problems> {
    let mut reader = Reader::default();
    let conductors = reader.file(&TableFile::at(path)?, &CONDUCTORS, conductor);
    reader.problems.or(conductors.unwrap_or_default())
}

fn bus(id: String, row: &mut Row) -> Option<Bus> {
    let zone = if row.has("zone") { row.text("zone") } else { None };
    Some(Bus { id, position: row.position(), kv: row.within("kv", 0.1, 1500.0), zone })
}

fn line(
    id: String,
    row: &mut Row,
    buses: Option<&Names>,
    conductors: &[(String, ConductorData)],
) -> Option<Line> {
    let (from_bus, to_bus) = (row.bus("from_bus", buses), row.bus("to_bus", buses));
    if from_bus.is_some() && from_bus == to_bus {
        row.refuse("to_bus", "is the same as from_bus".to_owned());
    }
    let x_pu = row.number("x_pu", "other than 0", |x| x != 0.0);
    let static_mva = row.number("static_mva", "above 0", |mva| mva > 0.0);
    let max_mva = row.number("max_mva", "above 0", |mva| mva > 0.0);
    let covers = |mva| mva > 0.0 && static_mva.is_none_or(|static_mva| mva >= static_mva);
    let emergency_mva = row.number("emergency_mva", "at least static_mva", covers);
    let max_temp_c = row.within("max_temp_c", 30.0, 300.0);
    let is_count = |n: f64| n.fract() == 0.0 && (1.0..=12.0).contains(&n);
    let bundle = row.number("bundle", "a whole number from 1 to 12", is_count).map(|n| n as u32);
    let conductor = conductor_name(row, conductors);
    Some(Line {
        id,
        from_bus: from_bus?,
        to_bus: to_bus?,
        x_pu: x_pu?,
        static_mva: static_mva?,
        conductor,
        bundle,
        max_temp_c,
        max_mva,
        emergency_mva,
    })
}

fn conductor_name(row: &mut Row, own: &[(String, ConductorData)]) -> Option<String> {
    if !row.has("conductor") {
        return None;
    }
    let name = row.text("conductor")?.to_lowercase();
    if Conductor::named(&name, own).is_none() {
        let known = Conductor::catalogue();
        row.refuse(
            "conductor",
            format!("{} is not one of {known}, nor in the conductors table", quoted(&name)),
        );
    }
    Some(name)
}

fn generator(id: String, row: &mut Row, buses: Option<&Names>) -> Option<Generator> {
    let bus = row.bus("bus", buses);
    let kind = row.choice("kind", "controllable or renewable");
    let pmax_mw = row.number("pmax_mw", "at least 0", |mw| mw >= 0.0);
    let fits = |mw| pmax_mw.is_none_or(|pmax_mw| mw <= pmax_mw);
    let pmin_mw = row.number("pmin_mw", "at most pmax_mw", fits).unwrap_or(0.0);
    let ramp_mw_per_h = row.number("ramp_mw_per_h", "at least 0", |mw| mw >= 0.0);
    let cost_per_mwh = row.within("cost_per_mwh", -1e6, 1e6).unwrap_or(0.0);
    let cost_per_mw2h = row.within("cost_per_mw2h", 0.0, 1e6).unwrap_or(0.0);
    Some(Generator {
        id,
        bus: bus?,
        kind: kind?,
        pmin_mw,
        pmax_mw: pmax_mw?,
        ramp_mw_per_h,
        cost_per_mwh,
        cost_per_mw2h,
    })
}

fn conductor(id: String, row: &mut Row) -> Option<(String, ConductorData)> {
    let diameter_mm = row.within("diameter_mm", 3.0, 100.0);
    let fits = |mm| mm >= 0.5 && diameter_mm.is_none_or(|whole| mm <= whole / 2.0);
    let strand_mm = row.number("strand_mm", "from 0.5 to half of diameter_mm", fits);
    let cool = row.within("ohm_per_km_25_c", 0.005, 5.0);
    let rises = |ohm| cool.is_none_or(|cool| (cool..=1.4 * cool).contains(&ohm));
    let warm = row.number("ohm_per_km_75_c", "from 1 to 1.4 times that at 25 °C", rises);
    let aluminium = row.within("aluminium_kg_per_km", 20.0, 20_000.0);
    let steel_kg_per_km = row.within("steel_kg_per_km", 0.0, 20_000.0).unwrap_or(0.0);
    let data = ConductorData {
        diameter_mm: diameter_mm?,
        strand_mm: strand_mm?,
        ohm_per_km_25_c: cool?,
        ohm_per_km_75_c: warm?,
        aluminium_kg_per_km: aluminium?,
        steel_kg_per_km,
    };
    Some((id, data))
}

fn span(id: String, row: &mut Row, lines: Option<&Names>) -> Option<LineSpan> {
    let (line, position) = (row.reference("line", "lines", lines), row.position());
    Some(LineSpan {
        bearing_deg: row.within("bearing_deg", 0.0, 360.0),
        height_m: row.within("height_m", 2.0, 300.0),
        wind_factor: row.within("wind_factor", 0.0, 1.0),
        elevation_m: row.within("elevation_m", -500.0, 6000.0),
        id,
        line: line?,
        position: position?,
    })
}

/// With whether it is a point of a weather model.
fn station(id: String, row: &mut Row) -> Option<(Station, bool)> {
    let is_modelled = row.flag("weather_model").unwrap_or(false);
    Some((Station { id, position: row.position()? }, is_modelled))
}
