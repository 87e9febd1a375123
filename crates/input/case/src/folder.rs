//! Which files of a case folder hold which table.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use ampstream_grid::AnySeries;
use ampstream_grid::spelling::resembling;

use crate::problems::{Problems, quoted};
use crate::settings::MANIFEST;
use crate::table::{Format, TableFile};

const ASSET_TABLES: [&str; 10] = [
    "buses",
    "lines",
    "generators",
    "stations",
    "conductors",
    "spans",
    "cables",
    "cable_layers",
    "farms",
    "power_curves",
];

/// Every table of a case. One whose name extends another's comes after it.
static TABLES: LazyLock<Vec<String>> = LazyLock::new(|| {
    let observations = AnySeries::ALL.map(|series| series.table(false));
    let forecasts = AnySeries::ALL.into_iter().filter(|s| s.has_forecast()).map(|s| s.table(true));
    let assets = ASSET_TABLES.into_iter().map(String::from);
    assets.chain(observations).chain(["prices".into()]).chain(forecasts).collect()
});

fn tables() -> impl DoubleEndedIterator<Item = &'static str> {
    TABLES.iter().map(String::as_str)
}

/// The listing of a case folder.
pub(crate) struct Folder {
    path: PathBuf,
    names: Vec<String>,
}

impl Folder {
    pub fn list(path: &Path) -> Result<Self, Problems> {
        let entries = fs::read_dir(path).map_err(|error| {
            let cause = format!("a case is a folder, and this cannot be read as one: {error}");
            Problems::of_file(&path.display().to_string(), cause)
        })?;
        let mut names: Vec<_> =
            entries.flatten().filter_map(|entry| entry.file_name().into_string().ok()).collect();
        names.sort();
        Ok(Self { path: path.to_owned(), names })
    }

    /// The path of `case.toml`.
    pub fn manifest(&self) -> Result<PathBuf, Problems> {
        let path = self.path.join(MANIFEST);
        if path.is_file() {
            return Ok(path);
        }
        let cause = "not found; it gives the case's `format = 1`, `name` and `time_zone`";
        Err(Problems::of_file(&path.display().to_string(), cause))
    }

    /// The file that holds a table, if there is one.
    pub fn table(&self, table: &str) -> Result<Option<TableFile>, Problems> {
        let mut files = self.names.iter().filter_map(|name| {
            let (_, format) = identify(name).filter(|&(found, _)| found == table)?;
            Some(TableFile { name: name.clone(), path: self.path.join(name), format })
        });
        match (files.next(), files.next()) {
            (Some(file), Some(other)) => {
                let cause = format!("{} holds the same table: keep one of the two", other.name);
                Err(Problems::of_file(&file.name, cause))
            }
            (Some(file), None) if !file.path.is_file() => {
                Err(Problems::of_file(&file.name, "a table is a single file, and this is not one"))
            }
            (file, _) => Ok(file),
        }
    }

    /// The file of a table that every case has.
    pub fn required_table(&self, table: &str) -> Result<TableFile, Problems> {
        self.table(table)?.ok_or_else(|| {
            let near = self.unread().find(|&(_, meant)| meant == table);
            let hint = near.map(|(name, _)| format!(" ({} is not read)", quoted(name)));
            let cause =
                format!("not found, nor is {table}.parquet or .xlsx{}", hint.unwrap_or_default());
            Problems::of_file(&format!("{table}.csv"), cause)
        })
    }

    /// A warning for each file that is not read, but looks as if it was meant to be.
    pub fn lookalikes(&self) -> impl Iterator<Item = String> {
        self.unread().map(|(name, table)| {
            format!(
                "{} is not read: is it meant to be {table}.csv, .parquet or .xlsx?",
                quoted(name)
            )
        })
    }

    fn unread(&self) -> impl Iterator<Item = (&str, &'static str)> {
        self.names.iter().filter(|name| identify(name).is_none()).filter_map(|name| {
            let stem = name.split('.').next()?.to_lowercase();
            let extended = || tables().rfind(|table| stem.starts_with(table));
            let singular = || (stem == "bus").then_some("buses");
            Some((name.as_str(), resembling(&stem, tables()).or_else(extended).or_else(singular)?))
        })
    }
}

fn identify(file_name: &str) -> Option<(&'static str, Format)> {
    let (stem, extension) = file_name.rsplit_once('.')?;
    let table = tables().find(|table| table.eq_ignore_ascii_case(stem))?;
    Some((table, Format::of_extension(extension)?))
}
