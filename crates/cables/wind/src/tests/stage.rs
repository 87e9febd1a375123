//! The stage on synthetic wind.

use ampstream_grid::{Grid, Time, quantile_of};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::tally::Tally;
use super::{Measured, Run, SHIPPED, grid, mean, shares_at};
use crate::{HORIZON_HOURS, Paths};

pub fn farm() -> Grid {
    grid(54.0, Some(vec![(4.0, 0.0), (13.0, 1.0), (40.0, 1.0)]))
}

pub fn start(grid: &Grid, step_minutes: u32) -> Run {
    Run::new(&SHIPPED, grid, step_minutes, Time::from_unix_s(1_700_002_800))
}

pub fn wind(speed_ms: f64) -> Measured {
    Measured { speed_ms: Some(speed_ms), from_deg: Some(250.0), share: None }
}

/// Hourly speeds: the length of a vector whose two parts wander.
pub fn speeds_ms(seed: u64, typical_ms: f64, hours: usize) -> Vec<f64> {
    let (mut rng, mut parts) = (ChaCha8Rng::seed_from_u64(seed), [1.0; 2]);
    let next = |_| {
        parts = parts.map(|part| 0.97 * part + 0.243 * rng.sample::<f64, _>(StandardNormal));
        0.8 * typical_ms * parts[0].hypot(parts[1])
    };
    (0..hours).map(next).collect()
}

fn width(paths: &Paths, hour: usize) -> f64 {
    let mut shares = shares_at(paths, hour);
    shares.sort_by(f64::total_cmp);
    quantile_of(&shares, 0.95) - quantile_of(&shares, 0.05)
}

/// Scores the last two thirds of 120 days, with a weather forecast twice a day.
fn score(truth_ms: &[f64], forecast_ms: Option<&[f64]>) -> Tally {
    let (grid, mut tally) = (farm(), Tally::default());
    let shares: Vec<_> =
        truth_ms.iter().map(|&ms| grid.farms[0].wind.as_ref().unwrap().share(ms)).collect();
    let mut run = start(&grid, 60);
    for hour in 0..120 * 24 {
        if let Some(forecast_ms) = forecast_ms.filter(|_| hour % 12 == 0) {
            run.announce(forecast_ms[hour..hour + 60].iter().copied());
        }
        if hour >= 40 * 24 && crate::forecaster::is_training_issue(run.now) {
            tally.add(&run.paths(), &shares[hour..]);
        } else {
            run.pass();
        }
        run.feed(wind(truth_ms[hour]));
    }
    tally
}

#[test]
fn paths_are_wide_from_a_cold_start_narrow_with_readings_and_widen_in_a_gap() {
    for grid in [farm(), grid(0.0, None)] {
        let mut run = start(&grid, 60);
        let cold = run.paths();
        assert!((0..HORIZON_HOURS).all(|hour| width(&cold, hour) > 0.9));
        (0..6).for_each(|_| run.feed(Measured { share: Some(0.3), ..Measured::default() }));
        let informed = run.paths();
        assert!((mean(&shares_at(&informed, 0)) - 0.3).abs() < 0.05 && width(&informed, 0) < 0.4);
        (0..12).for_each(|_| run.feed(Measured::default()));
        assert!(width(&run.paths(), 0) > 0.7);
    }
}

#[test]
fn short_intervals_are_averaged_into_hours() {
    let (mut hourly, mut quarters) = (start(&farm(), 60), start(&farm(), 15));
    for speed_ms in [6.0, 7.0, 9.0] {
        hourly.feed(wind(speed_ms));
        for quarter in [wind(speed_ms - 1.0), Measured::default(), wind(speed_ms + 1.0)] {
            quarters.feed(quarter);
        }
        quarters.feed(Measured { speed_ms: Some(f64::NAN), ..Measured::default() });
    }
    assert_eq!(hourly.paths(), quarters.paths());
}

#[test]
fn neither_a_restart_nor_a_pass_changes_what_follows() {
    let (mut steady, mut restarted) = (start(&farm(), 30), start(&farm(), 30));
    for (hour, ahead) in speeds_ms(0, 9.0, 100).windows(30).enumerate() {
        for run in [&mut steady, &mut restarted] {
            run.announce(ahead.iter().copied());
        }
        let paths = steady.paths();
        match hour % 3 {
            0 => assert_eq!(restarted.paths(), paths),
            _ => restarted.pass(),
        }
        for half in [wind(ahead[0]), wind(ahead[1])] {
            steady.feed(half);
            restarted.feed(half);
            let saved = postcard::to_stdvec(&restarted.state).unwrap();
            restarted.state = postcard::from_bytes(&saved).unwrap();
            let saved = postcard::to_stdvec(&restarted.learnt).unwrap();
            restarted.learnt = postcard::from_bytes(&saved).unwrap();
        }
    }
}

#[test]
fn each_farm_and_hour_has_its_own_hundred_draws() {
    let (mut run, mut other) = (start(&grid(0.0, None), 60), grid(0.0, None));
    other.farms[0].id = "other".into();
    let first = run.paths();
    assert_ne!(start(&other, 60).paths(), first);
    run.feed(Measured::default());
    assert_ne!(run.paths().shares, first.shares);
    assert_eq!(first.shares.len(), 100);
}

#[test]
fn wild_readings_and_forecasts_give_shares_all_the_same() {
    let mut run = start(&farm(), 60);
    for hour in 0..150 {
        run.announce([115.0, 0.0].repeat(24));
        let paths = run.paths();
        assert!(paths.shares.as_flattened().iter().all(|share| (0.0..=1.0).contains(share)));
        let share = [Some(-3.0), None, Some(9.0), None, None][hour % 5];
        run.feed(Measured { share, ..wind([0.0, 115.0][hour % 2]) });
    }
}

#[test]
fn a_weather_forecast_counts_for_nothing_at_first() {
    let (mut without, mut with) = (start(&farm(), 60), start(&farm(), 60));
    with.announce([0.0; 48]);
    assert_eq!(with.paths(), without.paths());
}

#[test]
fn a_calmer_site_is_learnt_and_so_is_the_worth_of_its_weather_forecasts() {
    let [truth, errors, unrelated] = [1, 2, 3].map(|seed| speeds_ms(seed, 7.0, 125 * 24));
    let biased: Vec<_> = truth.iter().zip(errors).map(|(ms, e)| 0.8 * ms + 0.2 * e).collect();
    let [alone, good, useless] =
        [None, Some(&biased[..]), Some(&unrelated[..])].map(|forecast| score(&truth, forecast));
    for at in 0..4 {
        assert!(good.rmse()[at] < 0.6 * alone.rmse()[at], "{good} against {alone}");
        assert!(useless.rmse()[at] < 1.05 * alone.rmse()[at], "{useless} against {alone}");
    }
    for tally in [alone, good, useless] {
        assert!(tally.coverage().as_flattened().iter().all(|&percent| percent > 90.0), "{tally}");
    }
}
