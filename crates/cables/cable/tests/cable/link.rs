//! Strategies, sensors, gaps and state.

use ampstream_cable::Strategy::{Dtr1, Dtr2, Predictive, Static};
use ampstream_cable::{Ladder, Model, PowerBasis, Settings};
use ampstream_grid::{CableSensors, Farm, FarmWind, Observed, Weather};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{FULL_MW, Run, assert_near, cold, dc320, grid};

#[test]
fn predictive_uses_its_limits_and_never_passes_them() {
    for (minutes, ladder) in [(5, Ladder::Long), (60, Ladder::Long), (20, Ladder::FourNode)] {
        let mut run = Run::new(&grid(), minutes, &Settings { ladder, ..cold() });
        let mut rng = ChaCha8Rng::seed_from_u64(4);
        let (mut hottest, mut steepest, mut mw, mut ambient_c) = (0.0_f64, 0.0_f64, FULL_MW, 25.0);
        for _ in 0..8000 {
            if rng.random_bool(0.05) {
                mw = FULL_MW * rng.random_range(-0.5..3.0_f64).clamp(0.0, 1.0);
                ambient_c = rng.random_range(25.0..25.2);
            }
            let sensors = CableSensors { ambient_c: Some(ambient_c), ..Default::default() };
            let outcome = *run.sense(mw, sensors).under(Predictive);
            assert_eq!((outcome.export_mw, outcome.over_h), (mw.min(outcome.cap_mw.unwrap()), 0.0));
            hottest = hottest.max(outcome.peak_conductor_c);
            steepest = steepest.max(outcome.peak_drop_k);
        }
        assert!((69.6..69.701).contains(&hottest) && (19.6..19.701).contains(&steepest));
    }
}

#[test]
fn the_papers_strategies_fall_back_to_the_base_farm_after_the_fact() {
    let mut run = Run::hourly(&cold());
    let hours: Vec<_> = (0..100).map(|_| run.offer(FULL_MW)).collect();
    for (strategy, max_drop_k) in [(Dtr1, f64::INFINITY), (Dtr2, 20.0)] {
        for pair in hours.windows(2) {
            let (before, now) = (pair[0].under(strategy), pair[1].under(strategy));
            let has_tripped = before.conductor_c >= 70.0 || before.drop_k >= max_drop_k;
            assert_eq!(now.export_mw, if has_tripped { 914.0 } else { FULL_MW });
        }
    }
    let first_cut =
        |strategy| hours.iter().position(|h| h.under(strategy).curtailed_mw > 0.0).unwrap();
    assert!(first_cut(Dtr2) < first_cut(Dtr1));
    assert_near(hours[0].under(Static).export_mw, 941.4, 0.3);
}

#[test]
fn an_unknown_past_and_a_gap_count_as_full_load() {
    let first = Run::hourly(&Settings::default()).offer(FULL_MW);
    assert_near(first.under(Predictive).export_mw, 939.0, 1.0);

    let (mut blind, mut seeing) = (Run::hourly(&cold()), Run::hourly(&cold()));
    for _ in 0..30 {
        let (gap, gale) = (blind.observe(Observed::default()), seeing.offer(FULL_MW));
        assert_eq!((gap.basis, gap.farms[0].available_mw), (PowerBasis::Gap, None));
        let (gap, gale) = (gap.under(Predictive), gale.under(Predictive));
        assert_eq!(
            (gap.conductor_c, gap.export_mw, gap.curtailed_mw),
            (gale.conductor_c, 0.0, 0.0)
        );
    }
}

#[test]
fn farms_share_a_cap_and_measured_power_comes_first() {
    let mut grid = grid();
    let curve = vec![(0.0, 0.0), (10.0, 1.0)];
    let wind =
        FarmWind { station: 0, measured_height_m: 25.0, hub_height_m: 100.0, shear: 0.5, curve };
    grid.farms.push(Farm {
        capacity_mw: 400.0,
        overplanting: 1.0,
        wind: Some(wind),
        ..Farm::default()
    });
    grid.cables[0].max_mw = Some(600.0);
    let mut run = Run::new(&grid, 60, &Settings::default());
    let mut offer = |farm_power_mw: [Option<f64>; 2]| {
        let weather = vec![Weather { wind_speed_ms: Some(2.5), ..Weather::default() }];
        run.observe(Observed {
            farm_power_mw: farm_power_mw.into(),
            weather,
            ..Observed::default()
        })
    };
    let tight = offer([Some(1000.0), None]);
    assert_eq!((tight.basis, tight.under(Dtr1).export_mw), (PowerBasis::Curve, 600.0));
    assert_near(tight.farms[0].cap_mw, 500.0, 1e-9);
    assert_near(tight.farms[1].cap_mw, 100.0, 1e-9);
    let slack = offer([Some(0.0), Some(400.0)]);
    assert_eq!(slack.basis, PowerBasis::Measured);
    assert_near(slack.farms[0].cap_mw, 200.0, 1e-9);
    assert_near(slack.farms[1].cap_mw, 400.0, 1e-9);
}

/// The hottest that a cable in worse soil than assumed gets.
fn hottest_in_poor_soil(read: fn(f64, f64) -> CableSensors) -> f64 {
    let mut real = dc320();
    real.burial.soil.w_per_m_k = 0.7;
    let real = Model::new(&real, Ladder::Long, 3600.0);
    let (mut run, mut heat) = (Run::hourly(&cold()), real.cold());
    let hour = |hour: u32| {
        let mw = if hour % 100 < 70 { FULL_MW } else { 200.0 };
        let truth = real.advance(&mut heat, run.clone().offer(mw).under(Predictive).amps, 20.0);
        run.sense(mw, read(truth.conductor_c, truth.sheath_c));
        truth.peak_conductor_c
    };
    (0..1500).map(hour).fold(0.0, f64::max)
}

#[test]
fn either_sensor_saves_a_cable_in_worse_soil_than_assumed() {
    let hottest = [
        hottest_in_poor_soil(|_, _| CableSensors::default()),
        hottest_in_poor_soil(|c, _| CableSensors { conductor_c: Some(c), ..Default::default() }),
        hottest_in_poor_soil(|_, c| CableSensors { sheath_c: Some(c), ..Default::default() }),
    ];
    println!("without a sensor, with the conductor's and with the sheath's: {hottest:.2?} °C");
    assert!(hottest[0] > 75.0 && hottest[1] < 70.5 && hottest[2] < 70.5);
}

#[test]
fn heat_is_believed_at_once_and_cold_slowly_on_the_word_of_two_sensors() {
    let reading = |c| CableSensors { conductor_c: Some(c), ..Default::default() };
    let hot = Run::hourly(&cold()).sense(500.0, reading(60.0));
    assert_near(hot.under(Predictive).conductor_c, 60.0, 0.01);
    assert!(hot.correction_k.unwrap() > 35.0 && hot.under(Static).conductor_c < 25.0);

    let mut run = Run::hourly(&Settings::default());
    for alone_c in [0.0, 21.0] {
        let mut doubting = run.clone();
        let doubted = doubting.sense(0.0, reading(alone_c));
        assert_eq!((doubting.suspects, doubted.outcomes), (1, run.clone().offer(0.0).outcomes));
    }
    let both = CableSensors { sheath_c: Some(21.0), ..reading(21.0) };
    let cooling: Vec<_> =
        (0..24).map(|_| run.sense(0.0, both).under(Predictive).conductor_c).collect();
    assert!(cooling[0] > 45.0 && cooling[23] < 21.1, "{cooling:?}");
}

#[test]
fn measured_current_drives_the_real_cable_and_stale_ambient_is_dropped() {
    let mut run = Run::hourly(&Settings { ambient_hold_h: 2.0, ..cold() });
    let sensors = CableSensors { amps: Some(-1470.0), ambient_c: Some(5.0), ..Default::default() };
    let first = run.sense(0.0, sensors);
    assert_near(first.under(Predictive).conductor_c, 13.5, 0.2);
    assert_near(first.under(Static).conductor_c, 5.0, 1e-6);
    assert_eq!([(); 3].map(|()| run.offer(0.0).ambient_c), [5.0, 5.0, 20.0]);
}

#[test]
fn a_restored_state_carries_on_alike() {
    let mut run = Run::hourly(&Settings::default());
    run.sense(
        900.0,
        CableSensors { sheath_c: Some(60.0), ambient_c: Some(9.0), ..Default::default() },
    );
    let state = postcard::from_bytes(&postcard::to_stdvec(&run.state).unwrap()).unwrap();
    let operation = Run { state, ..run.clone() }.offer(FULL_MW);
    assert_eq!(operation, run.offer(FULL_MW));
    assert_eq!(postcard::from_bytes(&postcard::to_stdvec(&operation).unwrap()), Ok(operation));
}

#[test]
fn a_reading_from_the_start_of_a_warming_hour_frees_no_heat() {
    let mut run = Run::hourly(&cold());
    let start_c = run.offer(600.0).under(Predictive).conductor_c;
    let on_the_hour = CableSensors { conductor_c: Some(start_c), ..Default::default() };
    let unsensed = run.clone().offer(FULL_MW);
    assert!(unsensed.under(Predictive).conductor_c > start_c + 10.0);
    assert_eq!(run.sense(FULL_MW, on_the_hour).outcomes, unsensed.outcomes);
}

#[test]
fn the_next_cap_is_known_before_its_interval() {
    let mut run = Run::new(&grid(), 5, &Settings::default());
    let announced = run.offer(FULL_MW).next_cap_mw;
    assert!(announced.is_some_and(|mw| mw < FULL_MW));
    assert_eq!(run.offer(FULL_MW).under(Predictive).cap_mw, announced);
}

#[test]
fn a_cable_without_farms_is_full_unless_its_current_is_measured() {
    let mut grid = grid();
    grid.farms.clear();
    let mut run = Run::new(&grid, 60, &cold());
    let unknown = run.offer(0.0);
    assert_eq!(unknown.basis, PowerBasis::Gap);
    assert_near(unknown.under(Predictive).amps, 1471.0, 1.0);
    let sensed = run.sense(0.0, CableSensors { amps: Some(300.0), ..Default::default() });
    assert_eq!((sensed.basis, sensed.under(Predictive).amps), (PowerBasis::Measured, 300.0));
}

#[test]
fn a_hot_cable_without_farms_announces_the_cap_that_it_gets() {
    let mut grid = grid();
    grid.farms.clear();
    for strategy in [Dtr1, Dtr2] {
        let mut run = Run::new(&grid, 60, &Settings { strategy, ..cold() });
        let hot = CableSensors { conductor_c: Some(80.0), ..Default::default() };
        let announced = run.sense(0.0, hot).next_cap_mw;
        assert_eq!(announced, Some(run.link.static_mw()));
        assert_eq!(run.offer(0.0).under(strategy).cap_mw, announced);
    }
}

#[test]
fn the_real_cable_keeps_its_heat_when_its_strategy_changes() {
    let mut before = Run::hourly(&Settings { strategy: Static, ..cold() });
    before.sense(100.0, CableSensors { conductor_c: Some(60.0), ..Default::default() });
    let mut after = Run { state: before.state, ..Run::hourly(&cold()) };
    assert!(after.offer(100.0).under(Predictive).conductor_c > 55.0);
}
