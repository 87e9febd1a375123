//! Made-up sites whose ratings follow a forecast wind, each in its own way.

use std::sync::Arc;

use ampstream_calibration::forest::Feature;
use ampstream_grid::{Bus, Rating, Source};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::outlook::{AROUND_H, LineHour};

const CALM_MVA: f32 = 100.0;

/// Each line is named by a number, which decides its weather and its shelter.
fn grid(lines: impl IntoIterator<Item = u64>) -> Grid {
    let line = |id: u64| Line { id: id.to_string(), static_mva: 100.0, ..Line::default() };
    Grid {
        buses: vec![Bus::default()],
        lines: lines.into_iter().map(line).collect(),
        ..Grid::default()
    }
}

/// The forecast gain and the actual rating. Odd lines get half of the wind.
fn weather(line: &Line, hour: i64) -> (f32, f32) {
    let id: u64 = line.id.parse().unwrap();
    let mut rng = ChaCha8Rng::seed_from_u64(id << 32 | (hour + 24) as u64);
    let (gain, noise): (f32, f32) = rng.random();
    (gain, CALM_MVA * (gain / (1 + id % 2) as f32 + 0.1 * noise).exp())
}

#[derive(Clone)]
struct Run {
    grid: Grid,
    state: WeatherLearnerState,
    day: i64,
}

impl Run {
    fn after(days: usize, grid: Grid) -> Self {
        let mut run = Self { grid, state: WeatherLearnerState::default(), day: 0 };
        (0..days).for_each(|_| _ = run.day(0));
        run
    }

    /// Runs a day whose weather forecast is so many hours out, beside a model that knows only the
    /// range of all ratings. It gives the mean error of each line's median.
    fn day(&mut self, shift_h: i64) -> Vec<f32> {
        let (lines, start) = (&self.grid.lines, 24 * self.day);
        let learner = WeatherLearner::new(&self.grid, &Calendar::new("UTC", 60).unwrap());
        let time = |hour| Time::default().plus_hours(hour);
        let hour = |hour: i64| -> Arc<[_]> {
            let line_hour = |line| {
                let (gain, features) = (weather(line, hour + shift_h).0, [Feature::MISSING; 5]);
                let wind_ms = 10.0 * gain;
                Some(LineHour {
                    calm_mva: CALM_MVA,
                    gain,
                    wind_ms,
                    air_temp_c: 0.0,
                    sector: None,
                    features,
                })
            };
            lines.iter().map(line_hour).collect()
        };
        let outlook = Outlook((start - AROUND_H as i64..start + 24).map(hour).collect());
        let levels: Vec<_> = Quantile::all().map(|it| it.level() as f32).collect();
        let guess =
            array::from_fn(|q| CALM_MVA * (0.05 + 0.4 * levels[q] + 0.6 * levels[q].powi(4)).exp());
        let mut forecast = RatingForecast {
            issued: time(start),
            hours: HOURS,
            mva: vec![guess; lines.len() * HOURS],
        };
        learner.remember(&mut self.state, &forecast, &outlook);
        learner.blend(&self.state, &mut forecast, &outlook);
        assert!(forecast.mva.chunks(HOURS).all(|line| line[24..].iter().all(|it| *it == guess)));

        let mut errors = vec![0.0; lines.len()];
        for hour in start..start + 24 {
            let actual = lines.iter().map(|line| weather(line, hour).1);
            let foreseen = actual.clone().zip(forecast.at(time(hour)).unwrap());
            for (error, (mva, quantiles)) in errors.iter_mut().zip(foreseen) {
                *error += (mva - quantiles[Quantile::Q50.index()]).abs() / 24.0;
            }
            let lines = actual.map(|mva| Rating { mva: mva.into(), source: Source::Weather });
            learner.observe(&mut self.state, &Ratings { time: time(hour), lines: lines.collect() });
        }
        self.day += 1;
        errors
    }

    fn edit(&mut self, now: Grid) {
        self.state.carry_over(&GridChange::between(&self.grid, &now));
        self.grid = now;
    }
}

fn mean(errors: &[f32]) -> f32 {
    errors.iter().sum::<f32>() / errors.len() as f32
}

#[test]
fn each_site_is_learnt() {
    let (unaided, learnt) = (Run::after(0, grid(0..8)).day(0), Run::after(20, grid(0..8)).day(0));
    assert!(mean(&learnt) < 0.3 * mean(&unaided), "{learnt:?} against {unaided:?}");
}

#[test]
fn a_weather_forecast_that_turns_bad_loses_its_weight_within_days() {
    let mut run = Run::after(30, grid(0..8));
    assert!(run.state.skills[3].weights[Quantile::Q50.index()] > 0.8);
    (0..8).for_each(|_| _ = run.day(1000));
    assert!(run.state.skills[3].weights.iter().all(|&it| it < 0.6), "{:?}", run.state.skills[3]);
}

#[test]
fn lines_keep_their_forecasts_through_an_edit_and_new_ones_start_well() {
    let mut edited = Run::after(20, grid(0..8));
    let unedited = edited.clone().day(0);
    edited.edit(grid([7, 6, 5, 4, 3, 2].into_iter().chain(10..20)));
    let errors = edited.day(0);
    assert!(errors[..6].iter().eq(unedited[2..].iter().rev()));
    let unaided = Run { state: WeatherLearnerState::default(), day: 20, ..edited }.day(0);
    assert!(mean(&errors[6..]) < 0.8 * mean(&unaided[6..]), "{errors:?} against {unaided:?}");
}

#[test]
fn a_larger_grid_gives_the_forest_no_more_work() {
    let [small, large] = [20, 400].map(|lines| Run::after(2, grid(0..lines)).state);
    assert_eq!([small.forest.rows(), large.forest.rows()], [48 * TRIED_LINES; 2]);
    assert!(large.awaited.is_empty());
}
