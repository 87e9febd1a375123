//! `ampstream replay`: the dataflow, fed from a case's files.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use ampstream_case::{Case, Problems, Survey};
use ampstream_dispatch::Policy;
use ampstream_grid::{Calendar, Event, Series, Span, Tick, Time, ticks};
use ampstream_operators::{Engine, Flow, Options, Results, Snapshot};
use anyhow::anyhow;
use indicatif::ProgressBar;

use super::engine_args::EngineArgs;
use crate::failure::bad_input;
use crate::results::{Recorder, Staging, Summary};
use crate::terminal;

/// How far reading may run ahead of the dataflow, and writing behind it, in events.
const QUEUE: usize = 128;

#[derive(clap::Args)]
pub struct Args {
    /// The case folder
    pub case: PathBuf,
    /// The folder for the results; those of an earlier replay there are replaced
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// Write results from this time on; a bare date means local midnight
    #[arg(long, value_name = "T")]
    pub from: Option<String>,
    /// Write results before this time
    #[arg(long, value_name = "T")]
    pub to: Option<String>,
    /// What to plan with: static, a quantile such as q05, true-rating or oracle; repeat to compare
    #[arg(long = "policy", value_name = "P", default_values = ["static", "q05"])]
    pub policies: Vec<Policy>,
    /// Write the forecast of every hour, not only the one behind each schedule
    #[arg(long)]
    pub hourly_forecasts: bool,
    #[command(flatten)]
    pub engine: EngineArgs,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    terminal::print(replay(args)?)?;
    tracing::info!("the results are in {}", args.out.display());
    Ok(())
}

pub fn replay(args: &Args) -> anyhow::Result<Summary> {
    let case = Case::open(&args.case).map_err(bad_input)?;
    let survey = case.survey().map_err(bad_input)?;
    let period = Period::select(args, &case.calendar, &survey)?;
    let model = args.engine.load_model()?;
    let options = Options {
        policies: policies(args, &case, &survey),
        dispatch_from: Some(period.dispatch_from(&case)),
        hourly_forecasts: args.hourly_forecasts,
        revision_window_h: 0,
    };
    let engine = Arc::new(Engine::new(&case, model.clone(), options).map_err(bad_input)?);
    for warning in case.warnings.iter().chain(&survey.warnings).chain(&engine.rater.warnings()) {
        tracing::warn!("{warning}");
    }

    let records = case.records(&survey).map_err(bad_input)?;
    let mut ticks = ticks(Event::within(period.run, &case.calendar), records.peekable());
    let staging = Staging::begin(&args.out)?;
    let mut recorder = Recorder::new(engine.clone(), period.written, staging.path());
    let flow = Flow::start(engine, args.engine.workers(), Snapshot::default())?;
    let progress = terminal::progress_bar(period.run.steps(case.calendar.step_s()).count() as u64);

    std::thread::scope(|scope| {
        let (to_flow, from_files) = sync_channel(QUEUE);
        let (to_files, from_flow) = sync_channel(QUEUE);
        scope.spawn(move || ticks.try_for_each(|tick| to_flow.send(tick).ok()));
        let writer = scope.spawn(|| record(from_flow, &mut recorder, &case.calendar, &progress));
        let driven = drive(flow, from_files, to_files);
        writer.join().map_err(|_| anyhow!("the thread that writes the results failed"))?.and(driven)
    })?;
    progress.finish_and_clear();

    let summary = Summary::new(&case, &model, period.written, &recorder.finish()?);
    staging.commit(&summary)?;
    Ok(summary)
}

/// Passes ticks through the dataflow, until they end or nobody takes the results any more.
fn drive(
    mut flow: Flow,
    ticks: Receiver<Result<Tick, Problems>>,
    out: SyncSender<Results>,
) -> anyhow::Result<()> {
    let pass_on =
        |results: Vec<Results>| results.into_iter().try_for_each(|results| out.send(results).ok());
    for tick in ticks {
        if pass_on(flow.send(tick.map_err(bad_input)?)?).is_none() {
            break;
        }
    }
    pass_on(flow.flush()?);
    flow.finish();
    Ok(())
}

fn record(
    results: Receiver<Results>,
    recorder: &mut Recorder,
    calendar: &Calendar,
    progress: &ProgressBar,
) -> anyhow::Result<()> {
    for results in results {
        recorder.record(&results)?;
        if let Event::Close { interval, .. } = results.event {
            progress.set_message(calendar.local(interval.start).date().to_string());
            progress.inc(1);
        }
    }
    Ok(())
}

/// The policies asked for, each once, if the case can be dispatched at all.
fn policies(args: &Args, case: &Case, survey: &Survey) -> Vec<Policy> {
    let has_load = survey.tables.iter().any(|table| table.series == Series::Load);
    if case.grid.generators.is_empty() || !has_load {
        tracing::info!("nothing is dispatched, since that takes both generators and load");
        return Vec::new();
    }
    let mut policies = args.policies.clone();
    policies.sort();
    policies.dedup();
    policies
}

/// What is replayed, and what is written of it.
struct Period {
    /// From the first observation, to warm up, until the end of the last day written, which a
    /// hindsight policy schedules as a whole.
    run: Span,
    written: Span,
}

impl Period {
    fn select(args: &Args, calendar: &Calendar, survey: &Survey) -> anyhow::Result<Self> {
        let observed =
            survey.span().ok_or_else(|| bad_input("the case has no observations to replay"))?;
        let bound = |flag, text: &Option<String>, default| match text {
            Some(text) => {
                calendar.parse(text).map_err(|error| bad_input(format!("{flag}: {error}")))
            }
            None => Ok(default),
        };
        let asked = Span {
            start: bound("--from", &args.from, Time::PLAUSIBLE.start)?,
            end: bound("--to", &args.to, Time::PLAUSIBLE.end)?,
        };
        if asked.end <= asked.start {
            return Err(bad_input(format!(
                "--from {} is not before --to {}",
                asked.start, asked.end
            )));
        }
        let next_boundary = |time: Time| calendar.interval(time.plus_s(-1)).end;
        let written = Span { start: next_boundary(asked.start), end: next_boundary(asked.end) }
            .overlap(observed);
        let written = written.ok_or_else(|| {
            bad_input(format!("--from and --to select none of the case's intervals, {observed}"))
        })?;
        let end = calendar.day(written.end.plus_s(-1)).end.min(observed.end);
        Ok(Self { run: Span { start: calendar.hour(observed.start).start, end }, written })
    }

    /// Dispatch starts early enough to fill the window of the scores, and for ramps to settle.
    fn dispatch_from(&self, case: &Case) -> Time {
        let warm_up_h = i64::from(case.settings.score_window_h) + 48;
        case.calendar.day(self.written.start.plus_hours(-warm_up_h)).start
    }
}
