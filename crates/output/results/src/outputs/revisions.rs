//! What late readings changed in closed intervals.

use ampstream_grid::Revision;

use super::Due;
use super::columns::{Batches, batch, gappy, texts, times};

pub fn rows(due: &Due<'_>) -> Batches {
    let rows = |Revision { revised, time, changes }: Revision<'_>| {
        batch([
            ("revised", times(revised, changes.len())),
            ("time", times(time, changes.len())),
            ("asset", texts(changes.iter().map(|change| change.asset))),
            ("quantity", texts(changes.iter().map(|change| change.quantity))),
            ("was", gappy(changes.iter().map(|change| change.was))),
            ("now", gappy(changes.iter().map(|change| change.now))),
        ])
    };
    due.results.revisions(&due.engine.grid).map(rows).collect()
}
