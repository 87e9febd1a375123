//! Brings grid files and weather downloads into a case. `docs/cases.md` describes the formats.
//!
//! [`matpower::import`] makes a new case. [`isd_lite::read`] and [`open_meteo::read`] give the
//! weather at [`Site`]s, which an [`Addition`] puts into a case. On bad input nothing is written.

mod addition;
pub mod conditions;
mod input;
pub mod isd_lite;
pub mod matpower;
pub mod open_meteo;
mod output;
mod site;
mod stations;

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

use ampstream_case::Problems;

pub use crate::addition::Addition;
pub use crate::site::Site;

/// Why an import failed.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The input or the case is the user's to mend.
    #[error("{0}")]
    Input(String),
    /// A sound result could not be written.
    #[error("cannot write {}", .0.display())]
    Write(PathBuf, #[source] io::Error),
}

impl Error {
    fn in_file(path: &Path, cause: impl Display) -> Self {
        Self::Input(format!("{}: {cause}", path.display()))
    }

    fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |error| Self::Write(path.to_owned(), error)
    }
}

impl From<Problems> for Error {
    fn from(problems: Problems) -> Self {
        Self::Input(problems.to_string())
    }
}

/// What an import did.
#[derive(Clone, Debug)]
pub struct Report {
    /// What was written, in a sentence.
    pub summary: String,
    /// What was left out, changed or moved on the way.
    pub notes: Vec<String>,
}
