//! What the point forecast reads of a line's past, and the times that it is made for.

use std::ops::Range;

use ampstream_grid::HOUR_S;

use crate::HOURS;

/// A time ahead that has a fit of its own.
pub(crate) struct Horizon {
    /// The hour that holds it, from 0.
    pub lead: usize,
    /// The intervals, counted from the issue, whose lowest rating is forecast.
    pub intervals: Range<usize>,
}

/// Each coming hour, and last, if intervals are short enough, the one 30 minutes ahead.
pub(crate) fn horizons(step_s: i64) -> Vec<Horizon> {
    let per_hour = (HOUR_S / step_s) as usize;
    let hour = |lead| Horizon { lead, intervals: lead * per_hour..(lead + 1) * per_hour };
    let half = per_hour / 2;
    let half_hour = (half > 0).then_some(Horizon { lead: 0, intervals: half..half + 1 });
    (0..HOURS).map(hour).chain(half_hour).collect()
}

/// Single ratings and means of ratings, each given by how many intervals it reaches back.
#[derive(Debug)]
pub(crate) struct Features {
    lags: Vec<usize>,
    means: Vec<usize>,
    /// How many intervals they read.
    pub window: usize,
}

impl Features {
    pub fn new(step_s: i64) -> Self {
        let hours = [1, 2, 4, 24].map(|hours| (hours * HOUR_S / step_s) as usize);
        let distinct = |mut reaches: Vec<usize>| {
            reaches.sort_unstable();
            reaches.dedup();
            reaches
        };
        let lags = distinct([0, 1, 2, 3].into_iter().chain(hours).collect());
        // A mean of ratings that are all features themselves would add nothing.
        let adds_something = |&reach: &usize| (0..=reach).any(|lag| !lags.contains(&lag));
        let means = distinct(hours.into_iter().filter(adds_something).collect());
        Self { lags, means, window: hours[3] + 1 }
    }

    pub fn count(&self) -> usize {
        self.lags.len() + self.means.len()
    }

    /// The features of a past whose latest rating comes last, unless that one is a gap.
    /// An earlier gap reads as the mean of the ratings since.
    pub fn of(&self, past: &[Option<f32>]) -> Option<Vec<f64>> {
        past.last()?.as_ref()?;
        let latest_first = || past.iter().rev().map(|mva| mva.map(f64::from));
        let mean = |reach: usize| {
            let known = || latest_first().take(reach + 1).flatten();
            known().sum::<f64>() / known().count() as f64
        };
        let single = |&lag: &usize| latest_first().nth(lag).flatten().unwrap_or_else(|| mean(lag));
        Some(self.lags.iter().map(single).chain(self.means.iter().copied().map(mean)).collect())
    }
}
