//! The ratings that came.

use std::collections::BTreeMap;

use ampstream_grid::{Line, PINNED_SHARE, Time, TimeRange};

/// The actual rating of each line in each interval, where there is one.
#[derive(Clone, Debug)]
pub struct Actuals {
    lines: usize,
    /// By the start of the interval and then by line, with NaN for none.
    mva: BTreeMap<Time, Vec<f64>>,
}

impl Actuals {
    /// No ratings yet, for so many lines.
    pub fn new(lines: usize) -> Self {
        Self { lines, mva: BTreeMap::new() }
    }

    /// Adds a rating for the interval that starts at `time`. Of several, the lowest counts.
    /// Says whether there was one already.
    pub fn add(&mut self, time: Time, line: usize, mva: f64) -> bool {
        let kept = &mut self.mva.entry(time).or_insert_with(|| vec![f64::NAN; self.lines])[line];
        !std::mem::replace(kept, kept.min(mva)).is_nan()
    }

    /// The rating of a line in the interval that starts at `time`.
    pub fn get(&self, time: Time, line: usize) -> Option<f64> {
        Some(self.mva.get(&time)?[line]).filter(|mva| !mva.is_nan())
    }

    /// Whether many of a line's ratings in a period sit at its cap or at a floor.
    pub(crate) fn is_pinned(&self, index: usize, line: &Line, period: TimeRange) -> bool {
        let ratings = self.mva.range(period.start..period.end).map(|(_, lines)| lines[index]);
        let rated = ratings.filter(|mva| !mva.is_nan());
        let at_bound = rated.clone().filter(|&mva| line.is_at_bound(mva)).count();
        at_bound as f64 > PINNED_SHARE * rated.count() as f64
    }

    /// How far a line's median rating in a period lies above its 0.5 % quantile, if at all.
    pub(crate) fn spread_mva(&self, line: usize, period: TimeRange) -> Option<f64> {
        let ratings = self.mva.range(period.start..period.end).map(|(_, lines)| lines[line]);
        let mut ratings: Vec<_> = ratings.filter(|mva| !mva.is_nan()).collect();
        ratings.sort_unstable_by(f64::total_cmp);
        let last = ratings.len().checked_sub(1)?;
        let quantile = |probability: f64| {
            let place = probability * last as f64;
            let (below, above) = (ratings[place as usize], ratings[place.ceil() as usize]);
            below + place.fract() * (above - below)
        };
        Some(quantile(0.5) - quantile(0.005)).filter(|&spread| spread > 0.0)
    }
}
