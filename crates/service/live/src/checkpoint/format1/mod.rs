//! Turns a checkpoint of format 1 into format 2.
//!
//! Format 1 is postcard, which names nothing, so it can only be read with the shapes that wrote it.
//! Those are frozen here, with the names that version 1 of each state has in format 2. Today's types
//! can therefore change as they like.

/// Types that are read by position and written by name, or the other way round.
macro_rules! shapes {
    ($($item:item)*) => { $(#[derive(serde::Serialize, serde::Deserialize)] $item)* };
}

mod grid;
mod service;
mod stages;

use std::collections::BTreeMap;
use std::fmt::Display;

use ampstream_grid::Grid;
use ampstream_operators::setup::Setup;
use ampstream_operators::state::{Configuration, ModelId, Saved, StateError, encode};
use ampstream_results::Layout;
use serde::de::DeserializeOwned;
use serde::de::value::{Error, StrDeserializer};
use serde::{Deserialize, Serialize, Serializer};
use serde_bytes::ByteBuf;

use super::document::Document;

/// The lines that each `rate`, `forecast` and `emergency` part had.
const SHARD_LINES: usize = 256;

/// A list that format 1 did not have. It is read from no bytes, and written empty.
type NewList = [(); 0];

/// Postcard has a map as its pairs.
#[derive(Deserialize)]
struct Map<K, V>(Vec<(K, V)>);

impl<K: Serialize, V: Serialize> Serialize for Map<K, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

#[derive(Serialize)]
struct Snapshot {
    /// It is not: a part that had not run yet was left out.
    is_complete: bool,
    stages: BTreeMap<&'static str, Stage>,
}

#[derive(Serialize)]
struct Stage {
    version: u32,
    entries: BTreeMap<String, ByteBuf>,
}

/// The body in format 2. Format 1 kept only a checksum of the grid, so that must not have changed.
pub(super) fn migrate(body: &[u8], setup: &Setup) -> Result<Vec<u8>, StateError> {
    let old: service::Checkpoint = read("checkpoint", body)?;
    let grid = &setup.case.grid;
    let fact = |name: &str| old.identity.get(name).ok_or_else(|| unreadable("identity", name));
    if *fact("grid")? != grid::checksum(grid).map_err(|error| unreadable("grid", error))? {
        return Err(StateError::Incompatible(
            "another grid, and format 1 names no assets, so this release must run once before the \
             grid is edited"
                .into(),
        ));
    }

    let number = |name: &str| {
        let digits = fact(name)?.split(' ').next().unwrap_or_default();
        digits.parse().map_err(|error| unreadable(name, error))
    };
    let ladder = StrDeserializer::<Error>::new(fact("cable ladder")?.trim_matches('"'));
    let policies = fact("set of policies")?.split_whitespace().map(str::parse);
    let mut configuration = Configuration::of(setup);
    configuration.settings.time_zone = fact("time zone")?.clone();
    configuration.settings.step_minutes = number("step")?;
    configuration.settings.gate_closure_h = number("gate closure")?;
    configuration.settings.cables.ladder =
        Deserialize::deserialize(ladder).map_err(|error| unreadable("ladder", error))?;
    configuration.model = ModelId::of_file(fact("model")?);
    configuration.wind_model =
        Some(fact("wind model")?.as_str()).filter(|&model| model != "none").map(ModelId::of_file);
    configuration.policies =
        policies.collect::<Result<_, _>>().map_err(|error| unreadable("policies", error))?;

    let mut stages = BTreeMap::new();
    for (key, bytes) in &old.stages {
        let (stage, entries) = stage(key, bytes, grid)?;
        let empty = || Stage { version: 1, entries: BTreeMap::new() };
        stages.entry(stage).or_insert_with(empty).entries.extend(entries);
    }
    Ok(encode(&Document {
        ampstream_version: "0.2.0".into(),
        topic_prefix: fact("topic prefix")?.clone(),
        run_id: old.run_id,
        configuration: Saved::of(1, &configuration),
        intake: Saved::of(1, &old.intake),
        continuity: None,
        alerts: Saved::of(1, &old.alerts),
        recorder: Saved::of(1, &old.recorder.named(&setup.engine)),
        layout: Saved::of(1, &Layout::of(grid)),
        tables: Saved::of(1, &old.tables),
        dataflow: Snapshot { is_complete: false, stages },
    }))
}

type Entries = Vec<(String, ByteBuf)>;

/// The name of the stage behind a key such as `rate/0`, and that part's entries.
fn stage(key: &str, bytes: &[u8], grid: &Grid) -> Result<(&'static str, Entries), StateError> {
    fn each<'a>(names: impl Iterator<Item = &'a String>, entries: Vec<impl Serialize>) -> Entries {
        names.zip(entries).map(|(name, entry)| (name.clone(), encode(&entry).into())).collect()
    }
    let unknown = || StateError::Unknown(format!("a stage `{key}`"));
    let (name, part) = key.split_once('/').ok_or_else(unknown)?;
    let number = part.parse::<usize>().unwrap_or_default();
    let lines = grid.lines.iter().skip(number * SHARD_LINES).map(|line| &line.id);
    let farms = grid.farms.iter().filter(|farm| farm.cable == number).map(|farm| &farm.id);
    let cable = grid.cables.iter().skip(number).map(|cable| &cable.id);
    macro_rules! one {
        ($shape:ty, $name:expr) => {
            vec![($name.into(), encode(&read::<$shape>(key, bytes)?).into())]
        };
    }
    Ok(match (name, part) {
        ("intervals", _) => ("intervals", one!(stages::Intervals, "all")),
        ("weather", _) => ("weather", one!(stages::KnownWeather, "all")),
        ("scale", _) => ("scale", one!(stages::Scaler, "all")),
        ("forecast", "whole") => ("conditional", one!(Vec<Vec<Option<f32>>>, "all")),
        ("sharpen", _) => ("blend", one!(stages::Blender, "all")),
        ("calibrate", _) => ("calibrate", one!(stages::Calibrator, "all")),
        ("series", _) => ("series", one!(Vec<Option<grid::Time>>, "all")),
        ("outlook", _) => ("injections", one!(stages::Estimator, "all")),
        ("limits", _) => ("limits", one!(Option<stages::Issue>, "all")),
        ("hedge-load", _) => ("hedge-load", one!(stages::Hedger, "all")),
        ("ledger", _) => ("ledger", one!(stages::Ledger, "all")),
        ("day-ahead", policy) => ("day-ahead", one!(stages::DayAhead, policy)),
        ("real-time", policy) => ("real-time", one!(stages::RealTime, policy)),
        ("rate", _) => ("rate", each(lines, read::<Vec<Option<(grid::Time, f64)>>>(key, bytes)?)),
        ("forecast", _) => ("forecast", each(lines, read::<stages::Shard>(key, bytes)?.by_line())),
        ("emergency", _) => ("emergency", each(lines, read::<Vec<Vec<f64>>>(key, bytes)?)),
        ("wind", _) => ("wind", each(farms, read::<Vec<stages::Farm>>(key, bytes)?)),
        ("cable", _) => ("cable", each(cable, vec![read::<stages::Link>(key, bytes)?])),
        _ => return Err(unknown()),
    })
}

fn read<T: DeserializeOwned>(name: &str, bytes: &[u8]) -> Result<T, StateError> {
    match postcard::take_from_bytes(bytes).map_err(|error| unreadable(name, error))? {
        (value, []) => Ok(value),
        (_, rest) => Err(unreadable(name, format!("{} bytes are left over", rest.len()))),
    }
}

fn unreadable(name: &str, cause: impl Display) -> StateError {
    StateError::Unreadable { name: name.into(), cause: cause.to_string() }
}
