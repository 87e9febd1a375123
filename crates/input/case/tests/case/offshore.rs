//! Cables, their layers, wind farms and power curves.

use std::fs;

use ampstream_cable::catalogue;

use crate::Sample;

const LAYERS: &str = "design,role,diameter_mm,w_per_m_k,j_per_kg_k,kg_per_m3\n";

fn offshore() -> Sample {
    Sample::new()
        .with("cables.csv", "cable,design\nC1,DC320-Al\n")
        .with("power_curves.csv", "curve,wind_speed_ms,power_kw\nv,25,8000\nv,3,0\nv,13,8000\n")
        .with("farms.csv", "farm,cable,capacity_mw,station,curve,generator\nF1,c1,90,7,v,W1\n")
}

fn without_network(sample: Sample) -> Sample {
    for table in ["buses.csv", "lines.csv", "generators.csv"] {
        fs::remove_file(sample.path(table)).unwrap();
    }
    sample
}

#[test]
fn a_farm_turns_its_stations_wind_into_power() {
    let (case, ..) = offshore().read().unwrap();
    let (farm, usual) = (&case.grid.farms[0], catalogue::named("dc320-al").unwrap());
    assert_eq!(
        (&case.grid.cables[0].design, case.grid.cables[0].burial),
        (&usual.design, usual.burial)
    );
    let wind = farm.wind.as_ref().unwrap();
    assert_eq!((farm.generator, wind.station, farm.installed_mw()), (Some(1), 1, 90.0));
    let at_hub = |ms: f64| wind.share(ms / 10_f64.powf(0.11));
    assert!((at_hub(8.0) - 0.5).abs() < 1e-9);
    assert_eq!([2.0, 20.0, 26.0].map(at_hub), [0.0, 1.0, 0.0]);
    offshore().warns(&["`C1` is rated with the defaults of `depth_m`", "no wind", "`F1`"]);
}

#[test]
fn cables_need_no_network_but_references_do() {
    let farms = "farm,cable,capacity_mw\nF1,C1,90\n";
    let (case, survey, _) = without_network(offshore()).with("farms.csv", farms).read().unwrap();
    assert_eq!((case.grid.lines.len(), case.grid.farms.len()), (0, 1));
    assert!(!survey.warnings.concat().contains("line"));
    without_network(offshore()).is_refused(&["`W1` is not in the generators table"]);
    without_network(Sample::new()).with("cables.csv", "cable,design\n").is_refused(&["no cables"]);
    without_network(Sample::new()).is_refused(&["buses.csv: not found"]);
    Sample::new().with("farms.csv", farms).is_refused(&["`C1` is not in the cables table"]);
}

#[test]
fn a_design_of_ones_own_is_ordered_by_diameter() {
    let layers = "cu,insulation,90,0.3,2400,920\ncu,conductor,40,400,385,8900\n";
    let own = |cables| {
        offshore().with("cable_layers.csv", [LAYERS, layers].concat()).with("cables.csv", cables)
    };
    let (case, ..) =
        own("cable,design,pole_kv,ohm_per_km_20_c,poles\nC1,cu,200,0.014,1").read().unwrap();
    let cable = &case.grid.cables[0];
    assert_eq!(
        (cable.design.layers[0].material.j_per_m3_k, cable.burial.spacing_m),
        (3_426_500.0, None)
    );
    own("cable,design,pole_kv\nC1,cu,200").is_refused(&["needs ohm_per_km_20_c"]);
}

#[test]
fn impossible_designs_and_curves_are_named() {
    let rows = [
        "a,insulation,40",
        "a,conductor,50",
        "b,conductor,40",
        "c,conductor,40",
        "c,insulation,40",
        "d,conductor,40",
        "d,sheath,50",
        "d,insulation,60",
        "e,core,0.05",
    ];
    let layers = rows.map(|row| format!("{row},1,900,2700\n")).concat();
    offshore()
        .with("cable_layers.csv", [LAYERS, &layers].concat())
        .with("power_curves.csv", "curve,wind_speed_ms,power_kw\nv,3,0\nv,3,5\nw,3,0\nw,4,0\n")
        .is_refused(&[
            "8 problems",
            "row 2, column `design`: `a` needs one conductor",
            "`b` needs one layer of insulation",
            "`c` has two layers with an outer diameter of 40 mm",
            "`d` may have one sheath",
            "`core` is not conductor",
            "row 10, column `diameter_mm`",
            "`v` has two powers at 3 m/s",
            "`w` needs two points or more, and some power",
        ]);
}

#[test]
fn bad_cables_farms_and_settings_are_named() {
    let cables = "cable,design,spacing_m,ambient_c,poles\nC1,dc320-al,0.1,293,\nC2,dc500,1,,1\n";
    offshore().with("cables.csv", cables).is_refused(&[
        "4 problems",
        "is 0.1, and must be from 0.148",
        "column `ambient_c`",
        "`dc500` is not dc320-al",
        "is given for a single pole",
    ]);
    let farms = |rows: &str| {
        let header = "farm,cable,capacity_mw,overplanting,station,generator\n";
        offshore().with("farms.csv", [header, rows].concat())
    };
    farms("F1,C1,90,150,7,G1").is_refused(&[
        "3 problems",
        "`overplanting`",
        "both station and curve",
        "not renewable",
    ]);
    farms("F1,C1,9,,,W1\nF2,C1,9,,,W1")
        .is_refused(&["farms.csv: a generator can be only one farm"]);
    farms("F1,C1,90,1.5,,W1").warns(&["more installed than their generator's pmax_mw: `F1`"]);
    let manifest =
        "format = 1\nname = 'x'\ntime_zone = 'UTC'\n[cables.economics]\ndiscount_rate = 6";
    offshore().with("case.toml", manifest).is_refused(&["cables.economics.discount_rate is 6"]);
}
