//! The worked examples of CIGRE TB 601, and what must hold under either standard.

use ampstream_grid::{Calendar, ConductorData, Position};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::balance::Wind;
use crate::conductor::DRAKE;
use crate::{Conditions, Conductor, Site, Sky, Standard, Wire};

fn cigre(data: ConductorData, emissivity: f64, slope_deg: f64) -> Wire {
    Wire {
        standard: Standard::Cigre601,
        conductor: Conductor(data),
        emissivity,
        absorptivity: emissivity,
        slope_deg,
    }
}

fn example_a() -> Site {
    Site {
        time: Calendar::new("UTC", 60).unwrap().parse("2019-06-10T11:00").unwrap(),
        position: Position { lat_deg: 30.0, lon_deg: 0.0 },
        elevation_m: 0.0,
        azimuth_deg: 90.0,
        air_temp_c: 40.0,
        wind_speed_ms: 0.61,
        wind_from_deg: Some(30.0),
        solar_wm2: None,
        sky: Sky::default(),
    }
}

/// Natural convection, convection, radiation, sun and ampacity, which are published to three digits.
#[track_caller]
fn assert_terms(wire: &Wire, site: &Site, published: [f64; 5]) {
    let balance = wire.heat_balance(100.0, &site.conditions(wire));
    let ours = [
        balance.natural_convection_wm,
        balance.convective_loss_wm,
        balance.radiative_loss_wm,
        balance.solar_gain_wm,
        balance.steady_amps(),
    ];
    println!("{ours:.2?}");
    for (ours, published) in ours.into_iter().zip(published) {
        assert!((ours / published - 1.0).abs() < 0.005, "{ours} against {published}");
    }
}

#[test]
fn cigre_example_a() {
    let wire = cigre(ConductorData { diameter_mm: 28.1, ..DRAKE.0 }, 0.8, 0.0);
    assert_terms(&wire, &example_a(), [42.0, 77.6, 39.1, 27.2, 976.0]);
}

#[test]
fn cigre_example_b() {
    let wire = cigre(ConductorData { diameter_mm: 28.1, strand_mm: 2.2, ..DRAKE.0 }, 0.9, 10.0);
    let site = Site {
        time: Calendar::new("UTC", 60).unwrap().parse("2019-10-03T14:00").unwrap(),
        position: Position { lat_deg: 50.0, lon_deg: 0.0 },
        elevation_m: 500.0,
        azimuth_deg: 0.0,
        air_temp_c: 20.0,
        wind_speed_ms: 1.66,
        wind_from_deg: Some(80.0),
        solar_wm2: None,
        sky: Sky { albedo: 0.15, clearness: 0.5 },
    };
    assert_terms(&wire, &site, [58.9, 172.1, 54.0, 13.7, 1504.0]);
}

fn night(air_temp_c: f64, speed_ms: f64, attack_deg: f64) -> Conditions {
    let wind = Wind { speed_ms, sin_attack: attack_deg.to_radians().sin() };
    Conditions { air_temp_c, wind, solar_wm2: 0.0, elevation_m: 0.0 }
}

#[test]
fn cigre_example_transient() {
    let wire = cigre(
        ConductorData {
            diameter_mm: 28.143,
            ohm_per_km_25_c: 0.0727,
            ohm_per_km_75_c: 0.0872,
            ..DRAKE.0
        },
        0.8,
        0.0,
    );
    let start_c = wire.steady_temp_c(802.0, &night(24.0, 1.9, 55.0));
    assert!((start_c - 42.01).abs() < 0.02, "{start_c}");

    // The brochure takes Euler steps of a minute. We converge.
    let (mut euler_c, mut converged_c) = (start_c, start_c);
    for (amps, conditions, published_c, exact_c) in [
        (819.0, night(23.7, 1.7, 62.0), 43.011, 42.98),
        (856.0, night(23.5, 0.8, 37.0), 51.233, 51.01),
    ] {
        euler_c = (0..10)
            .fold(euler_c, |temp_c, _| temp_c + 60.0 * wire.warming_k_s(temp_c, amps, &conditions));
        converged_c = wire.transient_temp_c(converged_c, amps, 600.0, &conditions);
        println!("{start_c:.3} {euler_c:.3} {converged_c:.3}");
        assert!(
            (euler_c - published_c).abs() < 0.02 && (converged_c - exact_c).abs() < 0.02,
            "{euler_c} and {converged_c}"
        );
    }
}

/// Southwire rates them at 75 °C in air at 25 °C, with 2 ft/s of wind, sun, and a surface of 0.5.
#[test]
fn the_catalogue_gives_a_makers_ampacities() {
    let names = ["linnet", "ibis", "rook", "drake", "cardinal", "curlew", "bittern", "lapwing"];
    let published = [529.0, 587.0, 784.0, 907.0, 996.0, 1047.0, 1184.0, 1354.0];
    let sunny = Conditions { solar_wm2: 1000.0, ..night(25.0, 0.61, 90.0) };
    for (name, published) in names.into_iter().zip(published) {
        let Conductor(data) = Conductor::named(name, &[]).unwrap();
        let wire = Wire { standard: Standard::Ieee738, ..cigre(data, 0.5, 0.0) };
        let amps = wire.heat_balance(75.0, &sunny).steady_amps();
        assert!((amps / published - 1.0).abs() < 0.01, "{name}: {amps} against {published}");
    }
}

prop_compose! {
    fn any_wire()(standard in prop::sample::select(vec![Standard::Ieee738, Standard::Cigre601]), name in prop::sample::select(Vec::from_iter(Conductor::names()))) -> Wire {
        Wire { standard, conductor: Conductor::named(name, &[]).unwrap(), emissivity: 0.8, absorptivity: 0.8, slope_deg: 0.0 }
    }
}

prop_compose! {
    fn any_conditions()(air_temp_c in -40.0..45.0, root_speed in 0.0..5.5, attack_deg in 0.0..90.0, solar_wm2 in 0.0..1100.0) -> Conditions {
        Conditions { solar_wm2, ..night(air_temp_c, root_speed * root_speed, attack_deg) }
    }
}

/// CIGRE's fits do not meet exactly where they change over, which moves a rating by up to this share.
fn step_in_fits(wire: &Wire) -> f64 {
    if wire.standard == Standard::Cigre601 { 0.005 } else { 0.0 }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(601), cases: 2000, ..Default::default() })]

    #[test]
    fn more_wind_never_lowers_a_rating_and_warmer_air_never_raises_it(wire in any_wire(), base in any_conditions(), more in 0.01..5.0) {
        let amps = |conditions| wire.heat_balance(90.0, &conditions).steady_amps();
        let windier = Conditions { wind: Wind { speed_ms: base.wind.speed_ms + more, ..base.wind }, ..base };
        let warmer = Conditions { air_temp_c: base.air_temp_c + more, ..base };
        prop_assert!(amps(windier) >= amps(base) * (1.0 - step_in_fits(&wire)));
        prop_assert!(amps(warmer) <= amps(base) * (1.0 + step_in_fits(&wire)));
    }

    #[test]
    fn rating_and_temperature_invert_each_other(wire in any_wire(), conditions in any_conditions(), limit_c in 75.0..150.0) {
        let amps = wire.heat_balance(limit_c, &conditions).steady_amps();
        prop_assert!((wire.steady_temp_c(amps, &conditions) - limit_c).abs() < 0.01 + 100.0 * step_in_fits(&wire));
    }

    #[test]
    fn an_emergency_rating_just_reaches_the_limit(wire in any_wire(), conditions in any_conditions(), preload in 0.0..1.0, minutes in 5.0..60.0) {
        let steady_amps = wire.heat_balance(90.0, &conditions).steady_amps();
        let start_c = wire.steady_temp_c(preload * steady_amps, &conditions);
        let amps = wire.emergency_amps(start_c, 90.0, 60.0 * minutes, &conditions);
        prop_assert!(amps >= steady_amps);
        prop_assert!((wire.transient_temp_c(start_c, amps, 60.0 * minutes, &conditions) - 90.0).abs() < 0.3);
    }
}
