//! What can go wrong with a model.

use std::io;
use std::path::PathBuf;

use ampstream_grid::Time;

/// Why a model could not be loaded or run.
#[derive(Debug, thiserror::Error)]
pub enum ModelError {
    /// The file cannot be read.
    #[error("cannot read the model {}: {cause}", path.display())]
    Read {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The file is damaged, foreign, of a newer format, or made for another grid.
    #[error("cannot use the model {model}: {reason}")]
    Refused {
        /// The file, or the model's name.
        model: String,
        /// What is wrong with it.
        reason: String,
    },
    /// CUDA was asked for, and does not work here.
    #[error("cannot run on CUDA: {0}")]
    Cuda(String),
    /// A model that loaded has failed on an input.
    #[error("the forecast model failed: {0}")]
    Run(String),
    /// An hour was skipped or repeated.
    #[error("the forecast has reached {reached} and cannot go on from {asked}")]
    OutOfOrder {
        /// The end of the last hour advanced.
        reached: Time,
        /// The time that was given.
        asked: Time,
    },
}
