//! Limits that were promised, held against the ratings that came.

use std::fmt;
use std::ops::{AddAssign, Sub};
use std::sync::Arc;

use ampstream_dispatch::Policy;
use ampstream_grid::{CarryOver, Grid, GridChange, Quantile, Rating, Ratings, Source, Time};
use serde::{Deserialize, Serialize};

/// Whose limits are scored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Subject {
    /// A quantile of the forecast behind the day-ahead schedule.
    Forecast(Quantile),
    /// What a policy planned with.
    Policy(Policy),
}

impl Subject {
    /// The share of line-intervals in which its limits are meant to lie above the rating.
    pub fn nominal_exceedance(self) -> Option<f64> {
        match self {
            Self::Forecast(quantile) | Self::Policy(Policy::Quantile(quantile)) => {
                Some(quantile.level())
            }
            Self::Policy(_) => None,
        }
    }

    /// `forecast` or `policy`.
    pub fn kind(self) -> &'static str {
        match self {
            Self::Forecast(_) => "forecast",
            Self::Policy(_) => "policy",
        }
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Forecast(quantile) => quantile.fmt(f),
            Self::Policy(policy) => policy.fmt(f),
        }
    }
}

/// A limit for each line, as the bits of its MVA. It is NaN for a line that is not scored.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Limits(Arc<[u64]>);

impl FromIterator<f64> for Limits {
    fn from_iter<I: IntoIterator<Item = f64>>(mva: I) -> Self {
        Self(mva.into_iter().map(f64::to_bits).collect())
    }
}

impl Limits {
    /// The same, with no limit for each line that `is_left_out`.
    pub(crate) fn without(&self, is_left_out: &[bool]) -> Self {
        let limits = self.0.iter().zip(is_left_out);
        limits
            .map(|(&bits, &is_out)| if is_out { f64::NAN } else { f64::from_bits(bits) })
            .collect()
    }
}

impl CarryOver for Limits {
    fn carry_over(&mut self, change: &GridChange) {
        let mut limits = self.0.to_vec();
        change.lines.carry_or(&mut limits, |_| f64::NAN.to_bits());
        self.0 = limits.into();
    }
}

/// The actual rating of each line that has one, as the bits of its MVA. Fallbacks are left out.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Outcomes(Arc<[Option<u64>]>);

impl From<&Ratings> for Outcomes {
    fn from(ratings: &Ratings) -> Self {
        Self(ratings.lines.iter().map(|rating| rating.outcome_mva().map(f64::to_bits)).collect())
    }
}

impl Outcomes {
    /// By line.
    pub(crate) fn mva(&self) -> impl Iterator<Item = Option<f64>> {
        self.0.iter().map(|bits| bits.map(f64::from_bits))
    }

    /// As ratings, with a fallback of nothing for each line that had none.
    pub(crate) fn ratings(&self, time: Time) -> Ratings {
        let rating = |bits: &Option<u64>| match *bits {
            Some(bits) => Rating { mva: f64::from_bits(bits), source: Source::Measured },
            None => Rating { mva: 0.0, source: Source::Static },
        };
        Ratings { time, lines: self.0.iter().map(rating).collect() }
    }
}

impl CarryOver for Outcomes {
    fn carry_over(&mut self, change: &GridChange) {
        let mut outcomes = self.0.to_vec();
        change.unaltered_lines.carry(&mut outcomes);
        self.0 = outcomes.into();
    }
}

/// Sums over line-intervals. Sizes are in millionths of each line's static rating.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Tally {
    /// The line-intervals that had both a limit and an actual rating.
    pub count: i64,
    /// Those in which the limit lay above the rating.
    pub exceeded: i64,
    /// By how much limits lay above ratings.
    pub excess_ppm: i64,
    /// By how much they lay below.
    pub unused_ppm: i64,
}

impl Tally {
    /// Holds one interval's limits against its outcomes.
    pub fn of(grid: &Grid, limits: &Limits, outcomes: &Outcomes) -> Self {
        // Which way a limit errs cannot be foreseen, so nothing here branches on it.
        let (mut count, mut exceeded, mut excess_ppm, mut total_ppm) = (0, 0, 0, 0);
        for ((line, &limit), outcome) in grid.lines.iter().zip(&*limits.0).zip(&*outcomes.0) {
            let Some(rating) = outcome.filter(|_| !f64::from_bits(limit).is_nan()) else {
                continue;
            };
            let excess = (f64::from_bits(limit) - f64::from_bits(rating)) / line.static_mva;
            // An `i32` holds 2000 static ratings, and no sum of them overflows.
            let size_ppm = i64::from((excess.abs() * 1e6 + 0.5) as i32);
            let is_exceeded = i64::from(excess > 0.0);
            count += 1;
            exceeded += is_exceeded;
            excess_ppm += is_exceeded * size_ppm;
            total_ppm += size_ppm;
        }
        Self { count, exceeded, excess_ppm, unused_ppm: total_ppm - excess_ppm }
    }

    /// The share of line-intervals in which the limit lay above the rating.
    pub fn exceedance(self) -> Option<f64> {
        self.mean(self.exceeded as f64)
    }

    /// The mean pinball loss of limits meant as this quantile, in static ratings.
    pub fn pinball_loss(self, quantile: Quantile) -> Option<f64> {
        let level = quantile.level();
        self.mean((level * self.unused_ppm as f64 + (1.0 - level) * self.excess_ppm as f64) / 1e6)
    }

    fn mean(self, sum: f64) -> Option<f64> {
        (self.count > 0).then(|| sum / self.count as f64)
    }
}

impl Sub for Tally {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            count: self.count - other.count,
            exceeded: self.exceeded - other.exceeded,
            excess_ppm: self.excess_ppm - other.excess_ppm,
            unused_ppm: self.unused_ppm - other.unused_ppm,
        }
    }
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.count += other.count;
        self.exceeded += other.exceeded;
        self.excess_ppm += other.excess_ppm;
        self.unused_ppm += other.unused_ppm;
    }
}

#[cfg(test)]
mod tests {
    use ampstream_grid::{Line, Rating, Source, Time};

    use super::*;

    #[test]
    fn only_a_limit_above_a_real_rating_is_an_exceedance() {
        let grid = Grid {
            lines: vec![Line { static_mva: 100.0, ..Line::default() }; 4],
            ..Grid::default()
        };
        let lines = [
            (110.0, Source::Measured),
            (120.0, Source::Weather),
            (150.0, Source::Weather),
            (100.0, Source::Static),
        ];
        let ratings = Ratings {
            time: Time::default(),
            lines: lines.map(|(mva, source)| Rating { mva, source }).into(),
        };

        let tally = Tally::of(&grid, &[120.0; 4].into_iter().collect(), &Outcomes::from(&ratings));

        assert_eq!(
            tally,
            Tally { count: 3, exceeded: 1, excess_ppm: 100_000, unused_ppm: 300_000 }
        );
        let loss = tally.pinball_loss(Quantile::Q10).unwrap();
        assert!((loss - (0.9 * 0.1 + 0.1 * 0.3) / 3.0).abs() < 1e-12);
    }
}
