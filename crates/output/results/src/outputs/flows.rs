//! What each line carries under each policy, and would carry after the loss of another.

use std::collections::HashMap;

use ampstream_dispatch::{Dispatch, Policy};
use arrow_array::Array;

use super::Due;
use super::columns::{Batch, Batches, batch, numbers, same, texts, times};
use super::dispatch::{Dispatches, each};
use crate::gauges::{Board, Gauge, Gauges, Rows};
use crate::{Row, Table};

pub fn rows(due: &Due<'_>, policy: Policy, dispatch: &Dispatch) -> Batch {
    let rows = due.ids.lines.len();
    batch([
        ("time", times(dispatch.time, rows)),
        ("policy", same(policy, rows)),
        ("line", due.ids.lines.clone()),
        ("flow_mw", due.rounded(dispatch.flow_mw.iter().copied())),
        ("loading", due.rounded((0..rows).map(|line| dispatch.loading(line)))),
        (
            "congestion_price_per_mwh",
            due.rounded(dispatch.prices.congestion_per_mwh.iter().copied()),
        ),
        (
            "planned_congestion_price_per_mwh",
            due.rounded(dispatch.planned_prices.congestion_per_mwh.iter().copied()),
        ),
    ])
}

/// A row for each line that the loss of another would overload. Without N-1 there is no table.
pub fn overloads(due: &Due<'_>, dispatches: &Dispatches) -> Batches {
    if !due.engine.n_minus_1 {
        return Ok(Vec::new());
    }
    each(due, dispatches, |due, policy, Dispatch { time, overloads, .. }| {
        batch([
            ("time", times(*time, overloads.len())),
            ("policy", same(policy, overloads.len())),
            ("line", texts(overloads.iter().map(|each| due.ids.lines.value(each.line)))),
            ("outage", texts(overloads.iter().map(|each| due.ids.lines.value(each.outage)))),
            ("excess_mw", numbers(overloads.iter().map(|each| each.excess_mw))),
        ])
    })
}

pub const GAUGES: Gauges = Gauges { all: &[LINE_LOADING, LINE_HEADROOM], show };

const LINE_LOADING: &Gauge = &Gauge {
    name: "line_loading_ratio",
    labels: &["line", "policy"],
    help: "The dispatched flow as a share of the rating.",
};
const LINE_HEADROOM: &Gauge = &Gauge {
    name: "line_headroom_mva",
    labels: &["line", "policy"],
    help: "The rating less the dispatched flow.",
};

fn show(rows: &Rows<'_>, board: &mut dyn Board) -> anyhow::Result<()> {
    let shown = |line: &str| rows.lines.get_key_value(line).map(|(&line, _)| line);
    let mut ratings_mva = HashMap::new();
    rows.read(Table::Ratings, ["line"], ["mva"], |row| {
        let Row { time, texts: [line], numbers: [mva], .. } = row;
        ratings_mva.extend(shown(line).map(|line| ((time, line), mva)));
    })?;
    rows.read(Table::Flows, ["line", "policy"], ["flow_mw", "loading"], |row| {
        let Row { time, texts: labels @ [line, policy], numbers: [flow_mw, loading], .. } = row;
        if let Some(mva) = shown(line).and_then(|line| ratings_mva.get(&(time, line)))
            && !policy.parse().is_ok_and(Policy::is_hindsight)
        {
            board.set(LINE_LOADING, &labels, time, loading);
            board.set(LINE_HEADROOM, &labels, time, mva - flow_mw.abs());
        }
    })
}
