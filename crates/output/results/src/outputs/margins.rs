//! The margins that `cost-optimal` chose.

use ampstream_margins::HourMargins;

use super::Due;
use super::columns::{Batches, batch, gappy, numbers, texts, times};

/// A row for each line.
pub fn lines(due: &Due<'_>) -> Batches {
    let rows = |HourMargins { time, lines, .. }: &HourMargins| {
        batch([
            ("time", times(*time, lines.len())),
            ("line", due.ids.lines.clone()),
            ("quantile", gappy(lines.iter().map(|line| line.quantile))),
            ("limit_mva", numbers(lines.iter().map(|line| line.limit_mva))),
            (
                "congestion_price_per_mwh",
                numbers(lines.iter().map(|line| line.congestion_price_per_mwh)),
            ),
            (
                "redispatch_cost_per_mwh",
                numbers(lines.iter().map(|line| line.redispatch_cost_per_mwh)),
            ),
        ])
    };
    due.margins.iter().map(rows).collect()
}

/// A row for each island that has load.
pub fn load(due: &Due<'_>) -> Batches {
    let rows = |HourMargins { time, load, .. }: &HourMargins| {
        batch([
            ("time", times(*time, load.len())),
            ("island", texts(load.iter().map(|island| due.ids.buses.value(island.bus)))),
            ("quantile", gappy(load.iter().map(|island| island.quantile))),
            ("added_mw", numbers(load.iter().map(|island| island.added_mw))),
        ])
    };
    due.margins.iter().map(rows).collect()
}
