//! The tables of cables, their layers, wind farms and power curves.

use std::collections::HashSet;

use ampstream_cable::catalogue;
use ampstream_grid::spelling::Names;
use ampstream_grid::{
    ALUMINIUM_PER_K, Burial, Cable, CableDesign, Farm, FarmWind, GeneratorKind, Grid, Layer,
    LayerRole, Material,
};

use crate::folder::Folder;
use crate::problems::{listed, quoted};
use crate::reader::{Kind, Reader, Row};

pub(crate) const CABLES: Kind = Kind {
    table: "cables",
    is_required: false,
    required: &["cable", "design"],
    optional: &[
        "pole_kv",
        "ohm_per_km_20_c",
        "resistance_per_k",
        "poles",
        "spacing_m",
        "depth_m",
        "soil_w_per_m_k",
        "soil_mj_per_m3_k",
        "ambient_c",
        "max_conductor_c",
        "max_drop_k",
        "max_mw",
        "length_km",
        "name",
    ],
};
const LAYERS: Kind = Kind {
    table: "cable_layers",
    is_required: false,
    required: &["design", "role", "diameter_mm", "w_per_m_k", "j_per_kg_k", "kg_per_m3"],
    optional: &["name"],
};
const FARMS: Kind = Kind {
    table: "farms",
    is_required: false,
    required: &["farm", "cable", "capacity_mw"],
    optional: &[
        "overplanting",
        "generator",
        "station",
        "curve",
        "measured_height_m",
        "hub_height_m",
        "shear",
        "name",
    ],
};
const CURVES: Kind = Kind {
    table: "power_curves",
    is_required: false,
    required: &["curve", "wind_speed_ms", "power_kw"],
    optional: &[],
};

/// The columns that set a rating most, and differ from site to site.
const SITE_COLUMNS: [&str; 3] = ["depth_m", "soil_w_per_m_k", "ambient_c"];
const MOST_LAYERS: usize = 30;
const LEAST_DIAMETER_STEP_MM: f64 = 0.02;

/// Wind speeds, each with its power.
type Curve = Vec<(f64, f64)>;

/// The cables and farms of a grid whose other tables have been read.
pub(crate) fn read(reader: &mut Reader, folder: &Folder, grid: &Grid) -> (Vec<Cable>, Vec<Farm>) {
    let designs = reader.groups(folder, &LAYERS, layer, order_layers);
    let curves = reader.groups(folder, &CURVES, curve_point, normalise_curve);
    let design_names = reader.names(designs.iter().map(|(name, _)| name));
    let cables = reader.table(folder, &CABLES, |id, row| {
        let design = design(row, design_names.as_ref(), &designs);
        cable(id, row, design)
    });
    let cables = cables.unwrap_or_default();

    let known = Known {
        cables: reader.names(cables.iter().map(|cable| &cable.id)),
        stations: reader.names(grid.stations.iter().map(|station| &station.id)),
        generators: reader.names(grid.generators.iter().map(|unit| &unit.id)),
        curve_names: reader.names(curves.iter().map(|(name, _)| name)),
        curves: &curves,
        grid,
    };
    let farms = reader.table(folder, &FARMS, |id, row| farm(id, row, &known)).unwrap_or_default();
    let mut taken = HashSet::new();
    let shared = farms.iter().filter_map(|farm| farm.generator).filter(|&unit| !taken.insert(unit));
    if let Some(ids) = listed(shared.map(|unit| &grid.generators[unit].id)) {
        reader.refuse(folder, &FARMS, format!("a generator can be only one farm: {ids}"));
    }
    (cables, farms)
}

fn layer(row: &mut Row) -> Option<Layer> {
    let role = row.choice("role", "conductor, insulation, sheath or other");
    let diameter_mm = row.within("diameter_mm", 5.0, 400.0);
    let w_per_m_k = row.within("w_per_m_k", 0.02, 500.0);
    let j_per_kg_k = row.within("j_per_kg_k", 100.0, 5000.0);
    let kg_per_m3 = row.within("kg_per_m3", 100.0, 25_000.0);
    let material = Material { w_per_m_k: w_per_m_k?, j_per_m3_k: j_per_kg_k? * kg_per_m3? };
    Some(Layer { role: role?, diameter_mm: diameter_mm?, material })
}

fn order_layers(layers: &mut Vec<Layer>) -> Result<(), String> {
    layers.sort_by(|a, b| a.diameter_mm.total_cmp(&b.diameter_mm));
    layers.dedup();
    let places = |role| Vec::from_iter((0..layers.len()).filter(|&i| layers[i].role == role));
    let is_thin =
        |pair: &&[Layer]| pair[1].diameter_mm - pair[0].diameter_mm < LEAST_DIAMETER_STEP_MM;
    if layers.len() > MOST_LAYERS {
        return Err(format!("has more than the limit of {MOST_LAYERS} layers"));
    }
    if let Some(pair) = layers.windows(2).find(is_thin) {
        return Err(format!("has two layers with an outer diameter of {} mm", pair[0].diameter_mm));
    }
    if places(LayerRole::Conductor) != [0] {
        return Err("needs one conductor, with the least diameter".to_owned());
    }
    match (&places(LayerRole::Insulation)[..], &places(LayerRole::Sheath)[..]) {
        ([_], []) => Ok(()),
        ([insulation], [sheath]) if insulation < sheath => Ok(()),
        ([_], _) => Err("may have one sheath, the metallic one, outside the insulation".to_owned()),
        _ => Err("needs one layer of insulation; screens have the role `other`".to_owned()),
    }
}

fn curve_point(row: &mut Row) -> Option<(f64, f64)> {
    let wind_speed_ms = row.within("wind_speed_ms", 0.0, 115.0);
    wind_speed_ms.zip(row.number("power_kw", "at least 0", |kw| kw >= 0.0))
}

/// Sorts a curve, and turns its power into shares of the highest.
fn normalise_curve(curve: &mut Curve) -> Result<(), String> {
    curve.sort_by(|a, b| a.0.total_cmp(&b.0));
    curve.dedup();
    if let Some(pair) = curve.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Err(format!("has two powers at {} m/s", pair[0].0));
    }
    let full_kw = curve.iter().map(|&(_, kw)| kw).fold(0.0, f64::max);
    if curve.len() < 2 || full_kw == 0.0 {
        return Err("needs two points or more, and some power".to_owned());
    }
    curve.iter_mut().for_each(|(_, power)| *power /= full_kw);
    Ok(())
}

/// The case's own design of that name, or else the catalogue's.
fn design(
    row: &mut Row,
    names: Option<&Names>,
    own: &[(String, Vec<Layer>)],
) -> Option<CableDesign> {
    let pole_kv = row.within("pole_kv", 10.0, 1100.0);
    let ohm_per_km_20_c = row.within("ohm_per_km_20_c", 0.002, 2.0);
    let resistance_per_k = row.within("resistance_per_k", 0.0, 0.007);
    let name = row.text("design")?;
    if let Some(index) = names?.find(&name) {
        for column in ["pole_kv", "ohm_per_km_20_c"] {
            if !row.has(column) {
                row.refuse("design", format!("is not from the catalogue, so it needs {column}"));
            }
        }
        return Some(CableDesign {
            pole_kv: pole_kv?,
            ohm_per_km_20_c: ohm_per_km_20_c?,
            resistance_per_k: resistance_per_k.unwrap_or(ALUMINIUM_PER_K),
            layers: own[index].1.clone(),
        });
    }
    let Some(Cable { design, .. }) = catalogue::named(&name) else {
        let (name, known) = (quoted(&name), catalogue::NAMES.join(", "));
        row.refuse("design", format!("{name} is not {known}, nor in the cable_layers table"));
        return None;
    };
    Some(CableDesign {
        pole_kv: pole_kv.unwrap_or(design.pole_kv),
        ohm_per_km_20_c: ohm_per_km_20_c.unwrap_or(design.ohm_per_km_20_c),
        resistance_per_k: resistance_per_k.unwrap_or(design.resistance_per_k),
        ..design
    })
}

fn cable(id: String, row: &mut Row, design: Option<CableDesign>) -> Option<Cable> {
    let is_bipole = row.number("poles", "1 or 2", |n| n == 1.0 || n == 2.0) != Some(1.0);
    if !is_bipole && row.has("spacing_m") {
        row.refuse("spacing_m", "is given for a single pole".to_owned());
    }
    let outermost = design.as_ref().and_then(|design| design.layers.last());
    let diameter_m = outermost.map_or(0.0, |layer| layer.diameter_mm / 1000.0);
    let spacing_m = row.within("spacing_m", diameter_m, 200.0);
    let depth_m = row.within("depth_m", 0.3, 50.0);
    let w_per_m_k = row.within("soil_w_per_m_k", 0.1, 5.0);
    let mj_per_m3_k = row.within("soil_mj_per_m3_k", 0.3, 5.0);
    let ambient_c = row.within("ambient_c", -10.0, 40.0);
    let max_conductor_c = row.within("max_conductor_c", 45.0, 120.0);
    let max_drop_k = row.within("max_drop_k", 1.0, 100.0);
    let max_mw = row.number("max_mw", "above 0", |mw| mw > 0.0);
    let length_km = row.within("length_km", 0.1, 5000.0);
    if let Some(columns) = listed(SITE_COLUMNS.into_iter().filter(|column| !row.has(column))) {
        row.warn(format!("{} is rated with the defaults of {columns}", quoted(&id)));
    }

    let usual = catalogue::buried(&id, design?);
    let soil = Material {
        w_per_m_k: w_per_m_k.unwrap_or(usual.burial.soil.w_per_m_k),
        j_per_m3_k: mj_per_m3_k.map_or(usual.burial.soil.j_per_m3_k, |mj| 1e6 * mj),
    };
    Some(Cable {
        burial: Burial {
            depth_m: depth_m.unwrap_or(usual.burial.depth_m),
            spacing_m: spacing_m.or(usual.burial.spacing_m).filter(|_| is_bipole),
            soil,
        },
        ambient_c: ambient_c.unwrap_or(usual.ambient_c),
        max_conductor_c: max_conductor_c.unwrap_or(usual.max_conductor_c),
        max_drop_k: max_drop_k.unwrap_or(usual.max_drop_k),
        max_mw,
        length_km: length_km.unwrap_or(usual.length_km),
        ..usual
    })
}

/// What a farm may refer to.
struct Known<'a> {
    cables: Option<Names>,
    stations: Option<Names>,
    generators: Option<Names>,
    curve_names: Option<Names>,
    curves: &'a [(String, Curve)],
    grid: &'a Grid,
}

fn farm(id: String, row: &mut Row, known: &Known) -> Option<Farm> {
    let cable = row.reference("cable", "cables", known.cables.as_ref());
    let capacity_mw = row.within("capacity_mw", 0.1, 20_000.0);
    let overplanting = row.within("overplanting", 1.0, 3.0).unwrap_or(1.0);
    let generator = row.optional_reference("generator", "generators", known.generators.as_ref());
    if generator.is_some_and(|unit| known.grid.generators[unit].kind != GeneratorKind::Renewable) {
        row.refuse("generator", "is not renewable".to_owned());
    }
    let wind = farm_wind(row, known);
    Some(Farm { id, cable: cable?, capacity_mw: capacity_mw?, overplanting, wind, generator })
}

fn farm_wind(row: &mut Row, known: &Known) -> Option<FarmWind> {
    if row.has("station") != row.has("curve") {
        let given = if row.has("station") { "station" } else { "curve" };
        row.refuse(given, "power from wind needs both station and curve".to_owned());
    }
    let station = row.optional_reference("station", "stations", known.stations.as_ref());
    let curve = row.optional_reference("curve", "power_curves", known.curve_names.as_ref());
    Some(FarmWind {
        measured_height_m: row.within("measured_height_m", 2.0, 300.0).unwrap_or(10.0),
        hub_height_m: row.within("hub_height_m", 10.0, 300.0).unwrap_or(100.0),
        shear: row.within("shear", 0.0, 0.6).unwrap_or(0.11),
        station: station?,
        curve: known.curves[curve?].1.clone(),
    })
}
