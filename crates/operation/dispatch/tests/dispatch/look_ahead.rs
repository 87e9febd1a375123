//! Real time that sees the next intervals coming.

use super::*;

/// The load that nobody planned for arrives in the third quarter of the hour.
const LOAD_MW: [f64; 4] = [50.0, 50.0, 80.0, 80.0];

/// A cheap unit that is already full, and a dear one that climbs 10 MW in a quarter of an hour.
fn run(look_ahead_intervals: usize) -> Run {
    let slow = Generator { ramp_mw_per_h: Some(40.0), ..unit(0, 100.0, 40.0) };
    let settings = Settings { look_ahead_intervals, ..Settings::default() };
    let mut run = Run::with(grid(1, &[], &[unit(0, 50.0, 10.0), slow]), 15, &settings);
    run.plan_static(&[&[50.0]]);
    run
}

fn quarters(mut run: Run, adjust: impl Fn(&mut Actual)) -> Vec<Dispatch> {
    let quarter = |q: usize| {
        let mut actual = run.actual(q, &[LOAD_MW[q]]);
        actual.coming =
            (q + 1..q + 5).map(|next| run.outlook(next, &[LOAD_MW[next.min(3)]])).collect();
        adjust(&mut actual);
        run.meet(&actual)
    };
    (0..4).map(quarter).collect()
}

fn shed_mw(quarters: &[Dispatch]) -> Vec<f64> {
    quarters.iter().map(|quarter| quarter.shed_mw[0]).collect()
}

#[test]
fn a_slow_unit_starts_early_where_the_myopic_choice_sheds() {
    let (myopic, farsighted) = (quarters(run(0), |_| ()), quarters(run(2), |_| ()));
    assert_mw(&shed_mw(&myopic), &[0.0, 0.0, 20.0, 10.0]);
    assert_mw(&shed_mw(&farsighted), &[0.0; 4]);
    let slow_mw: Vec<_> = farsighted.iter().map(|quarter| quarter.output_mw[1]).collect();
    assert_mw(&slow_mw, &[10.0, 20.0, 30.0, 30.0]);
    // Only the interval itself is charged: 10 MW up at 120, and 10 MW down for a refund of 5.
    assert_costs(&farsighted[0], [500.0 / 4.0, 1150.0 / 4.0, 0.0]);
}

#[test]
fn it_looks_no_further_than_it_is_set_to() {
    assert_mw(&shed_mw(&quarters(run(1), |_| ())), &[0.0, 0.0, 10.0, 0.0]);
}

#[test]
fn an_unusable_forecast_ends_the_look_ahead_and_fails_nothing() {
    let myopic = quarters(run(0), |_| ());
    assert_eq!(
        quarters(run(4), |actual| actual.coming[0].injections.load_mw[0] = f64::NAN),
        myopic
    );
    assert_eq!(quarters(run(4), |actual| drop(actual.coming.remove(0))), myopic);
}
