//! Ramps within a day, across days and in real time.

use super::*;

/// A cheap unit that moves 20 MW an hour, and a dear one that is free to jump.
fn slow_and_fast(step_minutes: u32) -> Run {
    let slow = Generator { ramp_mw_per_h: Some(20.0), ..unit(0, 100.0, 10.0) };
    Run::new(grid(1, &[], &[slow, unit(0, 100.0, 50.0)]), step_minutes)
}

fn slow_mw(schedule: &Schedule) -> Vec<f64> {
    schedule.hours.iter().map(|hour| hour.output_mw[0]).collect()
}

#[test]
fn a_slow_unit_starts_down_hours_before_a_trough() {
    let schedule = slow_and_fast(60).plan_static(&[&[90.0], &[90.0], &[90.0], &[10.0], &[90.0]]);
    assert_mw(&slow_mw(&schedule), &[70.0, 50.0, 30.0, 10.0, 30.0]);
    assert!(schedule.hours.iter().all(|hour| hour.outcome == Outcome::Optimal));
}

#[test]
fn a_day_ramps_from_the_day_before_and_cannot_change_it() {
    let mut run = slow_and_fast(60);
    let hours = [run.hour(23, &[90.0]), run.hour(24, &[50.0])];
    let schedule = run.plan(Policy::Static, &hours).unwrap();
    assert_mw(&slow_mw(&schedule), &[90.0, 50.0]);
    assert_eq!(schedule.hours[1].outcome, Outcome::Tripped);

    let next = run.plan(Policy::Static, &[run.hour(25, &[100.0])]).unwrap();
    assert_mw(&slow_mw(&next), &[70.0]);
    let after_a_gap = run.plan(Policy::Static, &[run.hour(30, &[5.0])]).unwrap();
    assert_eq!(after_a_gap.hours[0].outcome, Outcome::Optimal);
}

#[test]
fn real_time_ramps_from_the_actual_output_by_the_interval() {
    let mut run = slow_and_fast(15);
    run.plan_static(&[&[60.0]]);
    assert_mw(&run.live(0, &[40.0]).output_mw, &[40.0, 0.0]);
    assert_mw(&run.live(1, &[60.0]).output_mw, &[45.0, 15.0]);

    let collapse = run.live(2, &[30.0]);
    assert_mw(&collapse.output_mw, &[30.0, 0.0]);
    assert_costs(&collapse, [600.0 / 4.0, -30.0 * 5.0 / 4.0, 10.0 * 9000.0 / 4.0]);
    assert_eq!(collapse.outcome, Outcome::Tripped);
}
