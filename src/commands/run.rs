//! `ampstream run`: the dataflow, fed from Kafka.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use ampstream_case::Case;
use ampstream_live::{Config, Run};
use ampstream_operators::setup::Cluster;
use ampstream_results::bad_input;
use ampstream_stream::Output;
use anyhow::anyhow;
use signal_hook::consts::{SIGINT, SIGTERM};

use super::engine::{ClusterArgs, EngineArgs, IssueArgs, PolicyArgs};
use super::kafka::KafkaArgs;
use super::period::boundary;
use crate::{failure, terminal};

/// How long a follower that is told to stop waits for the first process to end the run.
const FOLLOWER_GRACE: Duration = Duration::from_secs(8);

#[derive(clap::Args)]
#[command(mut_arg("policies", |policies| policies.default_values(["cost-optimal", "static"])))]
pub struct Args {
    /// The case folder, for its assets and settings
    case: PathBuf,
    #[command(flatten)]
    kafka: KafkaArgs,
    /// The folder for checkpoints; a run resumes from the last one in it
    #[arg(long, value_name = "DIR")]
    state: PathBuf,
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Start a new run at this whole hour, not at that of the earliest observation
    #[arg(long, value_name = "T")]
    from: Option<String>,
    /// Exit once all intervals before this time are written
    #[arg(long, value_name = "T")]
    until: Option<String>,
    #[command(flatten)]
    policies: PolicyArgs,
    #[command(flatten)]
    issue: IssueArgs,
    /// The output topics to write [default: all]
    #[arg(long, value_name = "NAME,NAME...", value_delimiter = ',')]
    outputs: Option<Vec<Output>>,
    /// How far out of order readings may come; each interval closes this much later
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u32).range(..=2880))]
    lateness_minutes: u32,
    /// How long a closed interval takes corrections
    #[arg(long, value_name = "N", default_value_t = 24)]
    revision_hours: u32,
    /// How long a partition must be still before it stops holding up the others
    #[arg(long, value_name = "S", default_value = "5", value_parser = seconds)]
    idle_seconds: Duration,
    /// The longest that new input waits for a checkpoint
    #[arg(long, value_name = "S", default_value = "5", value_parser = seconds)]
    checkpoint_seconds: Duration,
    /// Where to serve /metrics, /healthz and /readyz [default: 127.0.0.1:9464]
    #[arg(long, value_name = "ADDR")]
    listen: Option<String>,
    /// The most lines that have metrics of their own
    #[arg(long, value_name = "N", default_value_t = 500)]
    metrics_lines: usize,
    #[command(flatten)]
    engine: EngineArgs,
    #[command(flatten)]
    cluster: ClusterArgs,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let stop = catch_signals()?;
    let case = Case::open(&args.case).map_err(bad_input)?;
    let cluster = args.cluster.cluster();
    let config = Config {
        choices: args.engine.choices(&args.policies, &args.issue),
        cluster: cluster.clone(),
        state: args.state.clone(),
        out: args.out.clone(),
        from: boundary("--from", args.from.as_deref(), &case.calendar)?,
        until: boundary("--until", args.until.as_deref(), &case.calendar)?,
        outputs: args.outputs.clone().unwrap_or(Output::ALL.into()),
        lateness_minutes: args.lateness_minutes,
        revision_hours: args.revision_hours,
        idle: args.idle_seconds,
        checkpoint_gap: args.checkpoint_seconds,
        listen: args.listen.clone(),
        metrics_lines: args.metrics_lines,
    };
    let run = Run::new(case, config)?;
    if let Some(cluster) = cluster.filter(Cluster::is_follower) {
        std::thread::spawn(move || leave_when_told(&stop));
        return run.follow(&cluster);
    }
    let summary = run.lead(&args.kafka.connection()?, stop)?;
    Ok(summary.map_or(Ok(()), terminal::print)?)
}

/// From here on, SIGTERM and SIGINT set the flag. A second signal ends the process.
fn catch_signals() -> std::io::Result<Arc<AtomicBool>> {
    let stop = Arc::<AtomicBool>::default();
    for signal in [SIGTERM, SIGINT] {
        signal_hook::flag::register_conditional_shutdown(signal, 1, stop.clone())?;
        signal_hook::flag::register(signal, stop.clone())?;
    }
    Ok(stop)
}

/// When a whole cluster is told to stop, its first process needs the others for a last checkpoint.
fn leave_when_told(stop: &AtomicBool) {
    while !stop.load(Relaxed) {
        std::thread::sleep(Duration::from_millis(200));
    }
    std::thread::sleep(FOLLOWER_GRACE);
    failure::exit(&anyhow!(
        "told to stop, but process 0 goes on; stop that one to end a cluster cleanly"
    ));
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds")
}
