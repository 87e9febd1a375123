//! The fit and the forecast together, on a line whose rating follows a known law.

use ampstream_grid::{Calendar, Grid, Line, Quantile, Rating, Ratings, Source, Time};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::model::LineModel;
use crate::*;

fn grid() -> Grid {
    let line = Line { id: "L1".into(), static_mva: 100.0, ..Line::default() };
    Grid { lines: vec![line], ..Grid::default() }
}

fn calendar(step_minutes: u32) -> Calendar {
    Calendar::new("UTC", step_minutes).unwrap()
}

fn rated(interval: usize, step_s: i64, mva: f64, source: Source) -> Ratings {
    let time = Time::from_unix_s(interval as i64 * step_s);
    Ratings { time, lines: vec![Rating { mva, source }] }
}

/// Ratings that persist, and scatter more the higher they are.
fn ratings(intervals: usize, seed: u64) -> Vec<f64> {
    let (mut rng, mut mva) = (ChaCha8Rng::seed_from_u64(seed), 150.0);
    let next = |_| {
        mva = (15.0 + 0.9 * mva) * rng.random_range(0.8..1.2);
        mva
    };
    (0..intervals).map(next).collect()
}

fn fitted(
    mva: &[f64],
    step_minutes: u32,
    weather: impl Fn(usize) -> WeatherRatings,
) -> ConditionalModel {
    let calendar = calendar(step_minutes);
    let mut training = Training::new(&grid(), &calendar);
    for (interval, &mva) in mva.iter().enumerate() {
        if interval % (60 / step_minutes as usize) == 0 {
            training.open(weather(interval));
        }
        training.observe(&rated(interval, calendar.step_s(), mva, Source::Measured));
    }
    training.fit("a test").unwrap()
}

fn no_weather(_: usize) -> WeatherRatings {
    WeatherRatings::default()
}

#[test]
fn the_risk_30_minutes_ahead_is_true_for_low_and_for_high_forecasts() {
    let model = fitted(&ratings(16_000, 1), 30, no_weather);
    let forecaster = ConditionalForecaster::new(&grid(), &calendar(30), &model).unwrap();
    let (unseen, mut recent) = (ratings(40_000, 2), RecentRatings::default());
    let mut forecasts = Vec::new();
    for (interval, pair) in unseen.windows(2).enumerate() {
        let now = rated(interval, 1800, pair[0], Source::Measured);
        let (time, forecast) =
            forecaster.issue_half_hour(&recent, &no_weather(0), now.time).unwrap();
        assert_eq!(time, now.time.plus_s(1800));
        forecasts.push((forecast.mva[0], pair[1] as f32));
        forecaster.observe(&mut recent, &now);
    }
    let q05 = Quantile::Q05.index();
    forecasts.sort_by(|a, b| a.0[q05].total_cmp(&b.0[q05]));
    for third in forecasts.chunks(forecasts.len() / 3) {
        let exceeded = third.iter().filter(|(forecast, mva)| forecast[q05] > *mva).count();
        let share = exceeded as f64 / third.len() as f64;
        assert!((0.04..0.06).contains(&share), "{share}");
    }
}

#[test]
fn a_forecast_rests_on_the_weather_else_on_recent_ratings_else_on_all() {
    let mva = ratings(2000, 3);
    let foresight = |now: usize| {
        WeatherRatings(
            mva[now..].iter().take(HOURS).map(|&mva| [Some(mva as f32)].into()).collect(),
        )
    };
    let model = fitted(&mva[..1500], 60, foresight);
    let forecaster = ConditionalForecaster::new(&grid(), &calendar(60), &model).unwrap();
    let mut recent = RecentRatings::default();
    (1500..1600)
        .for_each(|h| forecaster.observe(&mut recent, &rated(h, 3600, mva[h], Source::Weather)));
    let issue = |recent: &_, weather| forecaster.issue(recent, &weather, Time::default()).mva;

    assert!(
        issue(&recent, foresight(1600))[23].iter().all(|&q| (f64::from(q) - mva[1623]).abs() < 0.1)
    );
    let [lowest, .., highest] = issue(&recent, no_weather(0))[23];
    assert!(highest - lowest > 50.0);

    forecaster.observe(&mut recent, &rated(1600, 3600, 100.0, Source::Ambient));
    assert_eq!(Some(issue(&recent, no_weather(0))[0]), model.lines[0].probabilistic_static_mva);
}

#[test]
fn fallback_ratings_are_not_fitted() {
    let mut training = Training::new(&grid(), &calendar(60));
    (0..500).for_each(|hour| training.observe(&rated(hour, 3600, 100.0, Source::Static)));
    assert!(matches!(training.fit(""), Err(ConditionalError::TooFewRatings)));
}

#[test]
fn a_model_survives_its_file_and_is_refused_for_another_case() {
    let model = fitted(&ratings(400, 4), 60, no_weather);
    assert_eq!(ConditionalModel::from_json(&model.to_json()).unwrap(), model);
    assert!(matches!(
        ConditionalModel::from_json(br#"{"format":2}"#),
        Err(ConditionalError::Format(2))
    ));

    let refusal = |step_minutes, change: fn(&mut LineModel)| {
        let mut model = model.clone();
        change(&mut model.lines[0]);
        ConditionalForecaster::new(&grid(), &calendar(step_minutes), &model)
            .err()
            .unwrap()
            .to_string()
    };
    assert!(refusal(15, |_| {}).ends_with("steps of 60 minutes, not 15"));
    assert!(refusal(60, |line| line.id.clear()).ends_with("not fitted to line `L1`"));
    assert!(refusal(60, |line| line.static_mva = 90.0).ends_with("90 MVA, not 100"));
    assert!(refusal(60, |line| line.horizons.truncate(24)).ends_with("incomplete"));
}
