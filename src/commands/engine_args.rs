//! The options of every command that runs the dataflow.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use ampstream_forecast::{Device, Model, ModelError};

use crate::failure::bad_input;

/// Few cases have work for more workers than this.
const MOST_WORKERS_BY_DEFAULT: NonZeroUsize = NonZeroUsize::new(4).unwrap();

#[derive(clap::Args)]
pub struct EngineArgs {
    /// Forecast with this ONNX model instead of the built-in one
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// Where the model runs: auto, cpu or cuda
    #[arg(long, default_value_t)]
    device: Device,
    /// Worker threads; the results are the same for any number [default: the cores, up to 4]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=64))]
    workers: Option<u8>,
}

impl EngineArgs {
    pub fn load_model(&self) -> anyhow::Result<Arc<Model>> {
        let model = match &self.model {
            Some(path) => Model::from_file(path, self.device),
            None => Model::shipped(self.device),
        };
        model.map(Arc::new).map_err(|error| match error {
            ModelError::Cuda(_) => error.into(),
            _ => bad_input(error),
        })
    }

    pub fn workers(&self) -> NonZeroUsize {
        let cores = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        self.workers
            .and_then(|n| NonZeroUsize::new(n.into()))
            .unwrap_or(cores.min(MOST_WORKERS_BY_DEFAULT))
    }
}
