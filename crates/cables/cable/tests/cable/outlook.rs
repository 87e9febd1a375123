//! Risks, ratings and export limits from paths whose outcome is known.

use ampstream_cable::{Ladder, Model, Outlook, Path, Strategy};
use ampstream_grid::Farm;

use crate::{FULL_MW, Run, assert_near, cold, dc320, grid};

fn forecast(run: &Run, paths: &[&[Path]]) -> Outlook {
    run.link.forecast(&run.state, run.time, paths)
}

#[test]
fn the_risk_counts_the_paths_that_have_passed_a_limit() {
    let gale_from =
        |start| std::array::from_fn(|hour| f32::from((start..start + 5).contains(&hour)));
    let paths = [gale_from(0), gale_from(7), gale_from(30), [0.3; 48]];
    let outlook = forecast(&Run::hourly(&cold()), &[&paths]);
    assert_eq!(outlook.horizons.map(|h| h.overload_probability), [0.25, 0.5, 0.5, 0.75]);
    assert!(outlook.hours.iter().all(|hour| hour.conductor_c.is_sorted()));
}

#[test]
fn a_rating_brings_the_cable_to_a_limit_in_its_time() {
    let model = Model::new(&dc320(), Ladder::Long, 300.0);
    let horizons = forecast(&Run::hourly(&cold()), &[]).horizons;
    assert!(horizons.is_sorted_by(|a, b| a.rating_amps > b.rating_amps));
    for horizon in horizons {
        let mut heat = model.cold();
        let steps =
            (0..12 * horizon.hours).map(|_| model.advance(&mut heat, horizon.rating_amps, 20.0));
        let excess_k = steps.map(|end| (end.conductor_c - 70.0).max(end.drop_k - 20.0));
        assert_near(excess_k.fold(f64::MIN, f64::max), -0.3, 0.02);
    }
}

#[test]
fn without_paths_the_limits_are_those_of_a_gale() {
    let mut run = Run::hourly(&cold());
    let outlook = forecast(&run, &[]);
    for hour in outlook.hours {
        assert_eq!(hour.time, run.time);
        assert_near(
            hour.export_limit_mw,
            run.offer(FULL_MW).under(Strategy::Predictive).export_mw,
            0.5,
        );
    }
}

#[test]
fn quantiles_leave_their_share_of_draws_outside_and_farms_blow_together() {
    let mut grid = grid();
    grid.farms = vec![Farm { capacity_mw: 100.0, overplanting: 1.0, ..Farm::default() }; 2];
    let rising: Vec<Path> = (1..200).map(|rank| [rank as f32 / 200.0; 48]).collect();
    let falling: Vec<_> = rising.iter().rev().copied().collect();
    let outlook = forecast(&Run::new(&grid, 15, &cold()), &[&rising, &falling]);
    let expected_mw = [5.0, 20.0, 50.0, 100.0, 150.0, 180.0, 195.0];
    for (mw, expected_mw) in outlook.hours[47].power_mw.into_iter().zip(expected_mw) {
        assert_near(mw, expected_mw, 1e-3);
    }
}
