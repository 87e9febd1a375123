//! Policies, the order of messages, and saved state.

use ampstream_grid::Quantile;

use super::*;

fn corridor(step_minutes: u32) -> Run {
    let capped = Line { max_mva: Some(70.0), ..line(0, 1, 0.1, 80.0) };
    let slow = Generator { ramp_mw_per_h: Some(60.0), ..unit(0, 200.0, 10.0) };
    Run::new(grid(2, &[capped], &[slow, unit(1, 200.0, 30.0)]), step_minutes)
}

/// An interval whose load and rating wander.
fn wandering(run: &Run, interval: usize) -> Actual {
    let mut actual = run.actual(interval, &[0.0, 80.0 + (interval * 7 % 30) as f64]);
    actual.ratings.lines[0].mva = 50.0 + (interval * 11 % 20) as f64;
    actual
}

#[test]
fn the_ambient_policy_plans_with_the_ratings_that_it_is_given() {
    let mut run = corridor(60);
    let schedule = run.plan(Policy::Ambient, &[run.hour(0, &[0.0, 100.0])]).unwrap();
    assert_mw(&schedule.hours[0].output_mw, &[55.0, 45.0]);
}

#[test]
fn a_quantile_is_capped_and_falls_back_to_static_beyond_the_forecast() {
    let mut run = corridor(60);
    let rising = |from: f32| std::array::from_fn(|q| from + q as f32);
    let forecast =
        RatingForecast { issued: MIDNIGHT, hours: 2, mva: vec![rising(40.0), rising(90.0)] };
    let hours = [0, 1, 2].map(|h| run.hour(h, &[0.0, 100.0]));
    let q05 = Policy::Quantile(Quantile::Q05);
    let schedule = run.dispatcher.plan(q05, &mut run.ahead, &hours, &forecast, |_, _| 0.0).unwrap();
    for (hour, mva) in schedule.hours.iter().zip([43.0, 70.0, 70.0]) {
        assert_eq!(hour.limit_mva, [mva]);
        assert_mw(&hour.output_mw, &[mva, 100.0 - mva]);
    }
}

#[test]
fn hindsight_plans_with_the_lowest_rating_once_the_day_is_over() {
    // The first hour has loads of 80 and 87 MW, and ratings of 50 and 61 MVA.
    let cases =
        [(Policy::TrueRating, 100.0, Basis::Forecast), (Policy::Oracle, 83.5, Basis::Observed)];
    for (policy, load_mw, basis) in cases {
        let mut run = corridor(30);
        let two_days: Vec<_> = (0..48).map(|h| run.hour(h, &[0.0, 100.0])).collect();
        assert_eq!(run.plan(policy, &two_days), None);
        for interval in 0..47 {
            assert_eq!(run.close(policy, &wandering(&run, interval), false), []);
        }
        let day = run.close(policy, &wandering(&run, 47), false);
        assert_eq!(day.len(), 48);
        assert_mw(&day[1].scheduled_mw, &[50.0, load_mw - 50.0]);
        assert_eq!((day[1].planned_load_basis, day[1].load_basis), (basis, Basis::Observed));
    }
}

#[test]
fn a_day_on_which_the_clocks_go_back_has_25_hours() {
    let mut run = corridor(60);
    let chicago = Calendar::new("America/Chicago", 60).unwrap();
    run.dispatcher = Dispatcher::new(&run.grid, &chicago, &Settings::default()).unwrap();
    let first = (chicago.parse("2019-11-03").unwrap().unix_s() / 3600) as usize;
    let counts: Vec<_> = (first..first + 25)
        .map(|h| run.close(Policy::Oracle, &wandering(&run, h), false).len())
        .collect();
    assert_eq!(counts.split_last(), Some((&25, &[0; 24][..])));
}

#[test]
fn a_run_that_ends_within_an_hour_resumes_without_loss_or_repeat() {
    let mut run = corridor(30);
    let day: Vec<_> =
        (0..48).flat_map(|i| run.close(Policy::Oracle, &wandering(&run, i), i == 20)).collect();
    assert!(
        day.iter().map(|dispatch| dispatch.time).eq((0..48).map(|i| MIDNIGHT.plus_s(i * 1800)))
    );
    assert_eq!(day[20].scheduled_mw, day[21].scheduled_mw);
}

#[test]
fn an_interval_from_before_the_first_schedule_blocks_nothing() {
    let mut run = corridor(60);
    assert_eq!(run.close(Policy::Static, &wandering(&run, 0), false), []);
    run.plan(Policy::Static, &[run.hour(1, &[0.0, 100.0])]);
    assert_eq!(run.live(1, &[0.0, 100.0]).time, MIDNIGHT.plus_hours(1));
}

#[test]
fn state_survives_a_round_trip_after_every_interval() {
    for policy in [Policy::Static, Policy::TrueRating, Policy::Oracle] {
        let (mut steady, mut restored) = (corridor(30), corridor(30));
        let hours: Vec<_> = (0..48).map(|h| steady.hour(h, &[0.0, 100.0])).collect();
        assert_eq!(steady.plan(policy, &hours), restored.plan(policy, &hours));
        for interval in 0..96 {
            let saved = postcard::to_stdvec(&(&restored.ahead, &restored.live)).unwrap();
            (restored.ahead, restored.live) = postcard::from_bytes(&saved).unwrap();
            assert_eq!((&steady.ahead, &steady.live), (&restored.ahead, &restored.live));
            let actual = wandering(&steady, interval);
            assert_eq!(
                steady.close(policy, &actual, false),
                restored.close(policy, &actual, false)
            );
        }
    }
}

#[test]
fn a_day_is_the_same_whenever_the_run_began() {
    let second_day = |first: usize| {
        let mut run = corridor(60);
        let all: Vec<_> = (first..48)
            .flat_map(|h| run.close(Policy::Oracle, &wandering(&run, h), false))
            .collect();
        all[all.len() - 24..].to_vec()
    };
    assert_eq!(second_day(0), second_day(24));
}
