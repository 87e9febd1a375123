//! What each policy cost, and saved, by local month and day.

use std::collections::BTreeMap;

use ampstream_grid::Time;
use ampstream_results::Row;
use ampstream_results::Table;
use ampstream_results::folder::Folder;
use ampstream_results::lines::Mean;
use serde::Serialize;

#[derive(Serialize)]
pub struct PolicyCosts {
    policy: String,
    is_hindsight: bool,
    month: BTreeMap<String, Means>,
    day: BTreeMap<String, Means>,
}

#[derive(Default, Serialize)]
struct Means {
    cost_per_h: Mean,
    /// Against `static`, in the intervals that both have.
    saved_per_h: Mean,
}

pub fn read(folder: &Folder) -> anyhow::Result<Vec<PolicyCosts>> {
    let Folder { summary, calendar, .. } = folder;
    let mut costs = BTreeMap::<String, BTreeMap<Time, f64>>::new();
    if !summary.policies.is_empty() {
        folder.read(Table::Costs, ["policy"], ["total_cost"], |row| {
            let Row { time, texts: [policy], numbers: [cost], .. } = row;
            costs.entry(policy.into()).or_default().insert(time, cost / calendar.step_h());
        })?;
    }

    let by = |policy: &str, pattern: &str| {
        let mut groups = BTreeMap::<String, Means>::new();
        for (time, &per_h) in costs.get(policy).into_iter().flatten() {
            let group = calendar.local(*time).strftime(pattern).to_string();
            let means = groups.entry(group).or_default();
            means.cost_per_h.add(per_h);
            if let Some(static_per_h) = costs.get("static").and_then(|costs| costs.get(time)) {
                means.saved_per_h.add(static_per_h - per_h);
            }
        }
        groups
    };
    let policies = summary.policies.iter().map(|each| PolicyCosts {
        policy: each.policy.clone(),
        is_hindsight: each.is_hindsight(),
        month: by(&each.policy, "%Y-%m"),
        day: by(&each.policy, "%F"),
    });
    Ok(policies.collect())
}
