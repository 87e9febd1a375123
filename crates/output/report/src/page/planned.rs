//! The limits that schedules were planned with, and how they fared where they mattered.

use std::collections::HashMap;

use ampstream_dispatch::Policy;
use ampstream_grid::Quantile;
use ampstream_results::day_ahead::Gates;
use ampstream_results::folder::Folder;
use ampstream_results::lines::{Lines, Mean, is_actual};
use ampstream_results::{Row, Table};

use super::hours::Hours;

/// Visits an hour, a line and its quantiles. The last visit of each is with the issue behind the
/// hour's schedule.
pub fn forecasts<const LEVELS: usize>(
    folder: &Folder,
    lines: &Lines,
    levels: [Quantile; LEVELS],
    mut visit: impl FnMut(usize, usize, [f64; LEVELS]),
) -> anyhow::Result<()> {
    if !folder.has(Table::Forecasts) {
        return Ok(());
    }
    let hours = Hours::of(folder);
    let Folder { calendar, summary, .. } = folder;
    let gates =
        Gates { calendar, gate_closure_h: summary.gate_closure_h, changes: &summary.changes };
    gates.forecasts(
        &folder.path,
        levels,
        |Row { time, texts: [id], numbers: quantiles_mva, .. }| {
            if let Some(line) = lines.number(id).filter(|_| folder.period.contains(time)) {
                visit(hours.number(time), line, quantiles_mva);
            }
        },
    )
}

/// How often the featured policy's limit lay above the actual rating where that limit bound its
/// schedule. Most lines are far from any limit, so the share among all can be much lower.
pub fn binding_exceedance(folder: &Folder, lines: &Lines) -> anyhow::Result<Mean> {
    let (hours, mut exceedance) = (Hours::of(folder), Mean::default());
    let Some(featured) = folder.summary.featured().filter(|_| folder.has(Table::Flows)) else {
        return Ok(exceedance);
    };
    let key = |time, id: &str| lines.number(id).map(|line| (hours.number(time), line));

    let mut limits_mva = HashMap::new();
    folder.read(Table::Flows, ["policy", "line"], ["planned_congestion_price_per_mwh"], |row| {
        let Row { time, texts: [policy, id], numbers: [price], .. } = row;
        if policy == featured.policy && price.abs() > 0.0 {
            limits_mva.extend(key(time, id).map(|key| (key, f64::NAN)));
        }
    })?;
    let mut set = |key, mva| limits_mva.get_mut(&key).into_iter().for_each(|limit| *limit = mva);
    match featured.policy.parse() {
        Ok(Policy::Quantile(level)) => {
            forecasts(folder, lines, [level], |hour, line, [mva]| set((hour, line), mva))?;
        }
        Ok(Policy::CostOptimal) if folder.has(Table::LineMargins) => {
            folder.read(Table::LineMargins, ["line"], ["limit_mva"], |row| {
                key(row.time, row.texts[0]).into_iter().for_each(|key| set(key, row.numbers[0]));
            })?;
        }
        _ => return Ok(exceedance),
    }

    folder.read(Table::Ratings, ["line", "source"], ["mva"], |row| {
        let Row { time, texts: [id, source], numbers: [mva], .. } = row;
        let limit_mva = key(time, id).and_then(|key| limits_mva.get(&key));
        if let Some(&limit_mva) = limit_mva.filter(|limit| !limit.is_nan() && is_actual(source)) {
            exceedance.add(limit_mva > mva);
        }
    })?;
    Ok(exceedance)
}
