//! `ampstream export openmetrics`: a stored run as the gauges that a live one would have shown.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use ampstream_report::openmetrics::Samples;
use ampstream_results::disk;

use crate::commands::stored::StoredArgs;
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    stored: StoredArgs,
    /// The file to write [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// The `job` label, by which the dashboards choose a run [default: replay- and the case's name]
    #[arg(long, value_name = "NAME", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    job: Option<String>,
    /// How many lines, the most congested, have series of their own
    #[arg(long, value_name = "N", default_value_t = 20)]
    metrics_lines: usize,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let (folder, layout) = args.stored.open()?;
    let samples = Samples::read(&folder, &layout, args.metrics_lines)?;

    let job = args.job.clone().unwrap_or_else(|| format!("replay-{}", folder.summary.case));
    match &args.out {
        Some(path) => disk::write_whole(path, |file| samples.write(&job, file))?,
        None => {
            let mut out = BufWriter::new(io::stdout().lock());
            terminal::unless_closed(samples.write(&job, &mut out).and_then(|()| out.flush()))?;
        }
    }
    tracing::info!("exported {} samples, {}, as the job `{job}`", samples.count(), folder.period);
    Ok(())
}
