//! The options of every command that runs the dataflow.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use ampstream_dispatch::Policy;
use ampstream_forecast::Device;
use ampstream_grid::Quantile;
use ampstream_operators::setup::{Choices, Cluster};

use crate::failure;

#[derive(clap::Args)]
pub struct EngineArgs {
    /// Forecast with this model, an ONNX file or a conditional.json, instead of the built-in one
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// Forecast offshore wind with this ONNX file instead of the built-in one
    #[arg(long, value_name = "FILE")]
    wind_model: Option<PathBuf>,
    /// Use the model's quantiles as they are; their stated risk may then be wrong
    #[arg(long)]
    no_calibration: bool,
    /// Where the models run: auto, cpu or cuda
    #[arg(long, default_value_t, env = "AMPSTREAM_DEVICE")]
    device: Device,
    /// Worker threads; the results are the same for any number [default: the cores, up to 4]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=64))]
    workers: Option<u8>,
}

#[derive(clap::Args)]
pub struct PolicyArgs {
    /// What to plan with: cost-optimal, static, ambient, a quantile such as q05, true-rating or oracle; repeat to compare
    #[arg(long = "policy", value_name = "P", default_values = ["static", "q05"])]
    pub policies: Vec<Policy>,
}

#[derive(Default, clap::Args)]
pub struct IssueArgs {
    /// Write the 240-hour rating series and the emergency ratings
    #[arg(long)]
    pub issue_ratings: bool,
    /// The quantile with which the rating series starts [default: q05]
    #[arg(long, value_name = "Q", value_parser = quantile)]
    series_quantile: Option<Quantile>,
    /// Write the forecast and rating series of every hour, not only those behind each schedule
    #[arg(long)]
    pub hourly_forecasts: bool,
}

#[derive(Default, clap::Args)]
pub struct ClusterArgs {
    /// Run as one of several processes, listening at these host:port addresses on a private network
    #[arg(long, value_name = "ADDR,ADDR...", value_delimiter = ',', requires = "process")]
    cluster: Vec<String>,
    /// This process's place in --cluster, from 0; the first one reads and writes for all
    #[arg(long, value_name = "I", requires = "cluster")]
    process: Option<usize>,
}

impl EngineArgs {
    /// These options, with those of the policies and of the issued ratings.
    pub fn choices(&self, policies: &PolicyArgs, issue: &IssueArgs) -> Choices {
        let mut choices = Choices::default();
        choices.model = self.model.clone();
        choices.wind_model = self.wind_model.clone();
        choices.uncalibrated = self.no_calibration;
        choices.device = self.device;
        choices.workers = self.workers.and_then(|workers| NonZeroUsize::new(workers.into()));
        choices.policies = policies.policies.clone();
        choices.issue_ratings = issue.issue_ratings;
        choices.series_quantile = issue.series_quantile;
        choices.hourly_forecasts = issue.hourly_forecasts;
        choices
    }
}

impl ClusterArgs {
    /// The cluster, if any. This process ends when it loses another.
    pub fn cluster(&self) -> Option<Cluster> {
        let on_loss = |error| failure::exit(&anyhow::Error::from(error));
        self.process.map(|process| Cluster::new(self.cluster.clone(), process, on_loss))
    }
}

pub fn quantile(name: &str) -> Result<Quantile, String> {
    let names = || Quantile::all().map(Quantile::name).collect::<Vec<_>>().join(", ");
    Quantile::named(name).ok_or_else(|| format!("the quantiles are {}", names()))
}
