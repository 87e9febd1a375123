//! What each policy dispatched, and what that cost.

use std::collections::BTreeMap;
use std::sync::Arc;

use ampstream_dispatch::{Dispatch, Policy};
use arrow_array::Array;

use super::Due;
use super::columns::{Batch, Batches, batch, integers, numbers, same, texts, times};
use crate::gauges::{Board, Gauge, Gauges, Rows};
use crate::{Row, Table};

pub type Dispatches = BTreeMap<Policy, Arc<Vec<Dispatch>>>;

/// Each interval of each policy.
pub fn intervals(dispatches: &Dispatches) -> impl Iterator<Item = (Policy, &Dispatch)> {
    dispatches.iter().flat_map(|(&policy, all)| all.iter().map(move |interval| (policy, interval)))
}

/// The `rows` of each such interval in the period.
pub fn each(
    due: &Due<'_>,
    dispatches: &Dispatches,
    rows: fn(&Due<'_>, Policy, &Dispatch) -> Batch,
) -> Batches {
    let kept = intervals(dispatches).filter(|(_, dispatch)| due.period.contains(dispatch.time));
    kept.map(|(policy, dispatch)| rows(due, policy, dispatch)).collect()
}

pub fn generators(due: &Due<'_>, policy: Policy, dispatch: &Dispatch) -> Batch {
    let rows = due.ids.generators.len();
    batch([
        ("time", times(dispatch.time, rows)),
        ("policy", same(policy, rows)),
        ("generator", due.ids.generators.clone()),
        ("scheduled_mw", numbers(dispatch.scheduled_mw.iter().copied())),
        ("output_mw", numbers(dispatch.output_mw.iter().copied())),
    ])
}

pub fn costs(_: &Due<'_>, policy: Policy, dispatch: &Dispatch) -> Batch {
    let Dispatch { costs, .. } = dispatch;
    batch([
        ("time", times(dispatch.time, 1)),
        ("policy", same(policy, 1)),
        ("day_ahead_cost", numbers([costs.day_ahead])),
        ("redispatch_cost", numbers([costs.redispatch])),
        ("shed_cost", numbers([costs.shed])),
        ("total_cost", numbers([costs.total()])),
        ("curtailed_mw", numbers([dispatch.curtailed_mw])),
        ("shed_mw", numbers([dispatch.shed_mw.iter().sum()])),
        ("planned_curtailed_mw", numbers([dispatch.planned_curtailed_mw])),
        ("planned_outcome", texts([dispatch.planned_outcome.name()])),
        ("outcome", texts([dispatch.outcome.name()])),
        ("insecure_lines", integers([dispatch.overloads.len() as i64])),
        ("load_source", texts([dispatch.load_basis.name()])),
        ("renewables_source", texts([dispatch.renewables_basis.name()])),
        ("planned_load_source", texts([dispatch.planned_load_basis.name()])),
        ("planned_renewables_source", texts([dispatch.planned_renewables_basis.name()])),
    ])
}

/// A row for each bus whose load was not met as it came.
pub fn shedding(due: &Due<'_>, policy: Policy, dispatch: &Dispatch) -> Batch {
    let Dispatch { time, shed_mw, spilled_mw, .. } = dispatch;
    let buses: Vec<_> = (0..due.ids.buses.len())
        .filter(|&bus| shed_mw[bus] > 0.0 || spilled_mw[bus] > 0.0)
        .collect();
    batch([
        ("time", times(*time, buses.len())),
        ("policy", same(policy, buses.len())),
        ("bus", texts(buses.iter().map(|&bus| due.ids.buses.value(bus)))),
        ("shed_mw", numbers(buses.iter().map(|&bus| shed_mw[bus]))),
        ("spilled_mw", numbers(buses.iter().map(|&bus| spilled_mw[bus]))),
    ])
}

pub fn nodal_prices(due: &Due<'_>, policy: Policy, dispatch: &Dispatch) -> Batch {
    let rows = due.ids.buses.len();
    batch([
        ("time", times(dispatch.time, rows)),
        ("policy", same(policy, rows)),
        ("bus", due.ids.buses.clone()),
        ("price_per_mwh", due.rounded(dispatch.prices.nodal_per_mwh.iter().copied())),
        (
            "planned_price_per_mwh",
            due.rounded(dispatch.planned_prices.nodal_per_mwh.iter().copied()),
        ),
    ])
}

pub const GAUGES: Gauges = Gauges { all: &[COST, CURTAILED, SHED], show };

const COST: &Gauge = &Gauge {
    name: "cost_per_hour",
    labels: &["policy", "part"],
    help: "The cost of the last dispatched interval.",
};
const CURTAILED: &Gauge = &Gauge {
    name: "curtailed_mw",
    labels: &["policy"],
    help: "Renewable output not taken in the last dispatched interval.",
};
const SHED: &Gauge = &Gauge {
    name: "shed_mw",
    labels: &["policy"],
    help: "Load not served in the last dispatched interval.",
};

fn show(rows: &Rows<'_>, board: &mut dyn Board) -> anyhow::Result<()> {
    let columns = ["curtailed_mw", "shed_mw", "day_ahead_cost", "redispatch_cost", "shed_cost"];
    rows.read(Table::Costs, ["policy"], columns, |row| {
        let Row { time, texts: [policy], numbers: [curtailed_mw, shed_mw, costs @ ..], .. } = row;
        board.set(CURTAILED, &[policy], time, curtailed_mw);
        board.set(SHED, &[policy], time, shed_mw);
        for (part, cost) in ["day_ahead", "redispatch", "shed"].into_iter().zip(costs) {
            board.set(COST, &[policy, part], time, cost / rows.calendar.step_h());
        }
    })
}
