//! The dataflow, fed from a case's files.

mod prepared;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use ampstream_operators::setup::{Choices, Cluster};

use self::prepared::Prepared;
use crate::{Case, Device, Error, Policy, Quantile, Results, Time, TimeRange};

/// A run of the engine over a case's past. It gives what a live run would have given.
#[must_use = "a replay does nothing until it is run"]
pub struct Replay<'a> {
    case: Case,
    choices: Choices,
    period: TimeRange,
    cluster: Option<Cluster>,
    on_progress: Box<dyn FnMut(Progress) + Send + 'a>,
}

/// How far a replay has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The start of the interval that has just closed.
    pub time: Time,
    /// The intervals that have closed, with those that only warm the engine up.
    pub done: u64,
    /// How many will have closed at the end.
    pub total: u64,
}

impl<'a> Replay<'a> {
    /// A replay of the whole case, with the built-in models and the policies `static` and `q05`.
    pub fn new(case: Case) -> Self {
        let mut choices = Choices::default();
        choices.policies = vec![Policy::Static, Policy::Quantile(Quantile::Q05)];
        Self {
            case,
            choices,
            period: Time::PLAUSIBLE,
            cluster: None,
            on_progress: Box::new(|_| ()),
        }
    }

    /// The policies to compare. With none, lines are only rated and forecast.
    pub fn policies(mut self, policies: impl IntoIterator<Item = Policy>) -> Self {
        self.choices.policies = policies.into_iter().collect();
        self
    }

    /// Writes only the intervals that start at or after this time. Earlier ones warm the engine up.
    pub fn start(mut self, time: Time) -> Self {
        self.period.start = self.boundary(time);
        self
    }

    /// Writes only the intervals that start before this time.
    pub fn end(mut self, time: Time) -> Self {
        self.period.end = self.boundary(time);
        self
    }

    /// Forecasts ratings with an ONNX file or a `conditional.json`, not with the built-in model.
    pub fn model(mut self, file: impl Into<PathBuf>) -> Self {
        self.choices.model = Some(file.into());
        self
    }

    /// Forecasts offshore wind with an ONNX file, not with the built-in model.
    pub fn wind_model(mut self, file: impl Into<PathBuf>) -> Self {
        self.choices.wind_model = Some(file.into());
        self
    }

    /// Where the models run.
    pub fn device(mut self, device: Device) -> Self {
        self.choices.device = device;
        self
    }

    /// Worker threads: by default one for each core, up to four. The results do not depend on it.
    pub fn workers(mut self, threads: NonZeroUsize) -> Self {
        self.choices.workers = Some(threads);
        self
    }

    /// Whether to write the 240-hour rating series and the emergency ratings too.
    pub fn issue_ratings(mut self, issue: bool) -> Self {
        self.choices.issue_ratings = issue;
        self
    }

    /// Whether to write every hour's forecast, and not only the one behind each schedule.
    pub fn hourly_forecasts(mut self, hourly: bool) -> Self {
        self.choices.hourly_forecasts = hourly;
        self
    }

    /// Calls `report` after each interval, on the thread that runs the replay.
    pub fn on_progress(mut self, report: impl FnMut(Progress) + Send + 'a) -> Self {
        self.on_progress = Box::new(report);
        self
    }

    /// Checks the case, replays it, and writes the results into the folder `out`. Those of an
    /// earlier replay there are replaced, but only once this one has succeeded.
    ///
    /// Loading ONNX Runtime sets `ORT_DISABLE_TELEMETRY` unless that is set. Set it beforehand if C
    /// code on another thread may read the environment meanwhile.
    pub fn run(mut self, out: impl AsRef<Path>) -> Result<Results, Error> {
        let prepared = Prepared::new(self.case, self.choices, self.period)?;
        let folder = prepared.run(out.as_ref(), self.cluster.as_ref(), &mut self.on_progress);
        folder.map(Results).map_err(Error::of)
    }

    /// The first start of an interval at or after `time`.
    fn boundary(&self, time: Time) -> Time {
        let time = time.clamp(Time::PLAUSIBLE.start, Time::PLAUSIBLE.end);
        self.case.calendar.interval(time.plus_s(-1)).end
    }
}

/// For the `ampstream` command, and no part of the stable interface.
#[doc(hidden)]
impl Replay<'_> {
    /// All choices at once.
    pub fn choices(mut self, choices: Choices) -> Self {
        self.choices = choices;
        self
    }

    /// Shares the work with other processes, as the first of them.
    pub fn cluster(mut self, cluster: Option<Cluster>) -> Self {
        self.cluster = cluster;
        self
    }

    /// Computes for the first process of a cluster, until that ends.
    pub fn follow(self, cluster: &Cluster) -> Result<(), Error> {
        Prepared::new(self.case, self.choices, self.period)?
            .setup
            .follow(cluster)
            .map_err(Error::of)
    }
}
