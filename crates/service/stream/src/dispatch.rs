//! The messages of schedules and of their redispatch.

use std::collections::BTreeMap;

use ampstream_dispatch::Policy;
use ampstream_grid::Grid;
use schemars::JsonSchema;
use serde::Serialize;

use crate::Message;
use crate::fields::{Stamp, Version};

/// One hour of a policy's day-ahead schedule. The key is `time/policy`.
#[derive(Serialize, JsonSchema)]
pub(crate) struct Schedule<'a> {
    version: Version,
    /// The start of the hour.
    time: Stamp,
    policy: String,
    /// By generator.
    scheduled_mw: BTreeMap<&'a str, f64>,
    /// The limits that it was planned with, by line.
    limit_mva: BTreeMap<&'a str, f64>,
    prices: Prices<'a>,
    /// `optimal`, `tripped` or `failed`.
    outcome: &'static str,
}

/// The messages for a schedule.
pub fn schedule(
    grid: &Grid,
    policy: Policy,
    schedule: &ampstream_dispatch::Schedule,
) -> impl Iterator<Item = Message> {
    schedule.hours.iter().map(move |hour| {
        let message = Schedule {
            version: Version,
            time: Stamp(hour.time),
            policy: policy.to_string(),
            scheduled_mw: by_generator(grid, &hour.output_mw),
            limit_mva: by_line(grid, &hour.limit_mva).collect(),
            prices: Prices::new(grid, &hour.prices),
            outcome: hour.outcome.name(),
        };
        Message::new(format!("{}/{policy}", hour.time), &message)
    })
}

/// A policy's dispatch of one interval. The key is `time/policy`.
#[derive(Serialize, JsonSchema)]
pub(crate) struct Redispatch<'a> {
    version: Version,
    /// The start of the interval.
    time: Stamp,
    policy: String,
    /// By generator.
    output_mw: BTreeMap<&'a str, f64>,
    /// By bus, for those that shed load.
    shed_mw: BTreeMap<&'a str, f64>,
    /// By line, positive from its `from_bus`.
    flow_mw: BTreeMap<&'a str, f64>,
    prices: Prices<'a>,
    curtailed_mw: f64,
    day_ahead_cost: f64,
    redispatch_cost: f64,
    shed_cost: f64,
    total_cost: f64,
    /// `optimal`, `tripped` or `failed`.
    outcome: &'static str,
}

/// The message for an interval's dispatch.
pub fn redispatch(grid: &Grid, policy: Policy, dispatch: &ampstream_dispatch::Dispatch) -> Message {
    let message = Redispatch {
        version: Version,
        time: Stamp(dispatch.time),
        policy: policy.to_string(),
        output_mw: by_generator(grid, &dispatch.output_mw),
        shed_mw: by_bus(grid, &dispatch.shed_mw).filter(|&(_, mw)| mw > 0.0).collect(),
        flow_mw: by_line(grid, &dispatch.flow_mw).collect(),
        prices: Prices::new(grid, &dispatch.prices),
        curtailed_mw: dispatch.curtailed_mw,
        day_ahead_cost: dispatch.costs.day_ahead,
        redispatch_cost: dispatch.costs.redispatch,
        shed_cost: dispatch.costs.shed,
        total_cost: dispatch.costs.total(),
        outcome: dispatch.outcome.name(),
    };
    Message::new(format!("{}/{policy}", dispatch.time), &message)
}

#[derive(Serialize, JsonSchema)]
struct Prices<'a> {
    /// The cost of one more MW of load, by bus.
    nodal_per_mwh: BTreeMap<&'a str, f64>,
    /// The saving from one more MW of limit, by line, for those that bind.
    congestion_per_mwh: BTreeMap<&'a str, f64>,
}

impl<'a> Prices<'a> {
    fn new(grid: &'a Grid, prices: &ampstream_dispatch::Prices) -> Self {
        let congestion = by_line(grid, &prices.congestion_per_mwh);
        Self {
            nodal_per_mwh: by_bus(grid, &prices.nodal_per_mwh).collect(),
            congestion_per_mwh: congestion.filter(|&(_, price)| price > 0.0).collect(),
        }
    }
}

fn by_line<'a>(grid: &'a Grid, values: &[f64]) -> impl Iterator<Item = (&'a str, f64)> {
    grid.lines.iter().map(|line| line.id.as_str()).zip(values.iter().copied())
}

fn by_bus<'a>(grid: &'a Grid, values: &[f64]) -> impl Iterator<Item = (&'a str, f64)> {
    grid.buses.iter().map(|bus| bus.id.as_str()).zip(values.iter().copied())
}

fn by_generator<'a>(grid: &'a Grid, mw: &[f64]) -> BTreeMap<&'a str, f64> {
    grid.generators.iter().map(|unit| unit.id.as_str()).zip(mw.iter().copied()).collect()
}
