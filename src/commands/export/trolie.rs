//! `ampstream export trolie`: rating proposals from a result folder.

use std::path::PathBuf;

use ampstream_report::trolie::{self, Duration};
use ampstream_results::folder::Folder;
use ampstream_results::{bad_input, disk};

#[derive(clap::Args)]
pub struct Args {
    /// The result folder of a replay or run with --issue-ratings
    results: PathBuf,
    /// The folder for forecast.json and realtime.json
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Your name at the server, usually your NERC id
    #[arg(long, value_name = "ID", value_parser = provider)]
    provider: String,
    /// Propose what was known at this time [default: the latest]
    #[arg(long, value_name = "T")]
    at: Option<String>,
    /// The server's name for an emergency duration; repeat it [default: 15=dal, 30=ste, 240=lte]
    #[arg(long = "duration", value_name = "MINUTES=NAME", value_parser = duration)]
    durations: Vec<Duration>,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let folder = Folder::open(&args.results)?;
    let at = args.at.as_deref().map(|text| folder.calendar.parse(text)).transpose();
    let at = at.map_err(|error| bad_input(format!("--at: {error}")))?;
    let proposals = trolie::propose(&folder, &args.provider, at, &args.durations)?;

    let _lock = disk::lock(&args.out)?;
    disk::replace(&args.out.join("forecast.json"), &proposals.forecast, &args.out)?;
    disk::replace(&args.out.join("realtime.json"), &proposals.real_time, &args.out)?;
    tracing::info!(
        "the forecast from {} and the real-time ratings of {} are in {}",
        proposals.issued,
        proposals.closed,
        args.out.display()
    );
    Ok(())
}

fn provider(text: &str) -> Result<String, &'static str> {
    name(text, char::is_ascii_uppercase).ok_or("TROLIE takes 3 to 10 capital letters and hyphens")
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    let (minutes, text) = text.split_once('=').ok_or("expected the like of 15=dal")?;
    let minutes = minutes.parse().ok().filter(|&minutes| minutes <= 1440);
    Ok(Duration {
        duration_minutes: minutes.ok_or("TROLIE takes whole minutes up to 1440")?,
        name: name(text, char::is_ascii_alphabetic)
            .ok_or("TROLIE takes a name of 3 to 10 letters and hyphens")?,
    })
}

fn name(text: &str, is_letter: fn(&char) -> bool) -> Option<String> {
    let fits = (3..=10).contains(&text.len()) && text.chars().all(|c| c == '-' || is_letter(&c));
    fits.then(|| text.to_owned())
}
