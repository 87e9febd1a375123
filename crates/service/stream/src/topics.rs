//! The topics, by their names without the deployment's prefix.

use std::fmt;

use ampstream_grid::{AnySeries, Grid, Record, Series, SeriesSet};
use serde::{Deserialize, Serialize};

use crate::Output;

/// An input or output topic.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    /// One that the service reads.
    Input(Input<AnySeries>),
    /// One that it writes.
    Output(Output),
}

impl fmt::Display for Topic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input(input) => input.fmt(f),
            Self::Output(output) => output.fmt(f),
        }
    }
}

/// A topic that the service reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Input<S = Series> {
    /// What its messages are about.
    pub series: S,
    /// Whether they are forecasts.
    pub forecast: bool,
}

impl Input {
    /// The input topics of each [`Series`].
    pub fn all() -> impl Iterator<Item = Self> {
        Self::every()
    }
}

impl<S: SeriesSet> Input<S> {
    /// The input topics of each series in its set.
    pub fn every() -> impl Iterator<Item = Self> {
        let both = |&series| [false, true].map(|forecast| Self { series, forecast });
        let inputs = S::VARIANTS.iter().flat_map(both);
        inputs.filter(|input| !input.forecast || input.series.into().has_forecast())
    }

    /// The topic that carries a record.
    pub fn of(record: &Record<S>) -> Self {
        Self { series: record.series, forecast: record.issued.is_some() }
    }

    /// Whether the grid has any asset that its messages could be about.
    #[doc(hidden)]
    pub fn is_usable(self, grid: &Grid) -> bool {
        self.series
            .into()
            .description()
            .assets
            .iter()
            .any(|kind| (0..(kind.count)(grid)).any(|asset| kind.is_not(grid, asset).is_none()))
    }

    pub(crate) fn widen(self) -> Input<AnySeries> {
        Input { series: self.series.into(), forecast: self.forecast }
    }

    /// Whether it carries observations of interval after interval, which can be late or missing.
    pub(crate) fn is_measured(self) -> bool {
        !self.forecast && self.series.into().is_periodic()
    }
}

impl<S: SeriesSet> fmt::Display for Input<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "in.{}", self.series.into().table(self.forecast).replace('_', "-"))
    }
}
