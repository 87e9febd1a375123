//! The tables about export cables.

use ampstream_cable::{Horizon, HourAhead, LEVEL_NAMES, LEVELS, Operation, Outcome, Outlook};
use ampstream_grid::Grid;

use super::columns::{Batch, batch, gappy, instants, integers, numbers, same, texts, times};

/// A row for each strategy.
pub fn states(grid: &Grid, operation: &Operation) -> Batch {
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
pub fn ratings(grid: &Grid, Outlook { issued, cable, horizons, .. }: &Outlook) -> Batch {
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
pub fn forecasts(grid: &Grid, Outlook { issued, cable, hours, .. }: &Outlook) -> Batch {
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
