//! The gauges in each result table. A sample stands at the start of its interval.

use std::collections::{BTreeMap, HashMap};

use ampstream_dispatch::Policy;
use ampstream_grid::{Quantile, Source, Time};
use ampstream_results::folder::{Folder, Row};
use ampstream_results::gauges;
use ampstream_results::lines::Lines;
use ampstream_results::{Layout, Table};
use ampstream_scores::Subject;

use super::samples::Samples;

fn is_hindsight(policy: &str) -> bool {
    policy.parse().is_ok_and(Policy::is_hindsight)
}

pub fn lines(
    to: &mut Samples,
    folder: &Folder,
    layout: &Layout,
    most: usize,
) -> anyhow::Result<()> {
    let lines = Lines::read(folder, layout)?;
    let shown = lines.by_concern().into_iter().take(most).map(|line| &lines.records[line].layout);
    let static_mva: HashMap<_, _> = shown.map(|line| (&*line.line, line.static_mva)).collect();

    let mut counts = BTreeMap::<Time, [f64; Source::ALL.len()]>::new();
    folder.read(Table::Ratings, ["line", "source"], ["mva"], |row| {
        let Row { time, texts: [line, source], numbers: [mva], .. } = row;
        if let Some(source) = Source::ALL.iter().position(|known| known.name() == source) {
            counts.entry(time).or_default()[source] += 1.0;
        }
        if let Some(static_mva) = static_mva.get(line) {
            to.set(gauges::LINE_RATING, &[line], time, mva);
            to.set(gauges::LINE_STATIC_RATING, &[line], time, static_mva.unwrap_or(f64::NAN));
        }
    })?;
    // The dashboards find a run by this gauge, so a case of cables alone has it too.
    if lines.records.is_empty() {
        counts.extend(folder.period.hours().map(|hour| (hour, Default::default())));
    }
    for (time, counts) in counts {
        for (source, count) in Source::ALL.into_iter().zip(counts) {
            to.set(gauges::LINES, &[source.name()], time, count);
        }
    }

    // Issues come in order, so the latest for each hour is the one that stays.
    if folder.has(Table::Forecasts) {
        folder.read(Table::Forecasts, ["line"], gauges::BAND.map(Quantile::name), |row| {
            let Row { time, texts: [line], numbers, .. } = row;
            if static_mva.contains_key(line) {
                for (level, mva) in gauges::BAND.into_iter().zip(numbers) {
                    to.set(gauges::LINE_FORECAST, &[line, level.name()], time, mva);
                }
            }
        })?;
    }
    if folder.has(Table::Flows) {
        folder.read(Table::Flows, ["line", "policy"], ["flow_mw", "loading"], |row| {
            let Row { time, texts: [line, policy], numbers: [flow_mw, loading], .. } = row;
            if static_mva.contains_key(line) && !is_hindsight(policy) {
                let headroom_mva = to.get(gauges::LINE_RATING, &[line], time) - flow_mw.abs();
                to.set(gauges::LINE_LOADING, &[line, policy], time, loading);
                to.set(gauges::LINE_HEADROOM, &[line, policy], time, headroom_mva);
            }
        })?;
    }
    Ok(())
}

pub fn scores(to: &mut Samples, folder: &Folder) -> anyhow::Result<()> {
    let calendar = &folder.calendar;
    let mut held = BTreeMap::new();
    let columns = ["exceedance", "mean_cost_per_h", "cvar_cost_per_h"];
    folder.read(Table::Scores, ["kind", "name"], columns, |row| {
        let Row { time, texts: [kind, name], numbers: [exceedance, mean, cvar], .. } = row;
        let nominal = name.parse().ok().and_then(|name| Subject::Policy(name).nominal_exceedance());
        to.set(gauges::EXCEEDANCE, &[kind, name], time, exceedance);
        to.set(gauges::NOMINAL_EXCEEDANCE, &[kind, name], time, nominal.unwrap_or(f64::NAN));
        if kind != "policy" {
            return;
        }
        // A hindsight policy's window matches the others' only when its day has just ended.
        let ends_day = calendar.interval(time).end == calendar.day(time).end;
        if ends_day || !is_hindsight(name) {
            // The rows of `static` come first.
            let baseline =
                if name == "static" { mean } else { to.get(gauges::MEAN_COST, &["static"], time) };
            held.insert(name.to_owned(), [mean, cvar, baseline - mean]);
        }
        let figures = held.get(name).into_iter().flatten();
        for (gauge, &value) in
            [gauges::MEAN_COST, gauges::CVAR, gauges::SAVINGS].iter().zip(figures)
        {
            to.set(gauge, &[name], time, value);
        }
    })
}

pub fn costs(to: &mut Samples, folder: &Folder) -> anyhow::Result<()> {
    if folder.summary.policies.is_empty() {
        return Ok(());
    }
    let columns = ["curtailed_mw", "shed_mw", "day_ahead_cost", "redispatch_cost", "shed_cost"];
    folder.read(Table::Costs, ["policy"], columns, |row| {
        let Row { time, texts: [policy], numbers: [curtailed_mw, shed_mw, costs @ ..], .. } = row;
        to.set(gauges::CURTAILED, &[policy], time, curtailed_mw);
        to.set(gauges::SHED, &[policy], time, shed_mw);
        for (part, cost) in gauges::COST_PARTS.into_iter().zip(costs) {
            to.set(gauges::COST, &[policy, part], time, cost / folder.calendar.step_h());
        }
    })
}

pub fn cables(to: &mut Samples, folder: &Folder, layout: &Layout) -> anyhow::Result<()> {
    if folder.summary.cables.is_empty() {
        return Ok(());
    }
    let states = [
        (gauges::CABLE_CONDUCTOR, "conductor_c"),
        (gauges::CABLE_DROP, "drop_k"),
        (gauges::CABLE_CURRENT, "amps"),
        (gauges::CABLE_EXPORT, "export_mw"),
        (gauges::CABLE_CURTAILED, "curtailed_mw"),
        (gauges::CABLE_FIELD, "field_kv_per_mm"),
    ];
    folder.read(
        Table::CableStates,
        ["cable", "strategy"],
        states.map(|(_, name)| name),
        |row| {
            for ((gauge, _), value) in states.into_iter().zip(row.numbers) {
                to.set(gauge, &row.texts, row.time, value);
            }
        },
    )?;
    for cable in &folder.summary.cables {
        let limit_c = layout.cable(&cable.cable).map_or(f64::NAN, |limits| limits.max_conductor_c);
        for hour in folder.period.hours() {
            to.set(gauges::CABLE_STATIC_RATING, &[&cable.cable], hour, cable.static_mw);
            to.set(gauges::CABLE_LIMIT, &[&cable.cable], hour, limit_c);
        }
    }
    if !folder.has(Table::CableRatings) {
        return Ok(());
    }
    let columns = ["hours", "overload_probability", "rating_mw"];
    folder.read(Table::CableRatings, ["cable"], columns, |row| {
        let Row { time, texts: [cable], numbers: [hours, probability, rating_mw], .. } = row;
        let labels = &[cable, &hours.to_string()];
        to.set(gauges::CABLE_OVERLOAD, labels, time, probability);
        to.set(gauges::CABLE_RATING, labels, time, rating_mw);
    })
}
