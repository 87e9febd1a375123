//! The learner on synthetic wind.

use std::ops::Range;
use std::sync::LazyLock;

use ampstream_grid::Renumbering;

use super::Run;
use super::stage::{farm, speeds_ms, start, wind};
use super::tally::Tally;
use crate::FarmState;
use crate::forecaster::is_training_issue;

const DAYS: usize = 130;
static TRUTH_MS: LazyLock<Vec<f64>> = LazyLock::new(|| speeds_ms(1, 8.0, DAYS * 24));

/// It tells the wind exactly, but three hours late.
fn late(hour: usize) -> Option<f64> {
    Some(TRUTH_MS[hour.saturating_sub(3)])
}

/// A farm after 60 days of such forecasts.
static TAUGHT: LazyLock<Run> = LazyLock::new(|| {
    let mut run = start(&farm(), 60);
    score(&mut run, 0..60, late);
    run
});

/// Scores some days, with a weather forecast twice a day.
fn score(run: &mut Run, days: Range<usize>, forecast_ms: fn(usize) -> Option<f64>) -> Tally {
    let curve = farm().farms.remove(0).wind.unwrap();
    let shares: Vec<_> = TRUTH_MS.iter().map(|&ms| curve.share(ms)).collect();
    let mut tally = Tally::default();
    for hour in 24 * days.start..24 * days.end {
        if hour % 12 == 0 {
            run.announce((hour..hour + 66).map_while(forecast_ms));
        }
        match is_training_issue(run.now) {
            true => tally.add(&run.paths(), &shares[hour..]),
            false => run.pass(),
        }
        run.feed(wind(TRUTH_MS[hour]));
    }
    tally
}

fn total_rmse(tally: &Tally) -> f64 {
    tally.rmse().iter().sum()
}

#[test]
fn a_new_farm_starts_from_what_others_have_taught() {
    let mut among_others = TAUGHT.clone();
    among_others.state = FarmState::default();
    among_others.learnt.carry_over(&Renumbering::between(["old"], ["new"]));
    let mut lone = among_others.clone();
    lone.learnt = Default::default();
    let [shared, lone] = [among_others, lone].map(|mut run| score(&mut run, 60..65, late));
    assert!(total_rmse(&shared) < 0.8 * total_rmse(&lone), "{shared} against {lone}");
}

#[test]
fn a_forecast_that_turns_bad_loses_its_weight() {
    let unrelated: fn(usize) -> _ = |hour| Some(TRUTH_MS[hour - 50 * 24]);
    let [bad, stopped] = [unrelated, |_| None].map(|forecast_ms| {
        let mut run = TAUGHT.clone();
        score(&mut run, 60..80, forecast_ms);
        score(&mut run, 80..125, forecast_ms)
    });
    assert!(total_rmse(&bad) < 1.05 * total_rmse(&stopped), "{bad} against {stopped}");
    assert!(bad.coverage().as_flattened().iter().all(|&percent| percent > 88.0), "{bad}");
}

#[test]
fn once_a_forecast_has_run_out_the_paths_are_the_networks_own() {
    let mut run = TAUGHT.clone();
    let networks_own = |run: &Run| {
        let mut run = run.clone();
        let opening = run.opening();
        run.stage.paths(&mut run.state, &opening).unwrap()
    };
    assert_ne!(networks_own(&run), run.clone().paths());
    score(&mut run, 60..63, |_| None);
    assert_eq!(networks_own(&run), run.paths());
}
