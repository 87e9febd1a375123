//! What each policy cost, and saved, by local month and day.

use std::collections::BTreeMap;

use ampstream_grid::Time;
use ampstream_results::folder::Folder;
use ampstream_results::lines::Mean;
use ampstream_results::{Row, Table};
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

/// What the featured policy saved against `static`, in the intervals that both have. Either may
/// have been added to a live run, or removed from it.
#[derive(Serialize)]
pub struct Saving {
    hours: f64,
    per_h: Mean,
    static_per_h: Mean,
}

pub fn read(folder: &Folder) -> anyhow::Result<(Vec<PolicyCosts>, Option<Saving>)> {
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
    let featured = summary.featured().filter(|featured| featured.policy != "static");
    let pair = featured.and_then(|featured| costs.get(&featured.policy)).zip(costs.get("static"));
    Ok((
        policies.collect(),
        pair.and_then(|(own, baseline)| saving(own, baseline, calendar.step_h())),
    ))
}

fn saving(
    own: &BTreeMap<Time, f64>,
    baseline: &BTreeMap<Time, f64>,
    step_h: f64,
) -> Option<Saving> {
    let mut saving = Saving { hours: 0.0, per_h: Mean::default(), static_per_h: Mean::default() };
    for (per_h, &static_per_h) in
        own.iter().filter_map(|(time, own)| Some((own, baseline.get(time)?)))
    {
        saving.hours += step_h;
        saving.per_h.add(static_per_h - per_h);
        saving.static_per_h.add(static_per_h);
    }
    (saving.hours > 0.0).then_some(saving)
}
