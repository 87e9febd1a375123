//! The grid and its vocabulary, in the shapes of format 1.

use ampstream_operators::state::encode;

pub(super) type Time = i64;

/// What format 1 knew a grid by.
pub(super) fn checksum(grid: &ampstream_grid::Grid) -> anyhow::Result<String> {
    let as_it_was: Grid = rmp_serde::from_slice(&encode(grid))?;
    Ok(format!("#{:08x}", crc32fast::hash(&postcard::to_stdvec(&as_it_was)?)))
}

shapes! {
    struct Grid {
        buses: Vec<Bus>, lines: Vec<Line>, generators: Vec<Generator>, stations: Vec<Station>,
        conductors: Vec<(String, Conductor)>, spans: Vec<Span>, cables: Vec<Cable>,
        farms: Vec<Farm>,
    }
    struct Position { lat_deg: f64, lon_deg: f64 }
    struct Bus { id: String, position: Option<Position>, kv: Option<f64>, zone: Option<String> }
    struct Line {
        id: String, from_bus: usize, to_bus: usize, x_pu: f64, static_mva: f64,
        conductor: Option<String>, bundle: Option<u32>, max_temp_c: Option<f64>,
        max_mva: Option<f64>, emergency_mva: Option<f64>,
    }
    enum GeneratorKind { Controllable, Renewable }
    struct Generator {
        id: String, bus: usize, kind: GeneratorKind, pmin_mw: f64, pmax_mw: f64,
        ramp_mw_per_h: Option<f64>, cost_per_mwh: f64, cost_per_mw2h: f64,
    }
    struct Station { id: String, position: Position }
    struct Conductor {
        diameter_mm: f64, strand_mm: f64, ohm_per_km_25_c: f64, ohm_per_km_75_c: f64,
        aluminium_kg_per_km: f64, steel_kg_per_km: f64,
    }
    struct Span {
        id: String, line: usize, position: Position, bearing_deg: Option<f64>,
        height_m: Option<f64>, wind_factor: Option<f64>, elevation_m: Option<f64>,
    }
    struct Cable {
        id: String, design: Design, burial: Burial, ambient_c: f64, max_conductor_c: f64,
        max_drop_k: f64, max_mw: Option<f64>, length_km: f64,
    }
    struct Design { pole_kv: f64, ohm_per_km_20_c: f64, resistance_per_k: f64, layers: Vec<Layer> }
    enum LayerRole { Conductor, Insulation, Sheath, Other }
    struct Layer { role: LayerRole, diameter_mm: f64, material: Material }
    struct Material { w_per_m_k: f64, j_per_m3_k: f64 }
    struct Burial { depth_m: f64, spacing_m: Option<f64>, soil: Material }
    struct Farm {
        id: String, cable: usize, capacity_mw: f64, overplanting: f64, wind: Option<FarmWind>,
        generator: Option<usize>,
    }
    struct FarmWind {
        station: usize, measured_height_m: f64, hub_height_m: f64, shear: f64,
        curve: Vec<(f64, f64)>,
    }

    pub(super) struct TimeRange { start: Time, end: Time }
    pub(super) enum Series { Weather, Ratings, Load, Renewables, FarmPower, CableSensors, Outages }
    pub(super) struct Record {
        series: Series, issued: Option<Time>, time: Time, values: Vec<(u32, f64)>,
    }
    struct Observed {
        time: Time, weather: Vec<Weather>, ratings_mva: Vec<Option<f64>>, load_mw: Vec<Option<f64>>,
        renewables_mw: Vec<Option<f64>>, farm_power_mw: Vec<Option<f64>>,
        cable_sensors: Vec<CableSensors>, outages: Outages,
    }
    pub(super) struct Measurements {
        observed: Observed, spells: super::NewList, line_sensors: super::NewList,
    }
    struct Weather {
        air_temp_c: Option<f64>, wind_speed_ms: Option<f64>, wind_from_deg: Option<f64>,
        solar_wm2: Option<f64>,
    }
    struct CableSensors {
        ambient_c: Option<f64>, conductor_c: Option<f64>, sheath_c: Option<f64>, amps: Option<f64>,
    }
    struct Outages { lines: Vec<usize>, generators: Vec<usize> }
    pub(super) struct OutagePlan { lines: usize, out: Vec<u32>, changes: Vec<(Time, u32, bool)> }
    pub(super) struct Point { time: Time, issued: Time, value: f64 }
    pub(super) enum Basis { Observed, Forecast, Persistence, Unknown }
    pub(super) struct Injections {
        time: Time, load_mw: Vec<f64>, available_mw: Vec<f64>, load_basis: Basis,
        renewables_basis: Basis, outages: Outages,
    }
    pub(super) enum Source { Measured, Weather, Ambient, Seasonal, Static }
    struct Rating { mva: f64, source: Source }
    pub(super) struct Ratings { time: Time, lines: Vec<Rating> }
    pub(super) struct RatingForecast { issued: Time, hours: usize, mva: Vec<[f32; 11]> }
}
