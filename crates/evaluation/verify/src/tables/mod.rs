//! Scores a table of forecasts against a table of ratings, read by the rules of a case's files.

mod forecasts;
mod ratings;

use std::ops::RangeInclusive;
use std::path::Path;

use ampstream_case::{Case, Names, Problems, Table};
use ampstream_grid::{Calendar, Time, TimeRange};

use self::forecasts::Reader;
use crate::{Levels, Verification, Verifier, lead_h};

pub use self::forecasts::Rows;

/// Which forecasts are scored.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Selection {
    /// Those for these intervals.
    pub period: TimeRange,
    /// Those with such a [lead](lead_h), if not all.
    pub leads: Option<RangeInclusive<i64>>,
    /// Those issued in this hour of the local day, if not all.
    pub issue_hour: Option<i8>,
}

impl Selection {
    /// All forecasts for a period.
    pub fn within(period: TimeRange) -> Self {
        Self { period, leads: None, issue_hour: None }
    }

    /// The part of a forecast's time range that is to be scored, if any.
    fn of(&self, calendar: &Calendar, issued: Time, range: TimeRange) -> Option<TimeRange> {
        let lead_h = lead_h(issued, range.start);
        (range.overlap(self.period))
            .filter(|_| self.leads.as_ref().is_none_or(|leads| leads.contains(&lead_h)))
            .filter(|_| self.issue_hour.is_none_or(|hour| hour == calendar.local(issued).hour()))
    }
}

/// What came of a table of forecasts.
#[non_exhaustive]
pub struct Scored {
    /// Its quantiles.
    pub levels: Levels,
    /// What became of its rows.
    pub rows: Rows,
    /// The scores, unless no row could be scored.
    pub verification: Option<Verification>,
    /// The lines whose ratings often sit at a cap or a floor, and so hide the risk of the others.
    pub pinned: Vec<usize>,
}

/// Scores the `forecasts` against the `ratings`, each a file or a folder of parts. Warnings about
/// them are logged.
pub fn score(
    case: &Case,
    forecasts: &Path,
    ratings: &Path,
    selection: &Selection,
) -> Result<Scored, Problems> {
    let lines: Names = case.grid.lines.iter().map(|line| &*line.id).collect();
    let parts = Table::parts(forecasts)?;
    let mut reader = Reader::open(case, &lines, selection, &parts)?;
    let (actuals, warnings) = ratings::read(case, &lines, ratings)?;
    warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
    let is_pinned =
        |&line: &usize| actuals.is_pinned(line, &case.grid.lines[line], selection.period);
    let pinned = (0..case.grid.lines.len()).filter(is_pinned).collect();
    let levels = reader.levels.clone();
    let mut verifier = Verifier::new(&case.grid, &case.calendar, levels, actuals, selection.period);
    reader.feed(&mut verifier)?;
    Ok(Scored {
        verification: verifier.finish(reader.row_s),
        levels: reader.levels,
        rows: reader.rows,
        pinned,
    })
}
