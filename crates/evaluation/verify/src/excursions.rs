//! How long a forecast stays above the rating, once it is there.

use ampstream_grid::Time;
use serde::Serialize;

use crate::histogram::Histogram;
use crate::verdicts::{Verdict, Verdicts};

/// The runs of consecutive intervals in which a quantile lay above a line's rating.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Excursions {
    /// How many there were.
    pub count: u64,
    /// Their mean length, if there were any.
    pub mean_minutes: Option<f64>,
    /// The length that nine in ten did not exceed.
    pub p90_minutes: Option<f64>,
    /// The length of the longest.
    pub longest_minutes: Option<f64>,
}

/// The lengths of the excursions of a group of forecasts.
#[derive(Clone)]
pub(crate) struct Lengths {
    step_s: i64,
    /// In intervals, by quantile.
    of_quantile: Vec<Histogram>,
    /// Whether some line's forecasts ran on unbroken for longer than one row of them can. If none
    /// did, the lengths tell of the gaps between the forecasts, not of the forecasts.
    are_telling: bool,
}

impl Lengths {
    pub fn new(quantiles: usize, step_s: i64) -> Self {
        Self { step_s, of_quantile: vec![Histogram::default(); quantiles], are_telling: false }
    }

    /// Follows a line through verdicts that are in order of time, and then latest issue first. In
    /// each interval the latest issue that was scored counts.
    pub fn follow(&mut self, line: usize, timeline: &[(Time, &Verdicts)], row_s: i64) {
        let mut running = vec![0; self.of_quantile.len()];
        let mut last = None;
        let mut unbroken_s = 0;
        for &(time, verdicts) in timeline {
            if last == Some(time) || !verdicts.holds(line, Verdict::Scored) {
                continue;
            }
            if last.replace(time) != Some(time.plus_s(-self.step_s)) {
                self.end_all(&mut running);
                unbroken_s = 0;
            }
            unbroken_s += self.step_s;
            self.are_telling |= unbroken_s > row_s;
            for (quantile, length) in running.iter_mut().enumerate() {
                match verdicts.holds(line, Verdict::Exceeded(quantile)) {
                    true => *length += 1,
                    false => self.end(quantile, length),
                }
            }
        }
        self.end_all(&mut running);
    }

    fn end_all(&mut self, running: &mut [usize]) {
        running.iter_mut().enumerate().for_each(|(quantile, length)| self.end(quantile, length));
    }

    fn end(&mut self, quantile: usize, length: &mut usize) {
        if *length > 0 {
            self.of_quantile[quantile].add(std::mem::take(length), 1);
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.are_telling |= other.are_telling;
        self.of_quantile.iter_mut().zip(&other.of_quantile).for_each(|(own, its)| own.merge(its));
    }

    pub fn excursions(&self, quantile: usize) -> Option<Excursions> {
        let lengths = &self.of_quantile[quantile];
        let minutes = |intervals: f64| intervals * self.step_s as f64 / 60.0;
        let percentile = |percent| lengths.percentile(percent).map(|length| minutes(length as f64));
        self.are_telling.then(|| Excursions {
            count: lengths.count(),
            mean_minutes: lengths.mean().map(minutes),
            p90_minutes: percentile(90),
            longest_minutes: percentile(100),
        })
    }
}
