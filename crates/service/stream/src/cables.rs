//! The messages about export cables.

use std::collections::BTreeMap;

use ampstream_cable::{HourAhead, LEVEL_NAMES, LEVELS, Operation, Outlook};
use ampstream_grid::Grid;
use schemars::JsonSchema;
use serde::Serialize;

use crate::Message;
use crate::fields::{Stamp, Version};

/// One interval of a cable. The key is `time/cable`.
#[derive(Serialize, JsonSchema)]
pub(crate) struct CableState<'a> {
    version: Version,
    /// The start of the interval.
    time: Stamp,
    cable: &'a str,
    /// What its farms had on offer, as far as that is known.
    available_mw: f64,
    /// What that rests on: `measured`, `curve` or `gap`.
    source: &'static str,
    ambient_c: f64,
    /// The measured temperature less the modelled one, if a sensor corrected the model.
    correction_k: Option<f64>,
    /// By strategy: `static`, `dtr1`, `dtr2` and `predictive`.
    strategies: BTreeMap<&'static str, UnderStrategy>,
    /// The export to hold the next interval to, if the strategy that the cable follows sets a cap.
    next_cap_mw: Option<f64>,
}

#[derive(Serialize, JsonSchema)]
struct UnderStrategy {
    /// The cap that was in force, if any.
    cap_mw: Option<f64>,
    export_mw: f64,
    curtailed_mw: f64,
    amps: f64,
    /// At the end of the interval.
    conductor_c: f64,
    /// Across the insulation, at the end of the interval.
    drop_k: f64,
    /// The strongest field in the insulation.
    field_kv_per_mm: f64,
    /// The life used up, in hours at the conductor's limit.
    ageing_h: f64,
    /// The time spent over either limit.
    over_h: f64,
}

/// The message for a cable's interval.
pub fn state(grid: &Grid, operation: &Operation) -> Message {
    let strategies = operation.outcomes.iter().map(|outcome| {
        let under = UnderStrategy {
            cap_mw: outcome.cap_mw,
            export_mw: outcome.export_mw,
            curtailed_mw: outcome.curtailed_mw,
            amps: outcome.amps,
            conductor_c: outcome.conductor_c,
            drop_k: outcome.drop_k,
            field_kv_per_mm: outcome.field_kv_per_mm,
            ageing_h: outcome.ageing_h,
            over_h: outcome.over_h,
        };
        (outcome.strategy.name(), under)
    });
    let message = CableState {
        version: Version,
        time: Stamp(operation.time),
        cable: &grid.cables[operation.cable].id,
        available_mw: operation.available_mw,
        source: operation.basis.name(),
        ambient_c: operation.ambient_c,
        correction_k: operation.correction_k,
        strategies: strategies.collect(),
        next_cap_mw: operation.next_cap_mw,
    };
    Message::new(format!("{}/{}", operation.time, message.cable), &message)
}

/// For each quantile from `q02_5` to `q97_5`, the value of each hour.
type Fan = BTreeMap<&'static str, Vec<f32>>;

/// A cable's next 48 hours. The key is `issued/cable`.
#[derive(Serialize, JsonSchema)]
pub(crate) struct CableForecast<'a> {
    version: Version,
    /// When it was issued, which is also the start of its first hour.
    issued: Stamp,
    cable: &'a str,
    /// For 6, 12, 24 and 48 hours.
    horizons: Vec<Horizon>,
    /// The export of each hour that a schedule can plan with.
    export_limit_mw: Vec<f32>,
    /// The farms' power on offer.
    power_mw: Fan,
    /// The conductor at the end of each hour, if nothing is curtailed.
    conductor_c: Fan,
    /// The drop across the insulation then.
    drop_k: Fan,
}

#[derive(Serialize, JsonSchema)]
struct Horizon {
    hours: u32,
    /// The chance of passing either limit within them, if nothing is curtailed.
    overload_probability: f64,
    /// The highest constant current that is safe for that long.
    rating_amps: f64,
    /// The power at that current.
    rating_mw: f64,
}

/// The message for a cable's outlook.
pub fn forecast(grid: &Grid, Outlook { issued, cable, horizons, hours }: &Outlook) -> Message {
    let fan = |quantiles: fn(&HourAhead) -> [f64; LEVELS.len()]| {
        let path = |level: usize| hours.iter().map(|hour| quantiles(hour)[level] as f32).collect();
        LEVEL_NAMES.into_iter().enumerate().map(|(level, name)| (name, path(level))).collect()
    };
    let horizons = horizons.iter().map(|horizon| Horizon {
        hours: horizon.hours,
        overload_probability: horizon.overload_probability,
        rating_amps: horizon.rating_amps,
        rating_mw: horizon.rating_mw,
    });
    let message = CableForecast {
        version: Version,
        issued: Stamp(*issued),
        cable: &grid.cables[*cable].id,
        horizons: horizons.collect(),
        export_limit_mw: hours.iter().map(|hour| hour.export_limit_mw as f32).collect(),
        power_mw: fan(|hour| hour.power_mw),
        conductor_c: fan(|hour| hour.conductor_c),
        drop_k: fan(|hour| hour.drop_k),
    };
    Message::new(format!("{issued}/{}", message.cable), &message)
}
