//! The cables that are known by name.

use ampstream_grid::{ALUMINIUM_PER_K, Burial, Cable, CableDesign, Layer, LayerRole, Material};

/// The names in the catalogue.
pub const NAMES: [&str; 1] = ["dc320-al"];

/// The cable of this name in any letter case, in its usual burial.
pub fn named(name: &str) -> Option<Cable> {
    name.eq_ignore_ascii_case(NAMES[0]).then(|| buried(NAMES[0], dc320_al()))
}

/// A bipole of any design, with the burial, limits and length of the paper's link.
pub fn buried(id: &str, design: CableDesign) -> Cable {
    let soil = Material { w_per_m_k: 1.0, j_per_m3_k: 855.0 * 1500.0 };
    Cable {
        id: id.to_owned(),
        design,
        burial: Burial { depth_m: 1.0, spacing_m: Some(0.5), soil },
        ambient_c: 20.0,
        max_conductor_c: 70.0,
        max_drop_k: 20.0,
        max_mw: None,
        length_km: 135.0,
    }
}

/// The layers of the paper's Table 1. It names a copper conductor, but only aluminium gives its
/// rating of 1470 A.
fn dc320_al() -> CableDesign {
    let layer = |role, diameter_mm, w_per_m_k, j_per_kg_k: f64, kg_per_m3: f64| Layer {
        role,
        diameter_mm,
        material: Material { w_per_m_k, j_per_m3_k: j_per_kg_k * kg_per_m3 },
    };
    let (ohm_m, area_m2) = (2.8264e-8, std::f64::consts::PI * 0.025 * 0.025);
    CableDesign {
        pole_kv: 320.0,
        ohm_per_km_20_c: 1000.0 * ohm_m / area_m2,
        resistance_per_k: ALUMINIUM_PER_K,
        layers: vec![
            layer(LayerRole::Conductor, 50.0, 236.0, 900.0, 2700.0),
            layer(LayerRole::Other, 55.1, 0.23, 2603.0, 922.0),
            layer(LayerRole::Insulation, 107.1, 0.286, 2603.0, 922.0),
            layer(LayerRole::Other, 109.5, 0.286, 2603.0, 922.0),
            layer(LayerRole::Other, 121.5, 0.167, 2182.0, 1100.0),
            layer(LayerRole::Sheath, 138.5, 236.0, 900.0, 2700.0),
            layer(LayerRole::Other, 148.0, 0.286, 2532.0, 948.0),
        ],
    }
}
