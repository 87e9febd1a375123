//! `ampstream publish`: plays a case's files into Kafka.

use std::path::PathBuf;

use ampstream_case::Case;
use ampstream_live::Playback;
use ampstream_results::bad_input;

use super::kafka::KafkaArgs;
use super::period::PeriodArgs;
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    /// The case folder
    case: PathBuf,
    #[command(flatten)]
    kafka: KafkaArgs,
    #[command(flatten)]
    period: PeriodArgs,
    /// Event time per wall time: 3600 plays an hour each second [default: full speed]
    #[arg(long, value_name = "X", value_parser = speed)]
    speed: Option<f64>,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let case = Case::open(&args.case).map_err(bad_input)?;
    let survey = case.survey_all(std::num::NonZeroUsize::MIN).map_err(bad_input)?;
    let period = args.period.select(&case.calendar, &survey)?;
    let until = args.period.end(&case.calendar)?;
    let playback = Playback { case: &case, survey: &survey, period, until, speed: args.speed };

    let progress = terminal::progress_bar(period.steps(case.calendar.step_s()).count() as u64);
    let messages = playback.publish(&args.kafka.connection()?, || progress.inc(1))?;
    progress.finish_and_clear();
    tracing::info!("published {messages} messages, {period}");
    Ok(())
}

fn speed(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|speed| (1e-3..=1e12).contains(speed))
        .ok_or("expected a number of at least 0.001")
}
