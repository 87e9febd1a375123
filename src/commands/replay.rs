//! `ampstream replay`: the dataflow, fed from a case's files.

use std::path::PathBuf;

use ampstream::{Case, Error, Progress, Replay, Results};
use ampstream_operators::setup::Cluster;
use ampstream_results::{REPORT, bad_input};

use super::engine::{ClusterArgs, EngineArgs, IssueArgs, PolicyArgs};
use super::period::{PeriodArgs, none_selected};
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    /// The case folder
    pub case: PathBuf,
    /// The folder for the results; those of an earlier replay there are replaced
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    #[command(flatten)]
    pub period: PeriodArgs,
    #[command(flatten)]
    pub policies: PolicyArgs,
    #[command(flatten)]
    pub issue: IssueArgs,
    #[command(flatten)]
    pub engine: EngineArgs,
    #[command(flatten)]
    pub cluster: ClusterArgs,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    if let Some(results) = replay(args)? {
        terminal::print(results.summary())?;
        tracing::info!("the results are in {}", args.out.display());
        if args.out.join(REPORT).exists() {
            tracing::warn!(
                "its {REPORT} is of earlier results, until `ampstream report` renews it"
            );
        }
    }
    Ok(())
}

/// Returns the results, unless another process of the cluster has written them.
pub fn replay(args: &Args) -> anyhow::Result<Option<Results>> {
    let case = Case::open(&args.case).map_err(bad_input)?;
    let (period, calendar) = (args.period.between(&case.calendar)?, case.calendar.clone());
    let bar = terminal::progress_bar(0);
    let replay = Replay::new(case)
        .choices(args.engine.choices(&args.policies, &args.issue))
        .start(period.start)
        .end(period.end)
        .on_progress(|Progress { time, done, total, .. }| {
            bar.set_length(total);
            bar.set_message(calendar.local(time).date().to_string());
            bar.set_position(done);
        });
    let cluster = args.cluster.cluster();
    let results = match cluster.clone().filter(Cluster::is_follower) {
        Some(cluster) => replay.follow(&cluster).map(|()| None),
        None => replay.cluster(cluster).run(&args.out).map(Some),
    };
    bar.finish_and_clear();
    results.map_err(|error| match error {
        Error::EmptyPeriod { observed, .. } => none_selected(observed),
        error if error.is_bad_input() => bad_input(format!("{:#}", anyhow::Error::from(error))),
        error => error.into(),
    })
}
