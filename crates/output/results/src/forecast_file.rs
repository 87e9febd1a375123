//! A table of forecasts on its own, outside a result folder.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use ampstream_grid::{Grid, Quantile, RatingForecast, Time};
use anyhow::Context;
use parquet::arrow::ArrowWriter;

use crate::files::parquet_writer;
use crate::outputs::{Ids, forecasts};

/// A file like `forecasts.parquet`. It is removed unless it is closed.
pub struct ForecastFile {
    path: PathBuf,
    ids: Ids,
    writer: ArrowWriter<File>,
    is_complete: bool,
}

impl ForecastFile {
    /// Makes the file, for the forecasts of a grid's lines.
    pub fn create(path: &Path, grid: &Grid) -> anyhow::Result<Self> {
        let (ids, issued) = (Ids::new(grid), Time::default());
        let any = RatingForecast {
            issued,
            hours: 1,
            mva: vec![[0.0; Quantile::COUNT]; grid.lines.len()],
        };
        let schema = forecasts::hour(&ids, &any, issued)?.schema();
        let writer = parquet_writer(File::create(path).with_context(|| failed(path))?, schema)?;
        Ok(Self { path: path.to_owned(), ids, writer, is_complete: false })
    }

    /// Writes what a forecast says of the hour or interval at `time`.
    pub fn write(&mut self, forecast: &RatingForecast, time: Time) -> anyhow::Result<()> {
        let rows = forecasts::hour(&self.ids, forecast, time)?;
        self.writer.write(&rows).with_context(|| failed(&self.path))
    }

    /// Completes the file.
    pub fn close(mut self) -> anyhow::Result<()> {
        self.writer.finish().with_context(|| failed(&self.path))?;
        self.is_complete = true;
        Ok(())
    }
}

impl Drop for ForecastFile {
    fn drop(&mut self) {
        if !self.is_complete {
            // The error that led here says more than a failure to tidy up would.
            let _ = fs::remove_file(&self.path);
        }
    }
}

fn failed(path: &Path) -> String {
    format!("cannot write {}", path.display())
}
