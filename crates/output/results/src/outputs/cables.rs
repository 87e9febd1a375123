//! What each export cable did, and what it may do.

use ampstream_cable::{Horizon, HourAhead, LEVEL_NAMES, LEVELS, Operation, Outcome, Outlook};
use ampstream_grid::{Grid, HOUR_S};
use ampstream_offshore::Exports;

use super::Due;
use super::columns::{
    Batch, Batches, batch, gappy, instants, integers, numbers, same, texts, times,
};
use crate::gauges::{Board, Gauge, Gauges, Rows};
use crate::{Row, Table};

pub fn states(due: &Due<'_>, exports: Option<&Exports>) -> Batches {
    let operations = exports.into_iter().flat_map(|exports| &exports.operations);
    let kept = operations.filter(|operation| due.period.contains(operation.time));
    kept.map(|operation| strategies(&due.engine.grid, operation)).collect()
}

pub fn ratings(due: &Due<'_>, exports: Option<&Exports>) -> Batches {
    outlooks(due, exports, horizons)
}

pub fn forecasts(due: &Due<'_>, exports: Option<&Exports>) -> Batches {
    outlooks(due, exports.filter(|all| due.hourly_forecasts || all.is_gate_closure), hours_ahead)
}

fn outlooks(
    due: &Due<'_>,
    exports: Option<&Exports>,
    rows: fn(&Grid, &Outlook) -> Batch,
) -> Batches {
    let outlooks = exports.into_iter().flat_map(|exports| &exports.outlooks);
    let kept = outlooks.filter(|outlook| due.period.contains(outlook.issued));
    kept.map(|outlook| rows(&due.engine.grid, outlook)).collect()
}

/// A row for each strategy.
fn strategies(grid: &Grid, operation: &Operation) -> Batch {
    let Operation { time, cable, basis, outcomes, .. } = operation;
    let rows = outcomes.len();
    let each = |value: fn(&Outcome) -> f64| numbers(outcomes.iter().map(value));
    batch([
        ("time", times(*time, rows)),
        ("cable", same(&grid.cables[*cable].id, rows)),
        ("strategy", texts(outcomes.iter().map(|outcome| outcome.strategy.name()))),
        ("available_mw", numbers(vec![operation.available_mw; rows])),
        ("source", same(basis.name(), rows)),
        ("cap_mw", gappy(outcomes.iter().map(|outcome| outcome.cap_mw))),
        ("export_mw", each(|outcome| outcome.export_mw)),
        ("curtailed_mw", each(|outcome| outcome.curtailed_mw)),
        ("loss_mw", each(|outcome| outcome.loss_mw)),
        ("amps", each(|outcome| outcome.amps)),
        ("conductor_c", each(|outcome| outcome.conductor_c)),
        ("sheath_c", each(|outcome| outcome.sheath_c)),
        ("drop_k", each(|outcome| outcome.drop_k)),
        ("peak_conductor_c", each(|outcome| outcome.peak_conductor_c)),
        ("peak_drop_k", each(|outcome| outcome.peak_drop_k)),
        ("field_kv_per_mm", each(|outcome| outcome.field_kv_per_mm)),
        ("distortion", each(|outcome| outcome.distortion)),
        ("ageing_h", each(|outcome| outcome.ageing_h)),
        ("over_h", each(|outcome| outcome.over_h)),
        ("ambient_c", numbers(vec![operation.ambient_c; rows])),
        ("next_cap_mw", gappy(vec![operation.next_cap_mw; rows])),
        ("correction_k", gappy(vec![operation.correction_k; rows])),
    ])
}

/// A row for each horizon.
fn horizons(grid: &Grid, Outlook { issued, cable, horizons, .. }: &Outlook) -> Batch {
    let each = |value: fn(&Horizon) -> f64| numbers(horizons.iter().map(value));
    batch([
        ("time", times(*issued, horizons.len())),
        ("cable", same(&grid.cables[*cable].id, horizons.len())),
        ("hours", integers(horizons.iter().map(|horizon| horizon.hours.into()))),
        ("overload_probability", each(|horizon| horizon.overload_probability)),
        ("rating_amps", each(|horizon| horizon.rating_amps)),
        ("rating_mw", each(|horizon| horizon.rating_mw)),
    ])
}

/// A row for each hour ahead.
fn hours_ahead(grid: &Grid, Outlook { issued, cable, hours, .. }: &Outlook) -> Batch {
    let fan = |quantity: &'static str, quantiles: fn(&HourAhead) -> [f64; LEVELS.len()]| {
        LEVEL_NAMES.into_iter().enumerate().map(move |(level, name)| {
            (format!("{quantity}_{name}"), numbers(hours.iter().map(|h| quantiles(h)[level])))
        })
    };
    let keys = [
        ("issued", times(*issued, hours.len())),
        ("time", instants(hours.iter().map(|hour| hour.time))),
        ("cable", same(&grid.cables[*cable].id, hours.len())),
        ("export_limit_mw", numbers(hours.iter().map(|hour| hour.export_limit_mw))),
    ];
    batch(
        (keys.into_iter().map(|(name, column)| (name.to_owned(), column)))
            .chain(fan("power_mw", |hour| hour.power_mw))
            .chain(fan("conductor_c", |hour| hour.conductor_c))
            .chain(fan("drop_k", |hour| hour.drop_k)),
    )
}

pub const STATE_GAUGES: Gauges = Gauges {
    all: &[
        CABLE_CONDUCTOR,
        CABLE_DROP,
        CABLE_CURRENT,
        CABLE_EXPORT,
        CABLE_CURTAILED,
        CABLE_FIELD,
        CABLE_STATIC_RATING,
        CABLE_LIMIT,
    ],
    show: show_states,
};

const CABLE_CONDUCTOR: &Gauge = &Gauge {
    name: "cable_conductor_celsius",
    labels: &["cable", "strategy"],
    help: "The conductor's temperature.",
};
const CABLE_DROP: &Gauge = &Gauge {
    name: "cable_insulation_drop_kelvin",
    labels: &["cable", "strategy"],
    help: "The temperature drop across the insulation.",
};
const CABLE_CURRENT: &Gauge = &Gauge {
    name: "cable_current_amperes",
    labels: &["cable", "strategy"],
    help: "The current in each pole.",
};
const CABLE_EXPORT: &Gauge = &Gauge {
    name: "cable_export_mw",
    labels: &["cable", "strategy"],
    help: "The power that entered the cable.",
};
const CABLE_CURTAILED: &Gauge = &Gauge {
    name: "cable_curtailed_mw",
    labels: &["cable", "strategy"],
    help: "The power that was on offer and did not.",
};
const CABLE_FIELD: &Gauge = &Gauge {
    name: "cable_field_kv_per_mm",
    labels: &["cable", "strategy"],
    help: "The strongest field in the insulation.",
};
const CABLE_STATIC_RATING: &Gauge = &Gauge {
    name: "cable_static_rating_mw",
    labels: &["cable"],
    help: "The power at the steady rating.",
};
const CABLE_LIMIT: &Gauge = &Gauge {
    name: "cable_conductor_limit_celsius",
    labels: &["cable"],
    help: "The hottest that the conductor may run.",
};

fn show_states(rows: &Rows<'_>, board: &mut dyn Board) -> anyhow::Result<()> {
    let columns = [
        (CABLE_CONDUCTOR, "conductor_c"),
        (CABLE_DROP, "drop_k"),
        (CABLE_CURRENT, "amps"),
        (CABLE_EXPORT, "export_mw"),
        (CABLE_CURTAILED, "curtailed_mw"),
        (CABLE_FIELD, "field_kv_per_mm"),
    ];
    rows.read(Table::CableStates, ["cable", "strategy"], columns.map(|(_, name)| name), |row| {
        let Row { time, texts: labels @ [cable, _], numbers: values, .. } = row;
        for ((gauge, _), value) in columns.into_iter().zip(values) {
            board.set(gauge, &labels, time, value);
        }
        // One sample an hour is enough of a constant.
        let hour = time.plus_s(-time.seconds_since(rows.closed.start).rem_euclid(HOUR_S));
        if let Some(limits) = rows.cables.get(cable) {
            board.set(CABLE_STATIC_RATING, &[cable], hour, limits.static_mw);
            board.set(CABLE_LIMIT, &[cable], hour, limits.max_conductor_c);
        }
    })
}

pub const RATING_GAUGES: Gauges =
    Gauges { all: &[CABLE_OVERLOAD, CABLE_RATING], show: show_ratings };

const CABLE_OVERLOAD: &Gauge = &Gauge {
    name: "cable_overload_probability",
    labels: &["cable", "hours"],
    help: "The chance of passing a limit within so many hours, if nothing is curtailed.",
};
const CABLE_RATING: &Gauge = &Gauge {
    name: "cable_rating_mw",
    labels: &["cable", "hours"],
    help: "The highest constant power that is safe for so many hours.",
};

fn show_ratings(rows: &Rows<'_>, board: &mut dyn Board) -> anyhow::Result<()> {
    let columns = ["hours", "overload_probability", "rating_mw"];
    rows.read(Table::CableRatings, ["cable"], columns, |row| {
        let Row { time, texts: [cable], numbers: [hours, probability, rating_mw], .. } = row;
        let labels = &[cable, &hours.to_string()];
        board.set(CABLE_OVERLOAD, labels, time, probability);
        board.set(CABLE_RATING, labels, time, rating_mw);
    })
}
