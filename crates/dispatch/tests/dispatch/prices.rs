//! What each stage pays, on one bus.

use super::*;

/// Plans for one load and meets another.
fn surprised(units: &[Generator], planned_mw: f64, actual_mw: f64) -> Dispatch {
    let mut run = Run::new(grid(1, &[], units), 60);
    run.plan_static(&[&[planned_mw]]);
    run.live(0, &[actual_mw])
}

#[test]
fn moving_up_costs_thrice_and_moving_down_refunds_half() {
    let units = [unit(0, 100.0, 10.0), unit(0, 100.0, 20.0)];
    assert_costs(&surprised(&units, 90.0, 120.0), [900.0, 10.0 * 30.0 + 20.0 * 60.0, 0.0]);
    assert_costs(&surprised(&units, 120.0, 90.0), [1400.0, -20.0 * 10.0 - 10.0 * 5.0, 0.0]);
}

#[test]
fn a_negative_cost_makes_either_move_a_loss() {
    let units = [unit(0, 100.0, -10.0)];
    assert_costs(&surprised(&units, 50.0, 60.0), [-500.0, 10.0 * 10.0, 0.0]);
    assert_costs(&surprised(&units, 50.0, 40.0), [-500.0, 10.0 * 15.0, 0.0]);
}

#[test]
fn quadratic_costs_meet_at_one_marginal_cost() {
    let curved = |linear, cost_per_mw2h| Generator { cost_per_mw2h, ..unit(0, 500.0, linear) };
    let dispatch = surprised(&[curved(10.0, 0.1), curved(20.0, 0.05)], 200.0, 210.0);
    // 10 + 0.2a = 20 + 0.1b. Moving up starts at 50 and at 70, so the first unit takes all 10 MW.
    assert_mw(&dispatch.scheduled_mw, &[100.0, 100.0]);
    assert_mw(&dispatch.output_mw, &[110.0, 100.0]);
    assert_costs(&dispatch, [4500.0, 10.0 * 30.0 + 0.1 * (110.0 * 110.0 - 10_000.0), 0.0]);
}

#[test]
fn renewables_move_at_their_own_cost() {
    let dispatch = surprised(&[plant(0, 50.0, -5.0), plant(0, 50.0, 8.0)], 40.0, 70.0);
    assert_mw(&dispatch.output_mw, &[50.0, 20.0]);
    assert_mw(&[dispatch.curtailed_mw], &[30.0]);
    assert_costs(&dispatch, [-200.0, -50.0 + 160.0, 0.0]);
}

#[test]
fn shedding_is_charged_once_in_real_time() {
    let mut run = Run::new(grid(1, &[], &[unit(0, 100.0, 10.0)]), 30);
    assert_mw(&[run.plan_static(&[&[130.0]]).hours[0].shed_mw], &[30.0]);
    assert_costs(&run.live(0, &[100.0]), [500.0, 0.0, 0.0]);
    assert_costs(&run.live(1, &[104.0]), [500.0, 0.0, 18_000.0]);
}

#[test]
fn a_unit_with_a_negative_least_output_buys_cheap_power() {
    let pump = Generator { pmin_mw: -30.0, ..unit(0, 30.0, 25.0) };
    assert_mw(&surprised(&[unit(0, 100.0, 10.0), pump], 50.0, 50.0).output_mw, &[80.0, -30.0]);
}
