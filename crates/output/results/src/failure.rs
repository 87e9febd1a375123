//! Tells the errors that the user can mend from all others.

use std::fmt::Display;

use ampstream_operators::setup::SetupError;

/// An error that the user can mend by changing the input or the command line.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct BadInput(String);

/// Marks an error as the user's to mend. It fits `map_err`.
pub fn bad_input(cause: impl Display) -> anyhow::Error {
    BadInput(cause.to_string()).into()
}

/// Whether an error is the user's to mend.
pub fn is_bad_input(error: &anyhow::Error) -> bool {
    error.is::<BadInput>() || matches!(error.downcast_ref(), Some(SetupError::BadInput(_)))
}
