//! A model that always says N(200, 20²), against synthetic ratings that disagree.

use ampstream_grid::{Quantile, Rating, Source, Time};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, StandardNormal};

use super::*;

const LINES: usize = 24;
const CLAIMED: [f32; Quantile::COUNT] =
    [148.5, 153.5, 160.8, 167.1, 174.4, 186.5, 200.0, 213.5, 225.6, 232.9, 246.5];
const Q01: usize = Quantile::Q01.index();
const Q05: usize = Quantile::Q05.index();

struct Trial {
    calibrator: Calibrator,
    state: CalibratorState,
    now: Time,
    rng: ChaCha8Rng,
    hourly: bool,
}

impl Trial {
    fn new(max_mva: impl Fn(usize) -> Option<f64>) -> Self {
        let lines = (0..LINES).map(|line| Line {
            static_mva: 100.0,
            max_mva: max_mva(line),
            ..Line::default()
        });
        let grid = Grid { lines: lines.collect(), ..Grid::default() };
        let calibrator = Calibrator::new(&grid, &Calendar::new("UTC", 60).unwrap());
        Self {
            state: calibrator.state(),
            calibrator,
            now: Time::default(),
            rng: ChaCha8Rng::seed_from_u64(1),
            hourly: false,
        }
    }

    fn issue(&mut self, at_gate: bool) -> RatingForecast {
        let mut forecast =
            RatingForecast { issued: self.now, hours: 48, mva: vec![CLAIMED; 48 * LINES] };
        self.calibrator.calibrate(&mut self.state, &mut forecast, at_gate);
        assert!(forecast.mva.iter().all(|mva| mva.is_sorted() && mva[0] >= 0.0));
        forecast
    }

    /// Runs on ratings made from a line and a normal draw, and gives each line's exceedances, of
    /// the issue at midnight or with `hourly` of the one at each hour.
    fn run(
        &mut self,
        days: usize,
        source: Source,
        truth: impl Fn(usize, f64) -> f64,
    ) -> Vec<[f64; Quantile::COUNT]> {
        let mut exceedance = vec![[0.0; Quantile::COUNT]; LINES];
        for _ in 0..days {
            let mut forecast = self.issue(true);
            for hour in 0..24 {
                if self.hourly && hour > 0 {
                    forecast = self.issue(false);
                }
                let rate = |line: usize| {
                    let mva = truth(line, StandardNormal.sample(&mut self.rng));
                    Rating { mva: self.calibrator.lines[line].capped(mva), source }
                };
                let ratings = Ratings { time: self.now, lines: (0..LINES).map(rate).collect() };
                for ((shares, mva), rating) in
                    exceedance.iter_mut().zip(forecast.at(self.now).unwrap()).zip(&ratings.lines)
                {
                    for (share, &mva) in shares.iter_mut().zip(mva) {
                        *share += f64::from(f64::from(mva) > rating.mva) / (24 * days) as f64;
                    }
                }
                self.calibrator.observe(&mut self.state, &ratings);
                self.now = self.now.plus_hours(1);
            }
        }
        exceedance
    }
}

#[track_caller]
fn assert_nominal(lines: &[[f64; Quantile::COUNT]]) {
    for (q, nominal) in [(Q01, 0.01), (Q05, 0.05)] {
        let share = lines.iter().map(|shares| shares[q]).sum::<f64>() / lines.len() as f64;
        assert!((0.75..1.25).contains(&(share / nominal)), "{share} for {nominal}");
    }
}

#[test]
fn it_starts_below_the_model_and_leaves_the_median() {
    let mva = Trial::new(|_| None).issue(true).mva[0];
    assert!(mva[Q05] < CLAIMED[Q05] - 5.0);
    assert_eq!(mva[6], CLAIMED[6]);
}

#[test]
fn an_overconfident_model_is_put_right_at_any_hour_of_issue() {
    for hourly in [false, true] {
        let mut trial = Trial { hourly, ..Trial::new(|_| None) };
        let wider = |_, z| 200.0 + 35.0 * z;
        assert!(trial.run(2, Source::Measured, wider)[0][Q05] > 0.05);
        trial.run(45, Source::Measured, wider);
        assert_nominal(&trial.run(60, Source::Measured, wider));
    }
}

#[test]
fn it_recovers_after_a_change_of_season() {
    let mut trial = Trial::new(|_| None);
    trial.run(90, Source::Weather, |_, z| 215.0 + 20.0 * z);
    let summer = |_, z| 185.0 + 20.0 * z;
    assert!(trial.run(5, Source::Weather, summer)[0][Q05] > 0.15);
    trial.run(75, Source::Weather, summer);
    assert_nominal(&trial.run(30, Source::Weather, summer));
}

#[test]
fn fallbacks_teach_nothing_and_learning_is_quick_after_them() {
    let mut trial = Trial::new(|_| None);
    trial.run(90, Source::Measured, |_, z| 200.0 + 20.0 * z);
    let before = trial.issue(true).mva;
    trial.run(30, Source::Static, |_, _| 100.0);
    trial.run(30, Source::Ambient, |_, _| 100.0);
    assert_eq!(trial.issue(true).mva, before);

    let lower = |_, z| 180.0 + 20.0 * z;
    trial.run(30, Source::Measured, lower);
    assert_nominal(&trial.run(30, Source::Measured, lower));
}

#[test]
fn safe_lines_do_not_hide_risky_ones() {
    let mut trial = Trial::new(|line| (line < 8).then_some(120.1));
    let by_line = |line, z| if line < 16 { 200.0 + 20.0 * z } else { 185.0 + 20.0 * z };
    trial.run(400, Source::Measured, by_line);
    let lines = trial.run(150, Source::Measured, by_line);
    assert_nominal(&lines[8..16]);
    assert_nominal(&lines[16..]);
    assert!(trial.issue(true).mva[0].iter().all(|&mva| f64::from(mva) <= 120.1));
}
