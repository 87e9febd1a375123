//! Quantiles of outcomes, as straight lines in the point forecast.

use std::array;

use ampstream_grid::{Quantile, quantile_of};

use crate::regression::{least_squares, mean};

/// The share of point forecasts that is dropped at each end.
const DROPPED: f64 = 0.05;
/// The fewest samples that have a 0.5 % quantile.
const LEAST_IN_BIN: usize = 200;

/// A point forecast, and the outcome less that forecast.
pub(crate) struct Sample {
    pub point: f64,
    pub error: f64,
}

/// The intercept and slope of each quantile.
pub(crate) fn straight_lines(
    mut samples: Vec<Sample>,
    bin_width: f64,
) -> [[f32; 2]; Quantile::COUNT] {
    samples.sort_unstable_by(|a, b| a.point.total_cmp(&b.point));
    let dropped = (DROPPED * samples.len() as f64) as usize;
    let (centres, errors): (Vec<_>, Vec<_>) =
        bins(&samples[dropped..samples.len() - dropped], bin_width)
            .map(|bin| {
                let (points, errors): (Vec<_>, _) = bin.iter().map(|s| (s.point, s.error)).unzip();
                (mean(&points), empirical(errors))
            })
            .unzip();
    let centres = [centres];
    array::from_fn(|level| {
        let errors: Vec<_> = errors.iter().map(|bin| bin[level]).collect();
        let (intercept, slope) = least_squares(&centres, &errors);
        [intercept as f32, 1.0 + slope[0] as f32]
    })
}

/// Cuts sorted samples into bins of one width, and widens those that would hold too few.
fn bins(mut rest: &[Sample], width: f64) -> impl Iterator<Item = &[Sample]> {
    std::iter::from_fn(move || {
        let end = rest.first()?.point + width;
        let count = rest.partition_point(|sample| sample.point < end).max(LEAST_IN_BIN);
        let count = if rest.len() < count + LEAST_IN_BIN { rest.len() } else { count };
        rest.split_off(..count)
    })
}

/// The quantiles of some values.
pub(crate) fn empirical(mut values: Vec<f64>) -> [f64; Quantile::COUNT] {
    values.sort_unstable_by(f64::total_cmp);
    let mut quantiles = [0.0; Quantile::COUNT];
    for quantile in Quantile::all() {
        quantiles[quantile.index()] = quantile_of(&values, quantile.level());
    }
    quantiles
}
