//! A forecast, as equally likely paths.

use ampstream_grid::Time;

use crate::HORIZON_HOURS;

/// Equally likely futures of one farm.
#[derive(Clone, Debug, PartialEq)]
pub struct Paths {
    /// When they were forecast, which is the start of their first hour.
    pub issued: Time,
    /// Hourly mean power as a share of what is installed, by path and hour.
    pub shares: Vec<[f32; HORIZON_HOURS]>,
}

impl Paths {
    /// The expected share in each hour.
    pub fn mean(&self) -> [f64; HORIZON_HOURS] {
        std::array::from_fn(|hour| self.at(hour).sum::<f64>() / self.shares.len() as f64)
    }

    /// A [`quantile`] of the share in the hour that starts `hour` hours after the issue.
    pub fn quantile(&self, hour: usize, level: f64) -> f64 {
        let mut shares: Vec<_> = self.at(hour).collect();
        shares.sort_by(f64::total_cmp);
        quantile(&shares, level)
    }

    fn at(&self, hour: usize) -> impl Iterator<Item = f64> {
        self.shares.iter().map(move |path| f64::from(path[hour]))
    }
}

/// The value that a further draw stays below with the chance `level`, from sorted draws.
///
/// It lies at rank `level × (n + 1)`. At the more usual rank, a 95 % interval from 100 draws would
/// cover only 93 %. Without any draw it is NaN.
///
/// ```
/// assert_eq!(ampstream_wind::quantile(&[10.0, 20.0, 30.0], 0.25), 10.0);
/// ```
pub fn quantile(sorted: &[f64], level: f64) -> f64 {
    let Some(last) = sorted.len().checked_sub(1) else { return f64::NAN };
    let place = (level * (sorted.len() + 1) as f64 - 1.0).clamp(0.0, last as f64);
    let (below, above) = (sorted[place.floor() as usize], sorted[place.ceil() as usize]);
    below + place.fract() * (above - below)
}
