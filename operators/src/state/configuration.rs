//! All that shapes the state of the stages.

use ampstream_case::Settings;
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
    /// The name and checksum of the rating model.
    pub model: String,
    /// The same of the wind model, if one is loaded.
    pub wind_model: Option<String>,
    /// The policies that are dispatched.
    pub policies: Vec<Policy>,
    /// The one by which the grid is taken to be run.
    pub operated: Option<Policy>,
}

impl Configuration {
    /// That of a run.
    pub fn of(Setup { case, model, wind_model, engine, .. }: &Setup) -> Self {
        Self {
            grid: case.grid.clone(),
            settings: case.settings.clone(),
            model: model.signature(),
            wind_model: wind_model.as_ref().map(ModelFacts::signature),
            policies: engine.options.policies.clone(),
            operated: engine.options.operated,
        }
    }
}
