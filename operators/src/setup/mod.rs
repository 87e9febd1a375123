//! What comes before a [`Dataflow`]: loading the models, building the engine and joining a cluster.

mod choices;
mod cluster;
mod identity;
mod models;
mod training_data;

use std::fmt::Display;
use std::num::NonZeroUsize;
use std::sync::Arc;

use ampstream_case::Case;
use ampstream_dispatch::Policy;

use self::identity::{Identity, checksum};
use crate::{Dataflow, Engine, Options, Workers};

pub use self::choices::Choices;
pub use self::cluster::{Cluster, Lifelines};
pub use self::models::ModelFacts;

/// Why a run could not be set up, or lost a process of its cluster.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SetupError {
    /// The user can mend it by changing the case, a model or an option.
    #[error("{0}")]
    BadInput(String),
    /// The machine or the network has failed.
    #[error("{0}")]
    Failed(String),
}

pub(crate) fn bad_input(cause: impl Display) -> SetupError {
    SetupError::BadInput(cause.to_string())
}

pub(crate) fn failed(cause: impl Display) -> SetupError {
    SetupError::Failed(cause.to_string())
}

/// A case, with its model and its stages.
pub struct Setup {
    /// The case.
    pub case: Case,
    /// The model that forecasts its ratings.
    pub model: ModelFacts,
    /// The model that forecasts its offshore wind, if one is loaded.
    pub wind_model: Option<ModelFacts>,
    /// Its stages.
    pub engine: Arc<Engine>,
    threads: NonZeroUsize,
}

impl Setup {
    /// Call it before any thread is started, since loading ONNX Runtime may set the environment.
    pub fn new(case: Case, choices: &Choices, options: Options) -> Result<Self, SetupError> {
        let (method, model) = models::load(choices.model.as_deref(), choices.device, &case)?;
        let wind = (!case.grid.cables.is_empty() || choices.wind_model.is_some())
            .then(|| models::load_wind(choices.wind_model.as_deref(), choices.device, &case));
        let (wind, wind_model) = wind.transpose()?.unzip();
        let extras = case.extras().map_err(bad_input)?;
        let engine = Engine::with_extras(&case, extras, method, wind.as_ref(), options)
            .map_err(bad_input)?;
        for warning in case.warnings.iter().chain(&engine.rater.warnings()) {
            tracing::warn!("{warning}");
        }
        let has_margin = engine.extras.risk.risk.share().is_some() && !case.grid.lines.is_empty();
        if has_margin && !case.grid.stations.is_empty() && !engine.assessor.learns() {
            tracing::warn!(
                "too few stations measure the weather to learn a margin from, so a span without \
                 a station of its own has the shipped prior"
            );
        }
        Ok(Self { case, model, wind_model, engine: Arc::new(engine), threads: choices.threads() })
    }

    /// What a process says first of how it differs from another.
    fn identity(&self) -> Result<Identity, SetupError> {
        let Self { case, model, wind_model, engine, .. } = self;
        let policies: Vec<_> = engine.options.policies.iter().map(Policy::to_string).collect();
        Ok(Identity::default()
            .with("grid", checksum(&postcard::to_stdvec(&case.grid).map_err(failed)?))
            .with("model", model.signature())
            .with("wind model", wind_model.as_ref().map_or("none".into(), ModelFacts::signature))
            .with(
                "cable ladder",
                serde_json::to_string(&case.settings.cables.ladder).map_err(failed)?,
            )
            .with("calibration", if engine.options.uncalibrated { "off" } else { "on" })
            .with("time zone", &case.settings.time_zone)
            .with("step", format!("{} minutes", case.settings.step_minutes))
            .with("gate closure", format!("{} h", case.settings.gate_closure_h))
            .with("set of policies", policies.join(" ")))
    }

    /// This process's workers, once any other processes have come and agree on everything.
    pub fn workers(&self, cluster: Option<&Cluster>) -> Result<(Workers, Lifelines), SetupError> {
        let Some(cluster) = cluster else {
            return Ok((Workers::threads(self.threads), Lifelines::default()));
        };
        let identity = (self.identity()?)
            .with("ampstream version", env!("CARGO_PKG_VERSION"))
            .with("number of workers", self.threads)
            .with(
                "case.toml",
                checksum(
                    &serde_json::to_vec(&(&self.case.settings, &self.engine.extras))
                        .map_err(failed)?,
                ),
            )
            .with("set of options", checksum(format!("{:?}", self.engine.options).as_bytes()));
        let (sockets, lifelines) = cluster.connect(&identity)?;
        Ok((Workers { sockets, ..Workers::threads(self.threads) }, lifelines))
    }

    /// Computes for the first process of a cluster, until that ends.
    pub fn follow(&self, cluster: &Cluster) -> Result<(), SetupError> {
        let (workers, lifelines) = self.workers(Some(cluster))?;
        Dataflow::follow(self.engine.clone(), workers).map_err(failed)?;
        lifelines.say_goodbye();
        Ok(())
    }
}
