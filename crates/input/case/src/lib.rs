//! Reads and checks a case: a folder with `case.toml` and tables in CSV, Parquet or Excel files.
//!
//! [`Case::open`] reads the grid, [`Case::survey`] checks the series, and [`Case::records`]
//! streams them in time order. The format is described in `docs/cases.md`.
//! [`Table`] reads any other such file by the same rules.

mod advice;
mod assets;
mod folder;
mod identifier;
mod limits;
mod offshore;
mod problems;
mod reader;
mod series;
mod settings;
mod table;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

#[doc(inline)]
pub use ampstream_grid::spelling::Names;
use ampstream_grid::{AnySeries, Calendar, Grid, SeriesSet};

pub use crate::assets::read_conductors;
use crate::folder::Folder;
pub use crate::identifier::identifier_fault;
pub use crate::problems::{Problems, listed, quoted};
pub use crate::series::{Records, Survey, TableSurvey};
pub use crate::settings::{Extras, Settings};
pub use crate::table::{Table, inert};

/// A grid with its settings, and the folder that holds its series.
///
/// ```
/// use ampstream_case::Case;
///
/// let folder = tempfile::tempdir()?;
/// let write = |name, text| std::fs::write(folder.path().join(name), text);
/// write("case.toml", "format = 1\nname = 'pair'\ntime_zone = 'Europe/Oslo'")?;
/// write("buses.csv", "bus\nnorth\nsouth")?;
/// write("lines.csv", "line,from_bus,to_bus,x_pu,static_mva\ntie,north,south,0.1,400")?;
/// write("ratings.csv", "Time;Tie\n01.07.2024 14:00;512,5")?;
///
/// let case = Case::open(folder.path())?;
/// let survey = case.survey()?;
/// let records = case.records(&survey)?.collect::<Result<Vec<_>, _>>()?;
/// assert_eq!(records[0].time.to_string(), "2024-07-01T12:00:00Z");
/// assert_eq!(records[0].values, [(0, 512.5)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Case {
    /// Its name in `case.toml`.
    pub name: String,
    /// Where its files are.
    pub folder: PathBuf,
    /// Its assets.
    pub grid: Grid,
    /// Its time zone and interval length.
    pub calendar: Calendar,
    /// The rest of `case.toml`.
    pub settings: Settings,
    /// What is allowed in the folder and the asset tables, but probably not meant.
    pub warnings: Vec<String>,
}

impl Case {
    /// Reads `case.toml` and the asset tables. The series are left untouched.
    pub fn open(folder: &Path) -> Result<Self, Problems> {
        let files = Folder::list(folder)?;
        let mut problems = Problems::default();
        let manifest = problems.absorb(settings::read(&files.manifest()?));
        let assets = problems.absorb(assets::read(&files));
        let (Some(manifest), Some((grid, mut warnings))) = (manifest, assets) else {
            return Err(problems);
        };
        warnings.extend(files.lookalikes());
        warnings.extend(advice::on_grid(&grid));
        let settings::Manifest { name, calendar, settings, .. } = manifest;
        Ok(Self { name, folder: folder.to_owned(), grid, calendar, settings, warnings })
    }

    /// Reads what the folder says beyond the fields of a `Case`.
    pub fn extras(&self) -> Result<Extras, Problems> {
        let files = Folder::list(&self.folder)?;
        let mut extras = settings::read(&files.manifest()?)?.extras;
        extras.risk.weather_model_stations = assets::weather_model_stations(&files)?;
        Ok(extras)
    }

    /// Checks every series table from end to end, and says what each of a
    /// [`Series`](ampstream_grid::Series) holds.
    pub fn survey(&self) -> Result<Survey, Problems> {
        self.survey_on(NonZeroUsize::MIN)
    }

    /// The same, with so many threads that each take a table at a time.
    pub fn survey_on(&self, threads: NonZeroUsize) -> Result<Survey, Problems> {
        self.survey_all(threads).map(Survey::convert)
    }

    /// The same, with the tables of all series.
    pub fn survey_all(&self, threads: NonZeroUsize) -> Result<Survey<AnySeries>, Problems> {
        let mut survey = Survey::of(self, threads)?;
        survey.warnings.extend(advice::on_series(&self.grid, &survey.tables));
        Ok(survey)
    }

    /// Streams the records of all surveyed tables, in the order in which they were made.
    pub fn records<S: SeriesSet>(&self, survey: &Survey<S>) -> Result<Records<S>, Problems> {
        Records::of(self, survey)
    }

    /// The file that holds one of its tables, such as `stations`, if there is one.
    pub fn table_file(&self, table: &str) -> Result<Option<PathBuf>, Problems> {
        Ok(Folder::list(&self.folder)?.table(table)?.map(|file| file.path))
    }
}
