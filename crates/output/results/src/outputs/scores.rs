//! The rolling scores of risk and cost.

use std::collections::BTreeMap;

use ampstream_grid::Time;
use ampstream_scores::{CostScore, Scores, Subject};

use super::Due;
use super::columns::{Batch, Batches, batch, gappy, integers, texts, times};
use crate::gauges::{Board, Gauge, Gauges, Rows};
use crate::{Row, Table};

pub fn rows(due: &Due<'_>) -> Batches {
    due.scores.into_iter().map(|(time, scores)| subjects(time, scores)).collect()
}

/// A row for each quantile and policy.
fn subjects(time: Time, scores: &Scores) -> Batch {
    let subjects = scores.subjects();
    let tallies =
        || subjects.iter().map(|subject| scores.risk.get(subject).copied().unwrap_or_default());
    let costs = |figure: fn(&CostScore) -> f64| {
        gappy(subjects.iter().map(|subject| match subject {
            Subject::Policy(policy) => scores.cost.get(policy).map(figure),
            Subject::Forecast(_) => None,
        }))
    };
    batch([
        ("time", times(time, subjects.len())),
        ("kind", texts(subjects.iter().map(|subject| subject.kind()))),
        ("name", texts(subjects.iter().map(Subject::to_string))),
        ("line_intervals", integers(tallies().map(|tally| tally.count))),
        ("exceedance", gappy(tallies().map(|tally| tally.exceedance()))),
        ("mean_cost_per_h", costs(|cost| cost.mean.per_h())),
        ("cvar_cost_per_h", costs(|cost| cost.cvar.per_h())),
    ])
}

pub const GAUGES: Gauges =
    Gauges { all: &[EXCEEDANCE, NOMINAL_EXCEEDANCE, MEAN_COST, CVAR, SAVINGS], show };

const EXCEEDANCE: &Gauge = &Gauge {
    name: "exceedance_ratio",
    labels: &["kind", "name"],
    help: "How often a limit lay above the actual rating, over the score window.",
};
const NOMINAL_EXCEEDANCE: &Gauge = &Gauge {
    name: "nominal_exceedance_ratio",
    labels: &["kind", "name"],
    help: "How often it is meant to.",
};
const MEAN_COST: &Gauge = &Gauge {
    name: "mean_cost_per_hour",
    labels: &["policy"],
    help: "The mean total cost over the score window.",
};
const CVAR: &Gauge = &Gauge {
    name: "cvar_cost_per_hour",
    labels: &["policy"],
    help: "The mean total cost of the costliest tenth of the score window.",
};
const SAVINGS: &Gauge = &Gauge {
    name: "savings_per_hour",
    labels: &["policy"],
    help: "The static policy's mean cost less this one's.",
};

fn show(rows: &Rows<'_>, board: &mut dyn Board) -> anyhow::Result<()> {
    show_risk(rows, board)?;
    show_cost(rows, board)
}

fn show_risk(rows: &Rows<'_>, board: &mut dyn Board) -> anyhow::Result<()> {
    rows.read(Table::Scores, ["kind", "name"], ["exceedance"], |row| {
        let Row { time, texts: labels @ [_, name], numbers: [exceedance], .. } = row;
        // Every quantile is a policy too, by the same name.
        let nominal = name.parse().ok().and_then(|name| Subject::Policy(name).nominal_exceedance());
        board.set(EXCEEDANCE, &labels, time, exceedance);
        board.set(NOMINAL_EXCEEDANCE, &labels, time, nominal.unwrap_or(f64::NAN));
    })
}

/// A hindsight policy's window matches the others' only at the moment that it is dispatched, so a
/// policy's figures hold from one dispatch to the next.
fn show_cost(rows: &Rows<'_>, board: &mut dyn Board) -> anyhow::Result<()> {
    let mut static_per_h = BTreeMap::new();
    rows.read(Table::Scores, ["name"], ["mean_cost_per_h"], |row| {
        if row.texts == ["static"] {
            static_per_h.insert(row.time, row.numbers[0]);
        }
    })?;
    let mut held = BTreeMap::new();
    rows.read(Table::Scores, ["kind", "name"], ["mean_cost_per_h", "cvar_cost_per_h"], |row| {
        let Row { time, texts: ["policy", name], numbers: [mean, cvar], .. } = row else { return };
        if rows.is_dispatched(name, time) {
            let savings = static_per_h.get(&time).map_or(f64::NAN, |baseline| baseline - mean);
            held.insert(name.to_owned(), [(MEAN_COST, mean), (CVAR, cvar), (SAVINGS, savings)]);
        }
        for &(gauge, per_h) in held.get(name).into_iter().flatten() {
            board.set(gauge, &[name], time, per_h);
        }
    })
}
