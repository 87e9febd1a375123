//! The models behind `--model`, of either kind, and `--wind-model`.

use std::error::Error;
use std::fs;
use std::path::Path;
use std::sync::Arc;

use ampstream_case::Case;
use ampstream_conditional::{ConditionalForecaster, ConditionalModel};
use ampstream_forecast::{Device, Forecaster, Model, ModelError};
use ampstream_grid::TimeRange;
use ampstream_runtime::network_checksum;
use ampstream_wind::{WindError, WindModel};

use super::identity::checksum;
use super::training_data::periods_seen;
use super::{SetupError, bad_input, failed};
use crate::Method;

/// What results and checkpoints say of a model.
#[non_exhaustive]
pub struct ModelFacts {
    /// What it is called.
    pub name: String,
    /// The data that it was trained on.
    pub trained_on: String,
    /// The time range of that data, or of the part that is from the case's own place, if any is.
    pub training_period: TimeRange,
    /// The periods of that part.
    seen: Vec<TimeRange>,
    /// What runs it.
    pub runtime: String,
    /// Of its file.
    pub checksum: String,
    /// Of the network in that file, if there is one.
    pub(crate) network: Option<u32>,
}

impl ModelFacts {
    /// Whether it was trained on the case's own place in any of this period.
    pub fn has_seen(&self, period: TimeRange) -> bool {
        self.seen.iter().any(|&seen| period.overlap(seen).is_some())
    }

    /// What tells it from any other model.
    pub(crate) fn signature(&self) -> String {
        format!("{} {}", self.name, self.checksum)
    }
}

/// Applies a model file, or else the built-in model, to a case.
pub(super) fn load(
    path: Option<&Path>,
    device: Device,
    case: &Case,
) -> Result<(Method, ModelFacts), SetupError> {
    match path {
        Some(path) if path.extension().is_some_and(|ending| ending == "json") => {
            conditional(path, case)
                .map_err(|error| bad_input(format!("{}: {error}", path.display())))
        }
        _ => neural(path, device, case).map_err(|error| match error {
            ModelError::Cuda(_) => failed(error),
            _ => bad_input(error),
        }),
    }
}

fn neural(
    path: Option<&Path>,
    device: Device,
    case: &Case,
) -> Result<(Method, ModelFacts), ModelError> {
    let model = match path {
        Some(path) => Model::from_file(path, device)?,
        None => Model::shipped(device)?,
    };
    let card = model.card();
    let places: Vec<_> = case.grid.buses.iter().filter_map(|bus| bus.position).collect();
    let seen = periods_seen(model.bytes(), "ampstream", &case.name, &places)
        .map_err(|reason| ModelError::Refused { model: card.name.clone(), reason })?;
    let whole = |a: TimeRange, b: TimeRange| TimeRange {
        start: a.start.min(b.start),
        end: a.end.max(b.end),
    };
    let facts = ModelFacts {
        name: card.name.clone(),
        trained_on: card.trained_on.clone(),
        training_period: seen.iter().copied().reduce(whole).unwrap_or(card.training_period),
        seen,
        runtime: model.runtime().to_owned(),
        checksum: checksum(model.bytes()),
        network: network_checksum(model.bytes()),
    };
    let forecaster = Forecaster::new(&case.grid, &case.calendar, Arc::new(model))?;
    Ok((Method::Neural(Arc::new(forecaster)), facts))
}

fn conditional(path: &Path, case: &Case) -> Result<(Method, ModelFacts), Box<dyn Error>> {
    let json = fs::read(path)?;
    let model = ConditionalModel::from_json(&json)?;
    let forecaster = ConditionalForecaster::new(&case.grid, &case.calendar, &model)?;
    let facts = ModelFacts {
        name: "conditional quantiles".into(),
        trained_on: model.trained_on,
        training_period: model.training_period,
        // It fits no lines but those that it was trained on.
        seen: vec![model.training_period],
        runtime: "ampstream".into(),
        checksum: checksum(&json),
        network: None,
    };
    Ok((Method::Conditional(Arc::new(forecaster)), facts))
}

/// Loads a wind model's file, or else the built-in one.
pub(super) fn load_wind(
    path: Option<&Path>,
    device: Device,
    case: &Case,
) -> Result<(Arc<WindModel>, ModelFacts), SetupError> {
    let model = match path {
        Some(path) => WindModel::from_file(path, device),
        None => WindModel::shipped(device),
    };
    let model = model.map_err(|error| match error {
        WindError::Cuda(_) => failed(error),
        _ => bad_input(error),
    })?;
    let card = model.card();
    let places: Vec<_> = case.grid.stations.iter().map(|station| station.position).collect();
    let facts = ModelFacts {
        name: card.name.clone(),
        trained_on: card.trained_on.clone(),
        training_period: card.training_period,
        seen: periods_seen(model.bytes(), "ampstream-wind", &case.name, &places)
            .map_err(bad_input)?,
        runtime: model.runtime().to_owned(),
        checksum: checksum(model.bytes()),
        network: network_checksum(model.bytes()),
    };
    Ok((Arc::new(model), facts))
}
