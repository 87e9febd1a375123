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
use super::{SetupError, bad_input, failed};
use crate::Method;

/// What results and checkpoints say of a model.
#[non_exhaustive]
pub struct ModelFacts {
    /// What it is called.
    pub name: String,
    /// The data that it was trained on.
    pub trained_on: String,
    /// The time range of that data.
    pub training_period: TimeRange,
    /// What runs it.
    pub runtime: String,
    /// Of its file.
    pub checksum: String,
    /// Of the network in that file, if there is one.
    pub(crate) network: Option<u32>,
}

impl ModelFacts {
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
    let facts = ModelFacts {
        name: card.name.clone(),
        trained_on: card.trained_on.clone(),
        training_period: card.training_period,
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
    let facts = ModelFacts {
        name: card.name.clone(),
        trained_on: card.trained_on.clone(),
        training_period: card.training_period,
        runtime: model.runtime().to_owned(),
        checksum: checksum(model.bytes()),
        network: network_checksum(model.bytes()),
    };
    Ok((Arc::new(model), facts))
}
