use std::array;

use super::*;

/// The margins of one hour. Each line's quantiles run from 100 MVA upwards in steps of 10.
fn margins(grid: &Grid, settings: &Settings, hour: i64, load_mw: f64) -> Vec<LineMargin> {
    let (hedger, dispatcher) = stages(grid, 60, settings);
    let mva = vec![array::from_fn(|rank| 100.0 + 10.0 * rank as f32); grid.lines.len()];
    let forecast = RatingForecast { issued: Time::default(), hours: 1, mva };
    let hours =
        hedger.expect(&mut HedgerState::default(), &[expected(hour, [0.0, load_mw, 0.0], 0.0)]);
    let (schedule, mut margins) =
        hedger.plan(&dispatcher, &mut DayAheadState::default(), &hours, &forecast);
    let lines = margins.hours.remove(0).lines;
    assert!(lines.iter().map(|line| &line.limit_mva).eq(&schedule.hours[0].limit_mva));
    lines
}

fn capped(risk_cap: f64) -> Settings {
    Settings { risk_cap, ..Settings::default() }
}

#[test]
fn the_quantile_is_the_highest_that_the_price_spread_pays_for() {
    // The gain is the spread. The loss is twice the dear unit's cost and half the cheap one's.
    for (dear, quantile, limit_mva) in
        [(10.1, 0.005, 100.0), (12.0, 0.05, 130.0), (20.0, 0.1, 140.0), (100.0, 0.25, 150.0)]
    {
        let line = margins(&grid(dear), &capped(1.0), 0, 500.0)[0];
        assert_eq!((line.quantile, line.limit_mva), (Some(quantile), limit_mva));
        assert!((line.congestion_price_per_mwh - (dear - 10.0)).abs() < 1e-3, "{line:?}");
        assert!((line.redispatch_cost_per_mwh - (2.0 * dear + 5.0)).abs() < 1e-3, "{line:?}");
    }
}

#[test]
fn no_price_buys_more_risk_than_the_cap() {
    // The larger load is shed in part, which prices the line at nearly 9000.
    for load_mw in [500.0, 5000.0] {
        for (cap, quantile, limit_mva) in
            [(0.005, 0.005, 100.0), (0.049, 0.025, 120.0), (0.05, 0.05, 130.0), (0.2, 0.1, 140.0)]
        {
            let line = margins(&grid(100.0), &capped(cap), 0, load_mw)[0];
            assert_eq!((line.quantile, line.limit_mva), (Some(quantile), limit_mva));
        }
    }
}

#[test]
fn a_line_that_does_not_bind_takes_the_least_risk() {
    let line = margins(&grid(100.0), &capped(0.1), 0, 90.0)[0];
    assert_eq!((line.quantile, line.congestion_price_per_mwh), (Some(0.005), 0.0));
}

#[test]
fn a_line_that_binds_only_once_its_neighbour_has_risen_rises_too() {
    let mut grid = grid(100.0);
    grid.lines.push(Line { x_pu: 0.11, ..grid.lines[0].clone() });
    let lines = margins(&grid, &capped(0.1), 0, 500.0);
    assert_eq!(lines[0].quantile, Some(0.1));
    assert!(lines[1].limit_mva >= 140.0 / 1.1, "{lines:?}");
}

#[test]
fn a_trial_that_shows_no_loss_does_not_make_risk_free() {
    // Shedding costs the same in both stages, so the trial redispatch shows no loss.
    let line = margins(&grid(100.0), &capped(1.0), 0, 5000.0)[0];
    assert_eq!(line.quantile, Some(0.25));
}

#[test]
fn equipment_limits_hold_and_an_hour_without_a_forecast_is_static() {
    let mut grid = grid(100.0);
    grid.lines[0].max_mva = Some(115.0);
    assert_eq!(margins(&grid, &capped(0.1), 0, 500.0)[0].limit_mva, 115.0);
    let line = margins(&grid, &capped(0.1), 1, 500.0)[0];
    assert_eq!((line.quantile, line.limit_mva), (None, 80.0));
}

#[test]
fn without_the_hedge_every_line_is_at_the_cap() {
    let settings = Settings { hedge_ratings: false, ..capped(0.05) };
    assert_eq!(margins(&grid(100.0), &settings, 0, 90.0)[0].limit_mva, 130.0);
}
