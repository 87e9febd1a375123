//! What late or corrected readings changed in a closed interval.

use serde::{Deserialize, Serialize};

use crate::{AnySeries, Grid, Measurements, Observed, Ratings, Time};

/// Something about a closed interval, before and after a correction.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Revised<T> {
    /// Before.
    pub was: T,
    /// After.
    pub now: T,
}

/// Every value that a correction changed in one interval.
#[derive(Clone, Debug, PartialEq)]
pub struct Revision<'a> {
    /// The end of the interval with whose closing the change was made.
    pub revised: Time,
    /// The start of the interval that changed.
    pub time: Time,
    /// The observations that changed, and then the ratings.
    pub changes: Vec<Change<'a>>,
}

/// One value that changed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Change<'a> {
    /// The station, line, bus, generator, farm or cable.
    pub asset: &'a str,
    /// What the value is, with its unit.
    pub quantity: &'static str,
    /// Before, unless it was a gap.
    pub was: Option<f64>,
    /// After.
    pub now: Option<f64>,
}

impl<'a> Revision<'a> {
    /// Lists the differences.
    pub fn new(
        grid: &'a Grid,
        revised: Time,
        observed: &Revised<Observed>,
        ratings: &Revised<Ratings>,
    ) -> Self {
        let [was, now] = [&observed.was, &observed.now].map(|it| it.clone().into());
        Self::in_full(grid, revised, &Revised { was, now }, ratings)
    }

    /// The same among all that was measured.
    pub fn in_full(
        grid: &'a Grid,
        revised: Time,
        observed: &Revised<Measurements>,
        ratings: &Revised<Ratings>,
    ) -> Self {
        let readings = AnySeries::ALL.into_iter().flat_map(|series| {
            let was = observed.was.channels(series).into_iter().chain(std::iter::repeat(None));
            let values = was.zip(observed.now.channels(series));
            values.zip(0..).map(move |((was, now), channel)| Change {
                asset: series.asset(grid, channel),
                quantity: series.quantity(channel),
                was,
                now,
            })
        });
        let ratings = grid.lines.iter().zip(&ratings.was.lines).zip(&ratings.now.lines).map(
            |((line, was), now)| Change {
                asset: &line.id,
                quantity: "rating_mva",
                was: Some(was.mva),
                now: Some(now.mva),
            },
        );
        let changes = readings.chain(ratings).filter(|change| change.was != change.now).collect();
        Self { revised, time: observed.now.time, changes }
    }
}
