//! Feeds the dataflow from a case that has been checked, and writes what comes out.

use std::path::Path;
use std::sync::Arc;

use ampstream_case::{Case, Survey};
use ampstream_grid::{AnySeries, Event, Time, TimeRange, ticks_of};
use ampstream_operators::setup::{Choices, Cluster, Setup};
use ampstream_operators::{Dataflow, EventResults, Options, Snapshot};
use ampstream_results::folder::Folder;
use ampstream_results::{Layout, Recorder, RecorderState, Staging, Summary, TableFiles, Writer};

use crate::{Error, Progress};

/// A replay whose case is checked and whose models are loaded.
pub(super) struct Prepared {
    pub setup: Setup,
    survey: Survey<AnySeries>,
    /// The intervals that go through the dataflow.
    replayed: TimeRange,
    /// Those of them that get rows.
    written: TimeRange,
    hourly_forecasts: bool,
}

impl Prepared {
    pub fn new(case: Case, choices: Choices, period: TimeRange) -> Result<Self, Error> {
        let survey = case.survey_all(choices.threads())?;
        let observed = survey
            .time_range()
            .ok_or_else(|| Error::Input("the case has no observations".into()))?;
        let written = period.overlap(observed).ok_or(Error::EmptyPeriod { observed })?;
        let replayed = replayed(&case, observed, written);

        let has_load = survey.tables.iter().any(|table| table.series == AnySeries::Load);
        let dispatch_from = Some(dispatch_from(&case, written));
        let options = Options { dispatch_from, ..choices.options(&case, has_load) };
        let setup = Setup::new(case, &choices, options).map_err(Error::of)?;
        Ok(Self { setup, survey, replayed, written, hourly_forecasts: choices.hourly_forecasts })
    }

    pub fn run(
        &self,
        out: &Path,
        cluster: Option<&Cluster>,
        on_progress: &mut dyn FnMut(Progress),
    ) -> anyhow::Result<Folder> {
        let Self { setup: setup @ Setup { case, engine, .. }, written, .. } = self;
        self.survey.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
        let (mut workers, lifelines) = setup.workers(cluster)?;
        let staging = Staging::begin(out)?;
        let recorder = Recorder::new(
            engine.clone(),
            *written,
            self.hourly_forecasts,
            RecorderState::default(),
        );
        let writer = Arc::new(Writer::new(recorder, TableFiles::new(staging.path())));
        let shared = writer.clone();
        workers.chore = Arc::new(move || shared.write_one());

        let mut flow = Dataflow::start(engine.clone(), workers, Snapshot::default())?;
        let fed = self.feed(&mut flow, &writer, on_progress);
        // Even a failed run lets its workers end, unless other processes would take that for success.
        let finished = (fed.is_ok() || cluster.is_none()).then(|| flow.finish());
        fed?;
        finished.transpose()?;
        let totals = writer.finish()?;
        lifelines.say_goodbye();

        let summary = Summary::new(setup, *written, &totals);
        staging.commit(&summary, &Layout::of(&case.grid))?;
        Ok(Folder {
            path: out.to_owned(),
            summary,
            calendar: case.calendar.clone(),
            period: *written,
        })
    }

    fn feed(
        &self,
        flow: &mut Dataflow,
        writer: &Writer,
        on_progress: &mut dyn FnMut(Progress),
    ) -> anyhow::Result<()> {
        let case = &self.setup.case;
        let (mut done, total) = (0, self.replayed.steps(case.calendar.step_s()).count() as u64);
        let mut write = |results: EventResults| {
            if let Event::Close { interval, .. } = results.event {
                done += 1;
                on_progress(Progress { time: interval.start, done, total });
            }
            writer.push(results)
        };
        let records = case.records(&self.survey)?.peekable();
        for tick in ticks_of(Event::within(self.replayed, &case.calendar), records) {
            flow.send(tick?)?.into_iter().try_for_each(&mut write)?;
        }
        flow.flush()?.into_iter().try_for_each(write)
    }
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
