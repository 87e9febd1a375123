//! `ampstream score`: any table of forecasts, held against the actual ratings.

mod report;
mod selection;
mod text;
mod tidy;

use std::path::{Path, PathBuf};

use ampstream_case::Case;
use ampstream_results::bad_input;
use ampstream_verify::tables::score;

use self::report::{Grouping, Report};
use self::selection::SelectionArgs;
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    /// The case folder, for the static ratings and the time zone
    case: PathBuf,
    /// A result folder, or a table of forecasts: CSV or Parquet, a file or a folder of parts
    forecasts: PathBuf,
    /// The actual ratings [default: those of the result folder, or else of the case]
    #[arg(long, value_name = "TABLE")]
    ratings: Option<PathBuf>,
    #[command(flatten)]
    selection: SelectionArgs,
    /// Also score each lead or each line; repeat it for both
    #[arg(long, value_name = "GROUP", value_delimiter = ',')]
    by: Vec<Grouping>,
    /// How to print the scores
    #[arg(long, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Csv,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let case = Case::open(&args.case).map_err(bad_input)?;
    let selection = args.selection.resolve(&case.calendar)?;
    let (forecasts, ratings) = args.tables(&case)?;

    let scored = score(&case, &forecasts, &ratings, &selection).map_err(bad_input)?;
    let notes = text::notes(&scored.rows);
    let verification = scored.verification.as_ref().ok_or_else(|| {
        let (forecasts, ratings) = (forecasts.display(), ratings.display());
        let cause = format!("nothing in {forecasts} can be scored against {ratings}");
        bad_input([vec![cause], notes.clone()].concat().join("\n  "))
    })?;
    let report = Report::new(&case, [&forecasts, &ratings], &scored, verification, &args.by);
    let printed = match args.format {
        Format::Text => report.to_string(),
        Format::Json => serde_json::to_string_pretty(&report)?,
        Format::Csv => {
            notes.iter().for_each(|note| tracing::info!("{note}"));
            tidy::csv(&report)?
        }
    };
    Ok(terminal::print(printed.trim_end())?)
}

impl Args {
    /// Where the forecasts and the actual ratings are.
    fn tables(&self, case: &Case) -> anyhow::Result<(PathBuf, PathBuf)> {
        let forecasts = table_in(&self.forecasts, "forecasts");
        let given = self.ratings.clone().map(|path| table_in(&path, "ratings").unwrap_or(path));
        let ratings = match given.or_else(|| table_in(&self.forecasts, "ratings")) {
            Some(ratings) => ratings,
            None => case.table_file("ratings").map_err(bad_input)?.ok_or_else(|| {
                bad_input(
                    "the case has no ratings table to score against: give --ratings, such as the \
                     result folder of a replay",
                )
            })?,
        };
        Ok((forecasts.unwrap_or_else(|| self.forecasts.clone()), ratings))
    }
}

/// The table of this name, if `folder` is one that holds it.
fn table_in(folder: &Path, name: &str) -> Option<PathBuf> {
    let paths = ["parquet", "csv"].map(|extension| folder.join(name).with_extension(extension));
    paths.into_iter().find(|path| path.exists())
}
