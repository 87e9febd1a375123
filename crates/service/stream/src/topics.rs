//! The topics, by their names without the deployment's prefix.

use std::fmt;
use std::str::FromStr;

use ampstream_grid::{Record, Series};
use serde::{Deserialize, Serialize};

/// A topic that the service reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Input {
    /// What its messages are about.
    pub series: Series,
    /// Whether they are forecasts.
    pub forecast: bool,
}

impl Input {
    /// Every input topic.
    pub fn all() -> impl Iterator<Item = Self> {
        let both = |series| [false, true].map(|forecast| Self { series, forecast });
        Series::ALL
            .into_iter()
            .flat_map(both)
            .filter(|input| !input.forecast || input.series.has_forecast())
    }

    /// The topic that carries a record.
    pub fn of(record: &Record) -> Self {
        Self { series: record.series, forecast: record.issued.is_some() }
    }

    /// Whether it carries observations of interval after interval, which can be late or missing.
    pub(crate) fn is_measured(self) -> bool {
        !self.forecast && self.series.is_periodic()
    }
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "in.{}", self.series.table(self.forecast).replace('_', "-"))
    }
}

/// A topic that the service writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Output {
    /// The ratings of each interval.
    Ratings,
    /// The rating forecast of each hour.
    Forecasts,
    /// The 240-hour rating series of each hour.
    RatingSeries,
    /// The emergency ratings of each interval.
    EmergencyRatings,
    /// Day-ahead schedules.
    Schedules,
    /// The dispatch of each interval.
    Redispatch,
    /// The margins that `cost-optimal` chose.
    Margins,
    /// What each export cable did in each interval.
    CableStates,
    /// What each may do, from each hour on.
    CableForecasts,
    /// Alerts as they are raised and cleared.
    Alerts,
    /// What late readings changed.
    Revisions,
    /// Input that was set aside.
    DeadLetters,
}

impl Output {
    /// Every output topic.
    pub const ALL: [Self; 12] = [
        Self::Ratings,
        Self::Forecasts,
        Self::RatingSeries,
        Self::EmergencyRatings,
        Self::Schedules,
        Self::Redispatch,
        Self::Margins,
        Self::CableStates,
        Self::CableForecasts,
        Self::Alerts,
        Self::Revisions,
        Self::DeadLetters,
    ];

    /// The last part of its name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ratings => "ratings",
            Self::Forecasts => "forecasts",
            Self::RatingSeries => "rating-series",
            Self::EmergencyRatings => "emergency-ratings",
            Self::Schedules => "schedules",
            Self::Redispatch => "redispatch",
            Self::Margins => "margins",
            Self::CableStates => "cable-states",
            Self::CableForecasts => "cable-forecasts",
            Self::Alerts => "alerts",
            Self::Revisions => "revisions",
            Self::DeadLetters => "dead-letters",
        }
    }
}

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "out.{}", self.name())
    }
}

impl FromStr for Output {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let unknown = || format!("the output topics are {}", Self::ALL.map(Self::name).join(", "));
        Self::ALL.into_iter().find(|output| output.name() == name).ok_or_else(unknown)
    }
}
