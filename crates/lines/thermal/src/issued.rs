//! A line's rating at its risk, beside the best estimate.

use ampstream_grid::{Line, Rating, Source};
use serde::{Deserialize, Serialize};

use crate::Limit;
use crate::sensors::Ceiling;

/// What is issued for one line when an interval closes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct IssuedRating {
    /// For that interval, at the stated risk.
    pub rating: Rating,
    /// What limits it.
    pub limit: Limit,
    /// The best estimate, with no margin.
    pub estimate_mva: f64,
    /// For the interval that follows, at the stated risk.
    pub next_mva: f64,
    /// Whether the rating was raised to the static one, so that no risk is stated.
    pub is_floored: bool,
}

impl IssuedRating {
    /// One with no margin.
    pub(crate) fn plain(rating: Rating, limit: Limit) -> Self {
        Self { rating, limit, estimate_mva: rating.mva, next_mva: rating.mva, is_floored: false }
    }

    /// That of a line with two stretches.
    #[inline]
    pub(crate) fn lower(self, other: Self) -> Self {
        let order = |it: &Self| (it.rating.mva, it.estimate_mva);
        let worse = if order(&other) < order(&self) { other } else { self };
        Self {
            rating: Rating { source: self.rating.source.max(other.rating.source), ..worse.rating },
            estimate_mva: self.estimate_mva.min(other.estimate_mva),
            next_mva: self.next_mva.min(other.next_mva),
            ..worse
        }
    }

    /// No lower than the static rating, unless it was measured to be.
    pub(crate) fn floored(mut self, line: &Line) -> Self {
        if self.rating.source != Source::Measured {
            self.is_floored = self.rating.mva < line.static_mva;
            self.rating.mva = self.rating.mva.max(line.static_mva);
        }
        self.next_mva = self.next_mva.max(line.static_mva.min(self.rating.mva));
        self
    }

    /// No higher than the line's sensors allow, unless it was measured.
    pub(crate) fn below(mut self, ceiling: Ceiling) -> Self {
        if self.rating.source != Source::Measured {
            if ceiling.mva <= self.rating.mva {
                (self.rating.mva, self.limit, self.is_floored) =
                    (ceiling.mva, Limit::Sensor, false);
            }
            self.next_mva = self.next_mva.min(ceiling.next_mva);
        }
        self
    }

    /// Within the line's equipment cap.
    pub(crate) fn capped(mut self, line: &Line) -> Self {
        if line.capped(self.rating.mva) < self.rating.mva {
            self.limit = Limit::Equipment;
        }
        for mva in [&mut self.rating.mva, &mut self.estimate_mva, &mut self.next_mva] {
            *mva = line.capped(*mva);
        }
        self
    }
}
