//! The files that hold tables.

use std::fs;
use std::path::{Path, PathBuf};

use strum::EnumString;

use super::Table;
use crate::problems::Problems;

#[derive(Clone, Copy, Debug, EnumString)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Format {
    Csv,
    Parquet,
    Xlsx,
}

impl Format {
    pub fn of_extension(extension: &str) -> Option<Self> {
        extension.to_lowercase().parse().ok()
    }
}

/// The file that holds a table.
#[derive(Clone, Debug)]
pub(crate) struct TableFile {
    pub name: String,
    pub path: PathBuf,
    pub format: Format,
}

impl TableFile {
    /// A file outside a case, which messages name by its path.
    pub fn at(path: &Path) -> Result<Self, Problems> {
        let name = path.display().to_string();
        fs::metadata(path).map_err(|error| Problems::of_file(&name, error))?;
        match path.extension().and_then(|extension| Format::of_extension(extension.to_str()?)) {
            Some(format) => Ok(Self { name, path: path.to_owned(), format }),
            None => {
                Err(Problems::of_file(&name, "a table's name must end in .csv, .parquet or .xlsx"))
            }
        }
    }
}

impl Table {
    /// The files of a table: `path` itself or, if that is a folder, all that it holds, by name.
    ///
    /// Names that start with `.` or `_` are a writer's own bookkeeping, and are left out.
    pub fn parts(path: &Path) -> Result<Vec<PathBuf>, Problems> {
        if !path.is_dir() {
            return Ok(vec![path.to_owned()]);
        }
        let refuse = |cause: String| Problems::of_file(&path.display().to_string(), cause);
        let mut parts = Vec::new();
        for entry in fs::read_dir(path).map_err(|error| refuse(error.to_string()))? {
            let entry = entry.map_err(|error| refuse(error.to_string()))?;
            if !entry.file_name().to_string_lossy().starts_with(['.', '_']) {
                parts.push(entry.path());
            }
        }
        parts.sort();
        if parts.is_empty() { Err(refuse("is a folder without files".into())) } else { Ok(parts) }
    }
}
