//! Losing a line's sensor or station must not raise its rating.

use ampstream_grid::{ByAsset, Ratings, Time};
use serde::{Deserialize, Serialize};

/// How long a line's last real rating caps its fallbacks.
const HOLD_H: i64 = 24;

/// The last rating of each line that was no fallback.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LastKnown(Vec<Option<(Time, f64)>>);

impl LastKnown {
    /// Takes each interval's ratings in order, and lowers any fallback that lies above the line's
    /// last real rating of the past day.
    ///
    /// ```
    /// use ampstream_grid::{Rating, Ratings, Source, Time};
    /// use ampstream_thermal::LastKnown;
    ///
    /// let mut known = LastKnown::default();
    /// let mut rated = |hour, mva, source| {
    ///     let time = Time::default().plus_hours(hour);
    ///     known.cap(Ratings { time, lines: vec![Rating { mva, source }] }).lines[0].mva
    /// };
    /// assert_eq!(rated(0, 60.0, Source::Measured), 60.0);
    /// assert_eq!(rated(24, 100.0, Source::Static), 60.0);
    /// assert_eq!(rated(25, 100.0, Source::Static), 100.0);
    /// ```
    pub fn cap(&mut self, mut ratings: Ratings) -> Ratings {
        self.0.resize(ratings.lines.len(), None);
        for (known, rating) in self.0.iter_mut().zip(&mut ratings.lines) {
            match (rating.outcome_mva(), *known) {
                (Some(mva), _) => *known = Some((ratings.time, mva)),
                (None, Some((time, mva))) if ratings.time <= time.plus_hours(HOLD_H) => {
                    rating.mva = rating.mva.min(mva)
                }
                (None, _) => {}
            }
        }
        ratings
    }
}

impl ByAsset for LastKnown {
    /// The start of the interval, and the rating in MVA.
    type Entry = Option<(Time, f64)>;

    fn entry(&self, index: usize) -> Self::Entry {
        self.0.get(index).copied().flatten()
    }

    fn set_entries(&mut self, lines: Vec<Self::Entry>) {
        self.0 = lines;
    }
}
