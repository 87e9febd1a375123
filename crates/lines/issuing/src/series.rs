//! One issue of the rating series.

use ampstream_grid::{Quantile, Source, Time};
use serde::{Deserialize, Serialize};

/// A rating for every line in each of the coming hours.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RatingSeries {
    /// When it was issued, which is also the start of its first hour.
    pub issued: Time,
    /// Hour `h` of line `l` is at `l * HOURS + h`.
    pub hours: Vec<SeriesHour>,
}

impl RatingSeries {
    /// How many hours it covers.
    pub const HOURS: usize = 240;

    /// The hours of each line.
    pub fn lines(&self) -> impl Iterator<Item = &[SeriesHour]> {
        self.hours.chunks(Self::HOURS)
    }
}

/// The rating of one line in one hour.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SeriesHour {
    /// Within the equipment cap, and rounded down to 0.1.
    pub mva: f32,
    /// The rating source.
    pub grounds: RatingSource,
}

/// Where the rating of a future hour comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum RatingSource {
    /// A quantile of the forecast.
    Forecast(Quantile),
    /// An ambient-adjusted, seasonal or static rating.
    Fallback(Source),
}

impl RatingSource {
    /// Its name in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Forecast(quantile) => quantile.name(),
            Self::Fallback(source) => source.name(),
        }
    }
}

/// A rating as it is issued, rounded down to 0.1 MVA.
///
/// ```
/// assert_eq!(ampstream_issuing::tenth_below(812.49), 812.4);
/// ```
pub fn tenth_below(mva: f64) -> f32 {
    ((mva * 10.0).floor() / 10.0) as f32
}
