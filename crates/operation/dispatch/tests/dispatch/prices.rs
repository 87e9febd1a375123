//! What each stage pays, and the prices that it reports.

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

fn congested_triangle() -> Run {
    let lines = [line(0, 1, 0.1, 500.0), line(1, 2, 0.1, 500.0), line(2, 0, 0.1, 80.0)];
    Run::new(grid(3, &lines, &[unit(0, 200.0, 10.0), unit(1, 200.0, 30.0)]), 60)
}

#[test]
fn a_full_line_parts_the_nodal_prices() {
    // One more MW at bus 2 takes 2 MW from unit 1 and 1 MW off unit 0. One more MW of limit
    // moves 3 MW from unit 1 to unit 0.
    let mut run = congested_triangle();
    let planned = run.plan_static(&[&[0.0, 0.0, 150.0]]).hours.remove(0);
    assert_mw(&planned.flow_mw, &[10.0, 70.0, -80.0]);
    assert_mw(&planned.prices.nodal_per_mwh, &[10.0, 30.0, 50.0]);
    assert_mw(&planned.prices.congestion_per_mwh, &[0.0, 0.0, 60.0]);

    // In real time unit 1 goes up at 90, and unit 0 down for a refund of 5.
    let prices = run.live(0, &[0.0, 0.0, 160.0]).prices;
    assert_mw(&prices.nodal_per_mwh, &[5.0, 90.0, 175.0]);
    assert_mw(&prices.congestion_per_mwh, &[0.0, 0.0, 255.0]);
}

#[test]
fn twin_lines_share_their_price_and_a_dead_bus_is_priced_as_shed() {
    let twins = [line(0, 1, 0.1, 20.0), line(1, 0, 0.2, 10.0)];
    let grid = grid(3, &twins, &[unit(0, 200.0, 10.0), unit(1, 200.0, 30.0)]);
    let prices = Run::new(grid, 60).plan_static(&[&[0.0, 100.0, 0.0]]).hours.remove(0).prices;
    assert_mw(&prices.congestion_per_mwh, &[20.0, 20.0]);
    assert_mw(&prices.nodal_per_mwh, &[10.0, 30.0, 9000.0]);
}

#[test]
fn a_trial_foretells_both_stages() {
    let mut run = congested_triangle();
    let (expected, actual) =
        (run.outlook(0, &[0.0, 0.0, 150.0]), run.outlook(0, &[0.0, 0.0, 160.0]));
    let ahead = run.dispatcher.trial(&run.ahead, &expected, None);
    let live = run.dispatcher.trial(&run.ahead, &actual, Some(&ahead.output_mw));

    assert_eq!(run.plan(Policy::CostOptimal, &[run.hour(0, &[0.0; 3])]), None);
    let schedule = run.dispatcher.schedule(&mut run.ahead, &[expected]);
    assert_eq!(
        (&ahead.flow_mw, &ahead.prices),
        (&schedule.hours[0].flow_mw, &schedule.hours[0].prices)
    );
    run.dispatcher.redispatch(&mut run.live, Some(&schedule), None);
    let dispatch = run.live(0, &actual.injections.load_mw);
    assert_eq!((live.output_mw, live.costs), (dispatch.output_mw, dispatch.costs));
}

#[test]
fn shift_factors_and_islands_follow_the_outages() {
    let dispatcher = congested_triangle().dispatcher;
    assert_mw(&dispatcher.shift_factors(2, &[]), &[0.0, 1.0 / 3.0, 2.0 / 3.0]);
    assert_mw(&dispatcher.shift_factors(2, &[0]), &[0.0, 1.0, 1.0]);
    assert_eq!(dispatcher.islands(&[0, 1]), [0, 1, 0]);
}
