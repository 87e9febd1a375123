//! `ampstream replay`: the dataflow, fed from a case's files.

use std::path::PathBuf;
use std::sync::Arc;

use ampstream_case::Case;
use ampstream_grid::{Event, Series, Time, TimeRange, ticks};
use ampstream_operators::setup::Setup;
use ampstream_operators::{Flow, Options, Results, Snapshot};
use ampstream_results::bad_input;
use ampstream_results::{
    Layout, REPORT, Recorder, RecorderState, Staging, Summary, TableFiles, Writer,
};

use super::engine::{ClusterArgs, EngineArgs, IssueArgs, PolicyArgs};
use super::period::PeriodArgs;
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
    if let Some(summary) = replay(args)? {
        terminal::print(summary)?;
        tracing::info!("the results are in {}", args.out.display());
        if args.out.join(REPORT).exists() {
            tracing::warn!(
                "its {REPORT} is of earlier results, until `ampstream report` renews it"
            );
        }
    }
    Ok(())
}

/// Returns the summary, unless another process of the cluster has written the results.
pub fn replay(args: &Args) -> anyhow::Result<Option<Summary>> {
    let case = Case::open(&args.case).map_err(bad_input)?;
    let (choices, cluster) =
        (args.engine.choices(&args.policies, &args.issue), args.cluster.cluster());
    let survey = case.survey_on(choices.threads()).map_err(bad_input)?;
    let written = args.period.select(&case.calendar, &survey)?;
    let has_load = survey.tables.iter().any(|table| table.series == Series::Load);
    let dispatch_from = Some(dispatch_from(&case, written));
    let options = Options { dispatch_from, ..choices.options(&case, has_load) };
    let setup = Setup::new(case, &choices, options)?;
    if let Some(cluster) = cluster.as_ref().filter(|cluster| cluster.is_follower()) {
        setup.follow(cluster)?;
        return Ok(None);
    }
    survey.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));

    let Setup { case, engine, .. } = &setup;
    let replayed = replayed(case, survey.time_range().unwrap_or(written), written);
    let records = case.records(&survey).map_err(bad_input)?;
    let (mut workers, lifelines) = setup.workers(cluster.as_ref())?;
    let staging = Staging::begin(&args.out)?;
    let hourly = args.issue.hourly_forecasts;
    let recorder = Recorder::new(engine.clone(), written, hourly, RecorderState::default());
    let writer = Arc::new(Writer::new(recorder, TableFiles::new(staging.path())));
    let shared = writer.clone();
    workers.chore = Arc::new(move || shared.write_one());
    let mut flow = Flow::start(engine.clone(), workers, Snapshot::default())?;

    let progress = terminal::progress_bar(replayed.steps(case.calendar.step_s()).count() as u64);
    let write = |results: Results| {
        if let Event::Close { interval, .. } = results.event {
            progress.set_message(case.calendar.local(interval.start).date().to_string());
            progress.inc(1);
        }
        writer.push(results)
    };
    for tick in ticks(Event::within(replayed, &case.calendar), records.peekable()) {
        flow.send(tick.map_err(bad_input)?)?.into_iter().try_for_each(write)?;
    }
    flow.flush()?.into_iter().try_for_each(write)?;
    flow.finish()?;
    let totals = writer.finish()?;
    lifelines.say_goodbye();
    progress.finish_and_clear();

    let summary = Summary::new(&setup, written, &totals);
    staging.commit(&summary, &Layout::of(&case.grid))?;
    Ok(Some(summary))
}

/// From the first observation, to warm up, until the end of the last day that is written, which a
/// hindsight policy schedules as a whole.
fn replayed(case: &Case, observed: TimeRange, written: TimeRange) -> TimeRange {
    let last_day = case.calendar.day(written.end.plus_s(-1));
    TimeRange {
        start: case.calendar.hour(observed.start).start,
        end: last_day.end.min(observed.end),
    }
}

/// Dispatch starts early enough to fill the window of the scores, and for ramps to settle.
fn dispatch_from(case: &Case, written: TimeRange) -> Time {
    let warm_up_h = i64::from(case.settings.score_window_h) + 48;
    case.calendar.day(written.start.plus_hours(-warm_up_h)).start
}
