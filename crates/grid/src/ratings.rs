//! Line ratings, actual and forecast.

use std::fmt;

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use crate::{HOUR_S, Time, TimeRange};

/// The source of a rating, best first. Missing input moves a line down this chain.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    IntoStaticStr,
    VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
pub enum Source {
    /// The line's own sensors.
    Measured,
    /// The heat balance in observed wind and air temperature.
    Weather,
    /// The heat balance in observed air temperature and the static wind assumption.
    Ambient,
    /// The heat balance in the season's air temperature and the static wind assumption.
    Seasonal,
    /// The static rating.
    Static,
}

impl Source {
    /// Every source, best first.
    pub const ALL: [Self; Self::VARIANTS.len()] = *Self::VARIANTS.as_array().unwrap();

    /// Its name in results.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// Whether the rating stands in for one that is unknown. Nothing is learnt from such a
    /// rating, and nothing is scored against it.
    pub fn is_fallback(self) -> bool {
        self > Self::Weather
    }
}

/// How much one line can carry in one interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rating {
    /// The limit, within the equipment cap.
    pub mva: f64,
    /// What it rests on.
    pub source: Source,
}

impl Rating {
    /// The limit, unless it is a fallback.
    pub fn outcome_mva(self) -> Option<f64> {
        (!self.source.is_fallback()).then_some(self.mva)
    }
}

/// The ratings of every line in one interval.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ratings {
    /// The start of the interval.
    pub time: Time,
    /// By line.
    pub lines: Vec<Rating>,
}

/// The name and probability of each quantile that is forecast.
const QUANTILES: [(&str, f64); Quantile::COUNT] = [
    ("q00_5", 0.005),
    ("q01", 0.01),
    ("q02_5", 0.025),
    ("q05", 0.05),
    ("q10", 0.1),
    ("q25", 0.25),
    ("q50", 0.5),
    ("q75", 0.75),
    ("q90", 0.9),
    ("q95", 0.95),
    ("q99", 0.99),
];

/// One of the quantiles that are forecast.
///
/// ```
/// use ampstream_grid::Quantile;
///
/// assert_eq!(Quantile::named("q02_5").map(Quantile::level), Some(0.025));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Quantile(u8);

impl Quantile {
    /// How many there are.
    pub const COUNT: usize = 11;

    /// The 1 % quantile.
    pub const Q01: Self = Self(1);
    /// The 5 % quantile.
    pub const Q05: Self = Self(3);
    /// The 10 % quantile.
    pub const Q10: Self = Self(4);
    /// The 25 % quantile.
    pub const Q25: Self = Self(5);
    /// The median.
    pub const Q50: Self = Self(6);
    /// The 75 % quantile.
    pub const Q75: Self = Self(7);
    /// The 90 % quantile.
    pub const Q90: Self = Self(8);
    /// The 95 % quantile.
    pub const Q95: Self = Self(9);
    /// The 99 % quantile.
    pub const Q99: Self = Self(10);

    /// Those that the standard quantile score averages.
    pub const SCORED: [Self; 7] =
        [Self::Q01, Self::Q05, Self::Q10, Self::Q50, Self::Q90, Self::Q95, Self::Q99];

    /// All of them, lowest first.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT as u8).map(Self)
    }

    /// The quantile with this name.
    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|quantile| quantile.name() == name)
    }

    /// Its place among all, from 0.
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// Its name as a column or a policy.
    pub fn name(self) -> &'static str {
        QUANTILES[self.index()].0
    }

    /// The probability that the actual rating falls below it.
    pub fn level(self) -> f64 {
        QUANTILES[self.index()].1
    }
}

impl fmt::Display for Quantile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// One issue of the rating forecast, for consecutive lines.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RatingForecast {
    /// When it was issued, which is also the start of its first hour.
    pub issued: Time,
    /// How many hours it covers.
    pub hours: usize,
    /// The quantiles of line `l` in hour `h`, lowest first, at `l * hours + h`.
    /// Lines come outermost, so that shards join by appending.
    pub mva: Vec<[f32; Quantile::COUNT]>,
}

impl RatingForecast {
    /// The time that it covers.
    pub fn time_range(&self) -> TimeRange {
        TimeRange { start: self.issued, end: self.issued.plus_hours(self.hours as i64) }
    }

    /// The former name of [`Self::time_range`].
    #[deprecated(note = "use `time_range`")]
    pub fn span(&self) -> TimeRange {
        self.time_range()
    }

    /// Each line's quantiles for the hour that holds `time`, if the forecast reaches it.
    pub fn at(&self, time: Time) -> Option<impl Iterator<Item = &[f32; Quantile::COUNT]>> {
        self.time_range().contains(time).then(|| {
            let hour = (time.seconds_since(self.issued) / HOUR_S) as usize;
            self.mva.iter().skip(hour).step_by(self.hours)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_constants_are_the_quantiles_of_their_names() {
        let scored = ["q01", "q05", "q10", "q50", "q90", "q95", "q99"];
        assert_eq!(Quantile::SCORED.map(Quantile::name), scored);
        assert_eq!([Quantile::Q25, Quantile::Q75].map(Quantile::name), ["q25", "q75"]);
    }
}
