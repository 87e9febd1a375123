//! Both ladders against known values.

use ampstream_cable::{Ladder, Model};
use ampstream_grid::{Burial, Cable, LayerRole};

use crate::{assert_near, dc320, reference};

/// Hours at 1470 A from 20 °C, the conductor and the drop, from a separate finite-volume solution.
const STEP_RESPONSE: [(usize, f64, f64); 6] = [
    (1, 29.0, 6.2),
    (6, 41.0, 11.2),
    (24, 48.9, 12.6),
    (168, 60.2, 13.3),
    (720, 66.7, 13.7),
    (8760, 69.6, 13.8),
];

#[test]
fn the_long_ladder_follows_the_known_step_response_at_any_step() {
    for step_s in [300, 3600] {
        let model = Model::new(&dc320(), Ladder::Long, step_s as f64);
        for (hours, conductor_c, drop_k) in STEP_RESPONSE {
            let mut heat = model.cold();
            let steps = (0..hours * 3600 / step_s).map(|_| model.advance(&mut heat, 1470.0, 20.0));
            let end = steps.reduce(|_, later| later).unwrap();
            println!("{step_s} s, {hours} h: {:.2} °C, {:.2} K", end.conductor_c, end.drop_k);
            assert_near(end.conductor_c, conductor_c, 0.5);
            assert_near(end.drop_k, drop_k, 0.3);
        }
    }
}

#[test]
fn the_reference_follows_it_too() {
    let hours = reference::simulate(&[1470.0; 720]);
    for &(after, conductor_c, drop_k) in &STEP_RESPONSE[..5] {
        assert_near(hours[after - 1].conductor_c, conductor_c, 0.1);
        assert_near(hours[after - 1].drop_k, drop_k, 0.1);
    }
}

#[test]
fn the_steady_rating_is_1471_a_and_both_ladders_settle_at_the_limit() {
    for ladder in [Ladder::Long, Ladder::FourNode] {
        let mut model = Model::new(&dc320(), ladder, 3600.0);
        let amps = model.steady_amps(20.0, 0.0);
        assert_near(amps, 1471.0, 0.5);
        assert_eq!(model.steady_amps(75.0, 0.0), 0.0);
        let steady = model.advance(&mut model.steady(amps, 20.0), amps, 20.0);
        assert_near(steady.conductor_c, 70.0, 1e-6);
        assert_near(steady.drop_k, 50.0 * 0.36985 / (0.58550 + 0.52449 + 0.22546), 1e-3);
        assert_eq!(steady.over_h, 0.0);
        let mut heat = model.cold();
        assert_near(model.hold(&mut heat, amps, 20.0, 3e8).conductor_c, 70.0, 0.05);
    }
}

#[test]
fn a_single_pole_and_a_tight_drop_change_the_rating_as_by_hand() {
    let amps =
        |w_per_m: f64, rise_k: f64| (w_per_m / (1.43947e-5 * (1.0 + 0.00403 * rise_k))).sqrt();
    let rating = |cable| Model::new(&cable, Ladder::Long, 3600.0).steady_amps(20.0, 0.0);
    let single = Cable { burial: Burial { spacing_m: None, ..dc320().burial }, ..dc320() };
    assert_near(rating(single), amps(50.0 / (0.58550 + 0.52449), 50.0), 0.1);
    let w_per_m = 10.0 / 0.36985;
    assert_near(
        rating(Cable { max_drop_k: 10.0, ..dc320() }),
        amps(w_per_m, w_per_m * 1.33545),
        0.1,
    );
}

#[test]
fn odd_cables_and_runaway_currents_stay_finite() {
    let mut bare = dc320();
    bare.design.layers.retain(|l| matches!(l.role, LayerRole::Conductor | LayerRole::Insulation));
    let laid = |depth_m, m| Cable {
        burial: Burial { depth_m, spacing_m: Some(m), ..dc320().burial },
        ..dc320()
    };
    for cable in [bare, laid(0.3, 0.148), laid(50.0, 200.0)] {
        for ladder in [Ladder::Long, Ladder::FourNode] {
            let mut model = Model::new(&cable, ladder, 3600.0);
            let amps = model.steady_amps(5.0, 0.0);
            let mut heat = model.steady(amps, 5.0);
            let steady = model.advance(&mut heat, amps, 5.0);
            assert_near((steady.conductor_c - 70.0).max(steady.drop_k - 20.0), 0.0, 1e-4);
            let melted = model.hold(&mut heat, 20_000.0, 5.0, 1e7).conductor_c;
            assert!(melted > 660.0 && melted.is_finite());
        }
    }
}
