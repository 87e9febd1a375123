//! Whole years of wind: a synthetic one, and Horns Rev's.

use std::path::PathBuf;

use ampstream_cable::{Ladder, Model, Settings, Strategy, Totals};
use ampstream_case::Table;
use ampstream_grid::{Calendar, FarmWind, TimeRange};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{FULL_MW, Run, cold, dc320, reference};

/// Hourly shares of full power, with calms and gales that last about a day.
fn synthetic_year() -> Vec<f64> {
    let (mut rng, mut level) = (ChaCha8Rng::seed_from_u64(5), 0.0_f64);
    let share = |_| {
        level = 0.97 * level + rng.random_range(-0.25..0.25);
        (0.5 + level).clamp(0.0, 1.0)
    };
    (0..8760).map(share).collect()
}

/// The same of 2005 and 2006 at Horns Rev.
fn north_sea() -> Vec<f64> {
    let data = std::env::var_os("AMPSTREAM_DATA").expect("AMPSTREAM_DATA names the public data");
    let data = PathBuf::from(data);
    let file = data.join("north-sea/power_curve_nrel_5mw.csv");
    let (mut table, [speed, power]) =
        Table::open(&file, ["wind_speed_m_s", "power_kw"], &[]).unwrap();
    let mut curve = Vec::new();
    while table.next_row() {
        curve.push((table.number(speed).unwrap(), table.number(power).unwrap()));
    }
    let full_kw = curve.iter().map(|&(_, kw)| kw).fold(0.0, f64::max);
    let curve = curve.into_iter().map(|(ms, kw)| (ms, kw / full_kw)).collect();
    let wind =
        FarmWind { station: 0, measured_height_m: 100.0, hub_height_m: 100.0, shear: 0.0, curve };

    let utc = Calendar::new("UTC", 60).unwrap();
    let years = TimeRange {
        start: utc.parse("2005-01-01").unwrap(),
        end: utc.parse("2007-01-01").unwrap(),
    };
    let file = data.join("north-sea/weather.parquet");
    let (mut table, [time, speed]) = Table::open(&file, ["time", "wind_speed_ms"], &[]).unwrap();
    let mut shares = Vec::new();
    while table.next_row() {
        if years.contains(table.time(time, &utc).unwrap()) {
            shares.push(wind.share(table.number(speed).unwrap()));
        }
    }
    assert_eq!(shares.len(), 17_520);
    shares
}

fn assert_the_long_ladder_follows_the_fine_mesh(name: &str, shares: &[f64]) {
    let amps: Vec<_> = shares.iter().map(|share| share * FULL_MW / 0.64).collect();
    let expected = reference::simulate(&amps);
    let [long, four_node] = [Ladder::Long, Ladder::FourNode].map(|ladder| {
        let model = Model::new(&dc320(), ladder, 3600.0);
        let mut heat = model.cold();
        amps.iter().zip(&expected).fold([0.0_f64; 2], |worst, (&amps, expected)| {
            let got = model.advance(&mut heat, amps, 20.0);
            let errors = [got.conductor_c - expected.conductor_c, got.drop_k - expected.drop_k];
            [0, 1].map(|i| worst[i].max(errors[i].abs()))
        })
    });
    println!("{name}, worst K of conductor and drop: long {long:.2?}, four-node {four_node:.2?}");
    assert!(long[0] < 0.5 && long[1] < 0.3);
}

fn assert_predictive_caps_hold_the_fine_mesh(name: &str, shares: &[f64]) {
    let mut run = Run::hourly(&cold());
    let amps =
        shares.iter().map(|share| run.offer(share * FULL_MW).under(Strategy::Predictive).amps);
    let hours = reference::simulate(&Vec::from_iter(amps));
    let hottest = hours.iter().map(|hour| hour.peak_conductor_c).fold(0.0, f64::max);
    let steepest = hours.iter().map(|hour| hour.peak_drop_k).fold(0.0, f64::max);
    println!("{name}, peaks of the fine mesh: {hottest:.2} °C, {steepest:.2} K");
    assert!(hottest < 70.0 && (19.0..20.0).contains(&steepest));
}

#[test]
fn the_long_ladder_follows_the_fine_mesh_even_uncurtailed() {
    assert_the_long_ladder_follows_the_fine_mesh("synthetic", &synthetic_year());
}

#[test]
fn the_fine_mesh_never_passes_a_limit_under_predictive_caps() {
    let gusts: Vec<_> = (0..1000).map(|hour| if hour % 30 < 4 { 2.0 } else { 0.0 }).collect();
    assert_predictive_caps_hold_the_fine_mesh("synthetic", &synthetic_year());
    assert_predictive_caps_hold_the_fine_mesh("gusts at 3 times overplanting", &gusts);
}

#[test]
#[ignore = "needs the public data: set AMPSTREAM_DATA"]
fn on_the_north_sea_the_fine_mesh_confirms_the_long_ladder_and_its_caps() {
    let year = &north_sea()[..8760];
    assert_the_long_ladder_follows_the_fine_mesh("Horns Rev 2005", year);
    assert_predictive_caps_hold_the_fine_mesh("Horns Rev 2005", year);
}

#[test]
#[ignore = "needs the public data: set AMPSTREAM_DATA"]
fn on_the_north_sea_only_predictive_beats_static_within_the_limits() {
    let (mut run, mut totals) = (Run::hourly(&Settings::default()), [Totals::default(); 4]);
    for share in north_sea() {
        for (totals, outcome) in totals.iter_mut().zip(run.offer(share * FULL_MW).outcomes) {
            totals.add(&outcome, 1.0);
        }
    }
    println!("{totals:#.1?}");
    let [fixed, dtr1, dtr2, predictive] = totals;
    assert_eq!((fixed.over_h, predictive.over_h), (0.0, 0.0));
    assert!(predictive.export_mwh > 1.05 * fixed.export_mwh);
    assert!(dtr1.over_h > dtr2.over_h && dtr2.over_h > 100.0);
    assert!(fixed.ageing_h < predictive.ageing_h && predictive.ageing_h < dtr1.ageing_h);
}
