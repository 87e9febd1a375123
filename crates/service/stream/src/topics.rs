//! The input topics, by their names without the deployment's prefix.

use std::fmt;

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
