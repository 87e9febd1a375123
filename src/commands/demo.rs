//! `ampstream demo`: a synthetic case, replayed.

use std::path::{Path, PathBuf};

use ampstream_case::Case;
use ampstream_results::bad_input;
use ampstream_synthetic::{Spec, write_case};
use anyhow::Context;

use super::engine::{EngineArgs, PolicyArgs};
use super::stored::StoredArgs;
use super::{replay, report};
use crate::terminal;

const POLICIES: [&str; 5] = ["static", "q05", "cost-optimal", "true-rating", "oracle"];

#[derive(clap::Args)]
pub struct Args {
    /// Keep the results and their report in this folder, and the case in its `case` folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Write the case, and do not replay it
    #[arg(long, requires = "out")]
    case_only: bool,
    /// The size of the grid
    #[arg(long, value_name = "N", default_value_t = Spec::default().buses)]
    buses: usize,
    /// The days to generate
    #[arg(long, value_name = "N", default_value_t = Spec::default().days)]
    days: u32,
    /// The same seed gives the same grid and weather
    #[arg(long, value_name = "N", default_value_t = Spec::default().seed)]
    seed: u64,
    #[command(flatten)]
    engine: EngineArgs,
}

pub fn run(Args { out, case_only, buses, days, seed, engine }: Args) -> anyhow::Result<()> {
    let scratch;
    let folder = match &out {
        Some(folder) => folder,
        None => {
            scratch = tempfile::tempdir().context("cannot make a temporary folder")?;
            scratch.path()
        }
    };
    let case = folder.join("case");
    refuse_a_real_case(&case)?;
    write_case(&Spec { buses, days, seed }, &case).map_err(bad_input)?;
    if case_only {
        tracing::info!("the case is in {}", case.display());
        return Ok(());
    }

    let policies = POLICIES.iter().map(|name| name.parse()).collect::<Result<_, _>>()?;
    let replay = replay::Args {
        case,
        out: folder.into(),
        period: Default::default(),
        cluster: Default::default(),
        policies: PolicyArgs { policies },
        issue: Default::default(),
        engine,
    };
    replay::replay(&replay)?.map(|results| terminal::print(results.summary())).transpose()?;
    let Some(results) = out else {
        tracing::info!("add --out DIR to keep the case and its results, and to get a report");
        return Ok(());
    };
    tracing::info!("the case and its results are in {}", results.display());
    report::run(&report::Args { stored: StoredArgs { results, case: None }, lines: Vec::new() })
}

fn refuse_a_real_case(folder: &Path) -> anyhow::Result<()> {
    let holds_files = folder.read_dir().is_ok_and(|mut files| files.next().is_some());
    if holds_files && !Case::open(folder).is_ok_and(|case| case.settings.synthetic) {
        return Err(bad_input(format!(
            "{} holds files that are no synthetic case: choose another --out",
            folder.display()
        )));
    }
    Ok(())
}
