//! `ampstream conditional`: fits conditional quantiles to a case's past, and forecasts the rest.

use std::path::PathBuf;

use ampstream_case::Case;
use ampstream_conditional::ConditionalModel;
use ampstream_grid::{Quantile, Time};
use ampstream_operators::conditional::History;
use ampstream_results::text::table;
use ampstream_results::{ForecastFile, bad_input, disk};

use super::engine::quantile;
use super::period::boundary;
use crate::terminal;

const MODEL: &str = "conditional.json";
const FORECASTS: &str = "conditional.parquet";

#[derive(clap::Args)]
pub struct Args {
    /// The case folder
    case: PathBuf,
    /// Fit to the time before this, and forecast from it on; a bare date means local midnight
    #[arg(long, value_name = "T")]
    before: String,
    /// The folder for the model and its forecasts
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The quantile at which to print each line's probabilistic static rating
    #[arg(long, value_name = "Q", default_value = "q01", value_parser = quantile)]
    risk: Quantile,
    /// Write the forecast of every hour, not only that of each gate closure
    #[arg(long)]
    hourly_forecasts: bool,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let case = Case::open(&args.case).map_err(bad_input)?;
    let survey = case.survey_all(std::num::NonZeroUsize::MIN).map_err(bad_input)?;
    let before = boundary("--before", Some(&args.before), &case.calendar)?;
    if args.out.join("case.toml").exists() {
        return Err(bad_input(format!("{} is a case: choose another --out", args.out.display())));
    }
    let history = History::new(&case, &survey)?;
    let model = history.fit(before.unwrap_or(Time::PLAUSIBLE.end))?;

    let _lock = disk::lock(&args.out)?;
    disk::replace(&args.out.join(MODEL), &model.to_json(), &args.out)?;
    let mut file = ForecastFile::create(&args.out.join(FORECASTS), &case.grid)?;
    history.forecast(&model, args.hourly_forecasts, |forecast, time| file.write(forecast, time))?;
    file.close()?;

    terminal::print(static_ratings(&case, &model, args.risk))?;
    let (parameters, out) = (model.parameters(), args.out.display());
    tracing::info!("the model, of {parameters} parameters, and its forecasts are in {out}");
    Ok(())
}

fn static_ratings(case: &Case, model: &ConditionalModel, risk: Quantile) -> comfy_table::Table {
    let lines = case.grid.lines.iter().zip(model.probabilistic_static_mva(risk));
    let rows = lines.map(|(line, mva)| {
        let mva = mva.map_or("-".into(), |mva| format!("{mva:.1}"));
        [line.id.clone(), format!("{:.1}", line.static_mva), mva]
    });
    table(["line", "static MVA", &format!("probabilistic static MVA, {risk}")], rows)
}
