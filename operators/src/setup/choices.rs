//! What a user chooses for a run, be it a replay or live.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use ampstream_case::Case;
use ampstream_dispatch::Policy;
use ampstream_forecast::Device;
use ampstream_grid::Quantile;

use crate::Options;

/// Few cases have work for more workers than this.
const MOST_WORKERS_BY_DEFAULT: NonZeroUsize = NonZeroUsize::new(4).unwrap();

/// The models, policies and products of a run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Choices {
    /// An ONNX file or a `conditional.json`, instead of the built-in model.
    pub model: Option<PathBuf>,
    /// An ONNX file, instead of the built-in model of offshore wind.
    pub wind_model: Option<PathBuf>,
    /// Whether to pass the model's quantiles on as they are.
    pub uncalibrated: bool,
    /// Where the models run.
    pub device: Device,
    /// Worker threads. By default there is one for each core, up to four.
    pub workers: Option<NonZeroUsize>,
    /// What to plan with. The grid is taken to be run by the first that needs no hindsight.
    pub policies: Vec<Policy>,
    /// Whether to issue the rating series and the emergency ratings.
    pub issue_ratings: bool,
    /// The quantile with which the rating series starts, if not q05.
    pub series_quantile: Option<Quantile>,
    /// Whether to keep the forecast of every hour, and not just that of each gate closure.
    pub hourly_forecasts: bool,
}

impl Choices {
    /// The worker threads of this process.
    pub fn threads(&self) -> NonZeroUsize {
        let cores = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        self.workers.unwrap_or(cores.min(MOST_WORKERS_BY_DEFAULT))
    }

    /// What the engine is to compute for a case.
    pub fn options(&self, case: &Case, has_load: bool) -> Options {
        Options {
            policies: self.dispatched(case, has_load),
            hourly_forecasts: self.hourly_forecasts,
            uncalibrated: self.uncalibrated,
            series: self.issue_ratings.then(|| self.series_quantile()),
            emergency: self.issue_ratings,
            operated: self.policies.iter().copied().find(|policy| !policy.is_hindsight()),
            ..Options::default()
        }
    }

    /// The quantile with which a rating series starts.
    pub fn series_quantile(&self) -> Quantile {
        self.series_quantile.unwrap_or(Quantile::Q05)
    }

    /// The policies, each once, if there is anything to dispatch.
    fn dispatched(&self, case: &Case, has_load: bool) -> Vec<Policy> {
        if case.grid.generators.is_empty() || !has_load {
            tracing::info!("nothing is dispatched, since that takes both generators and load");
            return Vec::new();
        }
        let mut policies = self.policies.clone();
        policies.sort();
        policies.dedup();
        policies
    }
}
