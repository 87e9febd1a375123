//! The message of the margins that `cost-optimal` chose.

use std::collections::BTreeMap;

use ampstream_grid::Grid;
use ampstream_margins::HourMargins;
use schemars::JsonSchema;
use serde::Serialize;

use crate::Message;
use crate::fields::{Stamp, Version};

/// The margins behind one hour of the `cost-optimal` schedule. The key is `time`.
#[derive(Serialize, JsonSchema)]
pub(crate) struct Margins<'a> {
    version: Version,
    /// The start of the hour.
    time: Stamp,
    /// By line.
    lines: BTreeMap<&'a str, LineMargin>,
    /// By the first bus of each island that has load.
    load: BTreeMap<&'a str, LoadMargin>,
}

#[derive(Serialize, JsonSchema)]
struct LineMargin {
    /// The chance that the rating turns out below the limit, unless there was no forecast.
    quantile: Option<f64>,
    limit_mva: f64,
    congestion_price_per_mwh: f64,
    redispatch_cost_per_mwh: f64,
}

#[derive(Serialize, JsonSchema)]
struct LoadMargin {
    /// The chance that the load turns out below the planned one, if it was hedged.
    quantile: Option<f64>,
    added_mw: f64,
}

/// The message for an hour's margins.
pub fn hour(grid: &Grid, HourMargins { time, lines, load }: &HourMargins) -> Message {
    let lines = grid.lines.iter().zip(lines).map(|(line, margin)| {
        let margin = LineMargin {
            quantile: margin.quantile,
            limit_mva: margin.limit_mva,
            congestion_price_per_mwh: margin.congestion_price_per_mwh,
            redispatch_cost_per_mwh: margin.redispatch_cost_per_mwh,
        };
        (line.id.as_str(), margin)
    });
    let load = load.iter().map(|margin| {
        let island = grid.buses[margin.bus].id.as_str();
        (island, LoadMargin { quantile: margin.quantile, added_mw: margin.added_mw })
    });
    let (lines, load) = (lines.collect(), load.collect());
    Message::new(time.to_string(), &Margins { version: Version, time: Stamp(*time), lines, load })
}
