//! Flows, limits and islands, on cases small enough to solve on paper.

use ampstream_dispatch::NetworkError;

use super::*;

#[test]
fn a_full_line_of_a_triangle_holds_the_cheap_unit_back() {
    // Line 0-2 carries 2/3 of unit 0 and 1/3 of unit 1: 2a + b = 240 and a + b = 150.
    let lines = [line(0, 1, 0.1, 500.0), line(1, 2, 0.1, 500.0), line(0, 2, 0.1, 80.0)];
    let units = [unit(0, 200.0, 10.0), unit(1, 200.0, 30.0)];
    let dispatch = as_planned(grid(3, &lines, &units), &[0.0, 0.0, 150.0]);
    assert_mw(&dispatch.output_mw, &[90.0, 60.0]);
    assert_mw(&dispatch.flow_mw, &[10.0, 70.0, 80.0]);
    assert_mw(&dispatch.shed_mw, &[0.0; 3]);
    assert_costs(&dispatch, [2700.0, 0.0, 0.0]);
    assert_eq!(dispatch.outcome, Outcome::Optimal);
}

#[test]
fn a_bottleneck_curtails_on_one_side_and_sheds_on_the_other() {
    let grid = grid(2, &[line(1, 0, 0.1, 40.0)], &[plant(0, 100.0, 0.0), unit(1, 10.0, 50.0)]);
    let dispatch = as_planned(grid, &[5.0, 70.0]);
    assert_mw(&dispatch.flow_mw, &[-40.0]);
    assert_mw(&dispatch.shed_mw, &[0.0, 20.0]);
    assert_mw(&[dispatch.curtailed_mw], &[55.0]);
    assert_costs(&dispatch, [500.0, 0.0, 180_000.0]);
}

#[test]
fn each_island_balances_alone() {
    // Buses 0 and 3 are one island, and 1 and 2 another with no unit. Buses 4 and 5 stand alone.
    let lines = [line(0, 3, 0.1, 99.0), line(1, 2, 0.1, 99.0)];
    let grid = grid(6, &lines, &[unit(3, 100.0, 10.0), unit(4, 100.0, 90.0)]);
    let dispatch = as_planned(grid, &[20.0, -3.0, 8.0, 0.0, 7.0, 0.0]);
    assert_mw(&dispatch.output_mw, &[20.0, 7.0]);
    assert_mw(&dispatch.flow_mw, &[-20.0, 3.0]);
    assert_mw(&dispatch.shed_mw, &[0.0, 0.0, 5.0, 0.0, 0.0, 0.0]);
}

#[test]
fn a_series_capacitor_draws_flow_to_its_path() {
    // The path through bus 1 has 0.3 − 0.2 = 0.1, and so takes 3/4 beside the direct 0.3.
    let lines = [line(0, 1, 0.3, 60.0), line(1, 2, -0.2, 500.0), line(0, 2, 0.3, 500.0)];
    let units = [unit(0, 200.0, 10.0), unit(2, 200.0, 30.0)];
    let dispatch = as_planned(grid(3, &lines, &units), &[0.0, 0.0, 100.0]);
    assert_mw(&dispatch.output_mw, &[80.0, 20.0]);
    assert_mw(&dispatch.flow_mw, &[60.0, 60.0, 20.0]);
}

#[test]
fn a_line_rated_zero_carries_nothing_and_nor_does_its_twin() {
    let lines = [line(0, 1, 0.1, 0.0), line(0, 1, 0.1, 100.0)];
    let units = [unit(0, 200.0, 10.0), unit(1, 200.0, 30.0)];
    assert_mw(&as_planned(grid(2, &lines, &units), &[10.0, 50.0]).output_mw, &[10.0, 50.0]);
}

#[test]
fn huge_and_infinite_bounds_do_no_harm() {
    let lines = [line(0, 1, 0.1, f64::INFINITY), line(1, 2, 0.1, 30.0), line(0, 1, 0.1, 1e12)];
    let units = [unit(0, 1e12, 10.0), unit(2, f64::INFINITY, 30.0)];
    assert_mw(&as_planned(grid(3, &lines, &units), &[0.0, 0.0, 50.0]).output_mw, &[30.0, 20.0]);
}

#[test]
fn power_that_cannot_be_carried_is_tripped_or_spilled() {
    let must_run = Generator { pmin_mw: 50.0, ..unit(0, 100.0, 10.0) };
    let lines = [line(0, 1, 0.1, 30.0), line(2, 1, 0.1, 10.0)];
    let dispatch = as_planned(grid(3, &lines, &[must_run]), &[0.0, 40.0, -25.0]);
    assert_mw(&dispatch.output_mw, &[30.0]);
    assert_mw(&dispatch.spilled_mw, &[0.0, 0.0, 15.0]);
    assert_costs(&dispatch, [300.0, 0.0, 9000.0 * (20.0 + 15.0)]);
    assert_eq!(dispatch.outcome, Outcome::Tripped);
}

#[test]
fn a_failed_solve_is_flagged_and_holds_what_is_safe() {
    let units = [unit(0, 100.0, 10.0), unit(1, 100.0, 30.0)];
    let mut run = Run::new(grid(3, &[line(0, 1, 0.1, 40.0)], &units), 60);
    run.plan_static(&[&[0.0, 60.0, 0.0][..]; 4]);
    assert_mw(&run.live(0, &[0.0, 60.0, 0.0]).output_mw, &[40.0, 20.0]);

    let held = run.live(1, &[0.0, 70.0, f64::NAN]);
    assert_eq!(held.outcome, Outcome::Failed);
    assert_mw(&held.output_mw, &[40.0, 20.0]);
    assert_mw(&held.shed_mw, &[0.0, 10.0, 0.0]);

    let mut derated = run.actual(2, &[0.0, 60.0, f64::NAN]);
    derated.ratings.lines[0].mva = 10.0;
    let scaled = run.close(Policy::Static, &derated, false).remove(0);
    assert_mw(&scaled.output_mw, &[10.0, 5.0]);
    assert_mw(&scaled.flow_mw, &[10.0]);
    assert_eq!(run.live(3, &[0.0, 60.0, 0.0]).outcome, Outcome::Optimal);
}

#[test]
fn a_problem_that_defeats_both_solvers_holds_the_last_outputs() {
    // The marginal cost of the second unit overflows. It is out of service in the first hour.
    let absurd = Generator { cost_per_mw2h: f64::MAX, ..unit(1, 100.0, 30.0) };
    let mut run = Run::new(grid(2, &[line(0, 1, 0.1, 40.0)], &[unit(0, 100.0, 10.0), absurd]), 60);
    run.plan_static(&[&[0.0, 30.0][..]; 2]);
    let mut first = run.actual(0, &[0.0, 30.0]);
    first.injections.outages.generators.push(1);
    assert_eq!(run.meet(&first).outcome, Outcome::Optimal);
    let held = run.live(1, &[0.0, 60.0]);
    assert_eq!(held.outcome, Outcome::Failed);
    assert_mw(&held.output_mw, &[30.0, 0.0]);
    assert_mw(&held.shed_mw, &[0.0, 30.0]);
    assert_eq!(held.prices.nodal_per_mwh, [0.0; 2]);
}

#[test]
fn a_grid_without_defined_flows_is_refused() {
    let calendar = Calendar::new("UTC", 60).unwrap();
    let refusal = |buses, lines: &[Line]| {
        Dispatcher::new(&grid(buses, lines, &[]), &calendar, &Settings::default()).err()
    };
    assert_eq!(
        refusal(2, &[line(0, 1, 0.0, 9.0)]),
        Some(NetworkError::ZeroReactance("0-1".into()))
    );
    let cancelling = [line(0, 1, 0.1, 9.0), line(0, 1, -0.1, 9.0)];
    assert_eq!(refusal(2, &cancelling), Some(NetworkError::Singular));
    assert_eq!(refusal(0, &[]), None);
}
