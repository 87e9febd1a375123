//! The state of the stages: how it is saved, and how it follows a change of the case.
//!
//! Each stage is described once, as a `Stage`. A [`Snapshot`](crate::Snapshot) holds its state by
//! line, cable, farm or policy where it divides so, and otherwise as one entry whose lists follow
//! the grid of the [`Configuration`] that is saved beside it. An [`Edit`] pairs the assets of that
//! grid with today's by their identifiers.
//!
//! This module serves ampstream's own commands, and may change in any release.

mod configuration;
mod differences;
mod edit;
mod encoding;
mod filing;
mod restore;
mod snapshot;
mod stage;
mod warm_up;

pub use configuration::{Configuration, ModelId};
pub use edit::Edit;
pub use encoding::{Saved, decode, encode};
pub(crate) use filing::States;
pub use snapshot::Snapshot;
pub(crate) use stage::{Listed, Stage};

/// Why a saved state cannot be resumed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StateError {
    /// It holds something that this release has no place for.
    #[error("it holds {0}, which this ampstream does not know")]
    Unknown(String),
    /// It does not have the shape that its version promises.
    #[error("the state of `{name}` is unreadable: {cause}")]
    Unreadable {
        /// The stage or part.
        name: String,
        /// What is wrong with it.
        cause: String,
    },
    /// The case has changed in a way that no state can follow.
    #[error("it is from {0}")]
    Incompatible(String),
}

/// Something that an operator must be told when a run resumes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Notice {
    /// What it is about: a table of the case, `settings`, `policies`, `model` or `state`.
    pub subject: &'static str,
    /// What has changed, as a sentence without its full stop.
    pub text: String,
}

impl Notice {
    fn of_state(text: String) -> Self {
        Self { subject: "state", text }
    }
}

/// Identifiers as a message shows them.
fn listed(names: impl IntoIterator<Item: AsRef<str>>) -> String {
    let names = names.into_iter().map(|name| ampstream_grid::quoted(name.as_ref()));
    names.collect::<Vec<_>>().join(", ")
}
