//! `ampstream opf`: one DC optimal power flow on a MATPOWER file.

mod report;
mod text;

use std::path::PathBuf;

use ampstream_import::matpower;
use ampstream_results::bad_input;
use serde::Serialize;

use self::report::Report;
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    /// The .m file, gzipped or not
    file: PathBuf,
    /// The convention that turns impedances into susceptances
    #[arg(long, value_name = "MODEL", default_value = "matpower")]
    dc_model: DcModel,
    /// Print JSON, with every output, flow and nodal price
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum DcModel {
    /// 1/(x·tap), with phase shifts
    Matpower,
    /// x/(r² + x²), without taps or shifts, as in the results that pglib-opf publishes
    Powermodels,
}

impl From<DcModel> for matpower::DcModel {
    fn from(model: DcModel) -> Self {
        match model {
            DcModel::Matpower => Self::Matpower,
            DcModel::Powermodels => Self::Powermodels,
        }
    }
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let (network, notes) =
        matpower::network(&args.file, args.dc_model.into()).map_err(bad_input)?;
    notes.iter().for_each(|note| tracing::info!("{note}"));
    let outcome = network.solve();
    let report = Report::new(&network, outcome.as_ref(), args.dc_model, notes);
    match (args.json, &report.optimum) {
        (true, _) => terminal::print(serde_json::to_string_pretty(&report)?)?,
        (false, Some(optimum)) => terminal::print(optimum)?,
        (false, None) => {}
    }
    outcome?;
    Ok(())
}
