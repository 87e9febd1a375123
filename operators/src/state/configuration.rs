//! All that shapes the state of the stages.

use ampstream_case::{Extras, Settings};
use ampstream_dispatch::Policy;
use ampstream_grid::Grid;
use serde::{Deserialize, Serialize};

use crate::setup::{ModelFacts, Setup};

/// The grid, settings, models and policies that a state was kept on.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Configuration {
    /// The assets. Every list in the state follows their order.
    pub grid: Grid,
    /// Those of `case.toml`.
    pub settings: Settings,
    /// What the case says beyond those.
    pub extras: Extras,
    /// The rating model.
    pub model: ModelId,
    /// The wind model, if one is loaded.
    pub wind_model: Option<ModelId>,
    /// The policies that are dispatched.
    pub policies: Vec<Policy>,
    /// The one by which the grid is taken to be run.
    pub operated: Option<Policy>,
}

/// What tells a model from any other.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ModelId {
    pub(super) file: String,
    network: Option<u32>,
}

impl ModelId {
    fn of(model: &ModelFacts) -> Self {
        Self { file: model.signature(), network: model.network }
    }

    /// One of which no more is known than its name and the checksum of its file.
    pub fn of_file(signature: &str) -> Self {
        Self { file: signature.into(), network: None }
    }

    /// Whether both give the same forecasts, whatever their cards say of them.
    pub(super) fn forecasts_like(&self, other: &Self) -> bool {
        self.file == other.file || (self.network.is_some() && self.network == other.network)
    }
}

impl Configuration {
    /// That of a run.
    pub fn of(Setup { case, model, wind_model, engine, .. }: &Setup) -> Self {
        Self {
            grid: case.grid.clone(),
            settings: case.settings.clone(),
            extras: engine.extras.clone(),
            model: ModelId::of(model),
            wind_model: wind_model.as_ref().map(ModelId::of),
            policies: engine.options.policies.clone(),
            operated: engine.options.operated,
        }
    }
}
