//! What can go wrong with a wind model.

use std::io;
use std::path::PathBuf;

/// Why a wind model could not be loaded or run.
#[derive(Debug, thiserror::Error)]
pub enum WindError {
    /// The file cannot be read.
    #[error("cannot read the wind model {}: {cause}", path.display())]
    Read {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The file is damaged, foreign or of a newer format.
    #[error("cannot use the wind model {model}: {reason}")]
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
    #[error("the wind model failed: {0}")]
    Run(String),
}
