//! What can go wrong in the library.

use ampstream_case::Problems;
use ampstream_grid::TimeRange;
use ampstream_results::is_bad_input;

type Cause = Box<dyn std::error::Error + Send + Sync>;

/// Why a case could not be replayed, or its results not be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The case's files have faults. Each is listed with its row and column.
    #[error(transparent)]
    Case(#[from] Problems),
    /// The start and the end leave none of the case's intervals.
    #[error("the period holds none of the case's intervals, {observed}")]
    #[non_exhaustive]
    EmptyPeriod {
        /// The time range of the case's observations.
        observed: TimeRange,
    },
    /// Some other input has to be mended, such as a model's file or the result folder.
    #[error(transparent)]
    Input(Cause),
    /// The input is not at fault: a disk is full, say, or a stage has failed.
    #[error(transparent)]
    Failed(Cause),
}

impl Error {
    /// Whether changing the input can mend it. The command line then exits with 2, not 1.
    pub fn is_bad_input(&self) -> bool {
        !matches!(self, Self::Failed(_))
    }

    /// Sorts an error of the inner crates. It is no `From`, to keep `anyhow` out of the interface.
    pub(crate) fn of(error: impl Into<anyhow::Error>) -> Self {
        let error = error.into();
        match error.downcast::<Problems>() {
            Ok(problems) => Self::Case(problems),
            Err(error) if is_bad_input(&error) => Self::Input(error.into()),
            Err(error) => Self::Failed(error.into()),
        }
    }
}
