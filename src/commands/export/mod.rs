//! `ampstream export`: results in other tools' formats.

mod openmetrics;
mod trolie;

#[derive(clap::Subcommand)]
pub enum Format {
    /// Write a forecast and a real-time rating proposal for a TROLIE server
    Trolie(trolie::Args),
    /// Write a run's risk and cost as OpenMetrics, to backfill Prometheus on its own dates
    Openmetrics(openmetrics::Args),
}

pub fn run(format: &Format) -> anyhow::Result<()> {
    match format {
        Format::Trolie(args) => trolie::run(args),
        Format::Openmetrics(args) => openmetrics::run(args),
    }
}
