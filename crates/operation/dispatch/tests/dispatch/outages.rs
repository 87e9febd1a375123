//! Lines and generators that leave service and return.

use ampstream_grid::Outages;

use super::*;

const LOAD_MW: [f64; 3] = [0.0, 0.0, 90.0];

fn triangle(step_minutes: u32) -> Run {
    let lines = [line(0, 1, 0.1, 50.0), line(1, 2, 0.1, 500.0), line(0, 2, 0.1, 80.0)];
    let slow = Generator { pmin_mw: 20.0, ramp_mw_per_h: Some(40.0), ..unit(0, 200.0, 10.0) };
    Run::new(grid(3, &lines, &[slow, unit(1, 200.0, 30.0)]), step_minutes)
}

fn without(run: &Run, interval: usize, lines: &[usize], generators: &[usize]) -> Actual {
    let mut actual = run.actual(interval, &LOAD_MW);
    actual.injections.outages = Outages { lines: lines.into(), generators: generators.into() };
    actual
}

#[test]
fn a_lost_line_carries_nothing_and_its_flow_takes_the_other_path() {
    let mut run = triangle(60);
    run.plan_static(&[&LOAD_MW[..]; 2]);
    let dispatch = run.meet(&without(&run, 0, &[2], &[]));
    assert_mw(&dispatch.flow_mw, &[50.0, 90.0, 0.0]);
    assert_mw(&dispatch.output_mw, &[50.0, 40.0]);
    assert_mw(&run.live(1, &LOAD_MW).flow_mw, &[30.0, 30.0, 60.0]);
}

#[test]
fn a_load_that_is_cut_off_is_shed_and_the_unit_that_fed_it_trips() {
    let mut run = triangle(60);
    run.plan_static(&[&LOAD_MW]);
    let dispatch = run.meet(&without(&run, 0, &[1, 2], &[]));
    assert_mw(&dispatch.shed_mw, &LOAD_MW);
    assert_mw(&dispatch.output_mw, &[0.0, 0.0]);
    assert_eq!(dispatch.outcome, Outcome::Tripped);
}

#[test]
fn a_unit_leaves_and_returns_free_of_its_ramp_in_both_stages() {
    let mut run = triangle(60);
    let actual = [0, 1, 2].map(|h| without(&run, h, &[], if h == 1 { &[0] } else { &[] }));
    let schedule = run.plan(Policy::Static, &actual.clone().map(|hour| hour.injections)).unwrap();
    for ((planned, actual), mw) in schedule.hours.iter().zip(&actual).zip([90.0, 0.0, 90.0]) {
        let dispatch = run.meet(actual);
        assert_mw(&[planned.output_mw[0], dispatch.output_mw[0]], &[mw, mw]);
        assert_eq!([planned.outcome, dispatch.outcome], [Outcome::Optimal; 2]);
    }
}

#[test]
fn the_oracle_plans_without_whatever_was_out_in_any_part_of_the_hour() {
    let mut run = triangle(30);
    run.close(Policy::Oracle, &without(&run, 0, &[], &[]), false);
    let hour = run.close(Policy::Oracle, &without(&run, 1, &[2], &[]), true);
    assert_mw(&hour[0].scheduled_mw, &[50.0, 40.0]);
}

#[test]
fn an_outage_that_leaves_flows_undefined_fails_safe() {
    let lines = [line(0, 1, 0.1, 99.0), line(0, 1, -0.1, 99.0), line(0, 1, 0.2, 99.0)];
    let mut run = Run::new(grid(3, &lines, &[unit(0, 200.0, 10.0)]), 60);
    run.plan_static(&[&[0.0; 3]]);
    let dispatch = run.meet(&without(&run, 0, &[2], &[]));
    assert_eq!(dispatch.outcome, Outcome::Failed);
    assert_mw(&dispatch.flow_mw, &[0.0; 3]);
}

#[test]
fn a_result_does_not_depend_on_the_outages_met_before() {
    let lines: Vec<_> = (1..8).map(|l| line(0, 2, 0.1 * f64::from(l), 25.0)).collect();
    let run = || Run::new(grid(3, &lines, &[unit(0, 200.0, 10.0), unit(2, 200.0, 30.0)]), 60);
    let used = run();
    // Twice through more sets of outages than are kept.
    for set in (0..128).chain((0..128).rev()) {
        let mut hour = used.outlook(0, &LOAD_MW);
        hour.injections.outages.lines = (0..7).filter(|l| set >> l & 1 == 1).collect();
        let trial = |run: &Run| run.dispatcher.trial(&run.ahead, &hour, None);
        assert_eq!(trial(&used), trial(&run()));
    }
}
