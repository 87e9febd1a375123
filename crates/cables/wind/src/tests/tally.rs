//! Scores paths against what happened.

use std::{array, fmt};

use super::{mean, shares_at};
use crate::Paths;

pub const LEADS: [usize; 4] = [6, 12, 24, 48];
/// Powers this close are equal: a tabulated curve is not quite flat at full power.
const TIE: f64 = 5e-4;

/// Sums over forecasts, at each of the `LEADS`.
#[derive(Default)]
pub struct Tally {
    count: f64,
    squares: [f64; 4],
    power_outside: [f64; 4],
    heating_below: [f64; 4],
    heating_above: [f64; 4],
}

/// The chances that the outcome's rank among the draws is in the lowest and the highest 2.5 %.
/// If it ties with some, as at zero and full power, it could take any of their ranks.
fn tails(draws: &[f64], outcome: f64) -> [f64; 2] {
    let ranks = (draws.len() + 1) as f64;
    let below = draws.iter().filter(|&&draw| draw < outcome - TIE).count() as f64 / ranks;
    let above = draws.iter().filter(|&&draw| draw > outcome + TIE).count() as f64 / ranks;
    [below, above].map(|side| ((0.025 - side) / (1.0 - below - above)).clamp(0.0, 1.0))
}

/// The mean of squared power, which is what warms a cable.
fn heating<T: Copy + Into<f64>>(shares: &[T]) -> f64 {
    shares.iter().map(|&share| share.into().powi(2)).sum::<f64>() / shares.len() as f64
}

impl Tally {
    pub fn add(&mut self, paths: &Paths, actual: &[f64]) {
        self.count += 1.0;
        for (at, lead) in LEADS.into_iter().enumerate() {
            let powers = shares_at(paths, lead - 1);
            let heatings: Vec<_> = paths.shares.iter().map(|path| heating(&path[..lead])).collect();
            let [below, above] = tails(&heatings, heating(&actual[..lead]));
            self.squares[at] += (mean(&powers) - actual[lead - 1]).powi(2);
            self.power_outside[at] += tails(&powers, actual[lead - 1]).iter().sum::<f64>();
            self.heating_below[at] += below;
            self.heating_above[at] += above;
        }
    }

    pub fn rmse(&self) -> [f64; 4] {
        self.squares.map(|sum| (sum / self.count).sqrt())
    }

    /// How often power and heating lay in their 95 % intervals, in percent.
    pub fn coverage(&self) -> [[f64; 4]; 2] {
        let heating_outside = array::from_fn(|at| self.heating_below[at] + self.heating_above[at]);
        [self.power_outside, heating_outside].map(|sums| sums.map(|sum| 100.0 - self.percent(sum)))
    }

    fn percent(&self, sum: f64) -> f64 {
        100.0 * sum / self.count
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ([power, heating], rmse) = (self.coverage(), self.rmse());
        let above = self.heating_above.map(|sum| self.percent(sum));
        write!(f, "{} forecasts, RMSE {rmse:.3?}, power covered {power:.1?} %, ", self.count)?;
        write!(f, "heating covered {heating:.1?} % and above its interval {above:.1?} %")
    }
}
