//! One file for each command, and the options that several share.

mod cable;
mod check;
mod completions;
mod conditional;
mod demo;
mod engine;
mod export;
mod import;
mod interconnector;
mod kafka;
mod opf;
mod period;
mod publish;
mod rate;
mod replay;
mod report;
mod run;
mod score;
mod stored;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Generate a synthetic case, replay it and compare the policies
    Demo(demo::Args),
    /// Bring a grid file or downloaded weather into a case
    #[command(subcommand)]
    Import(import::Source),
    /// Validate a case, and say what it holds and lacks
    Check(check::Args),
    /// Run the dataflow on a case's files
    Replay(replay::Args),
    /// Write a result folder as one HTML file, report.html
    Report(report::Args),
    /// Rate each row of a table of conductors and weather
    Rate(rate::Args),
    /// Simulate an HVDC cable, or find how far to overplant its wind farms
    #[command(subcommand)]
    Cable(cable::Task),
    /// Run the dataflow live, on Kafka
    Run(run::Args),
    /// Play a case's files into Kafka
    Publish(publish::Args),
    /// Fit conditional quantiles to a case's past, and forecast the time after
    Conditional(conditional::Args),
    /// Score any table of forecasts against the actual ratings
    Score(score::Args),
    /// Compare the quantiles that a line between two price zones could offer, by their benefit
    Interconnector(interconnector::Args),
    /// Solve one DC optimal power flow on a MATPOWER file
    Opf(opf::Args),
    /// Write results in another tool's format
    #[command(subcommand)]
    Export(export::Format),
    /// Print a script that completes commands and options in a shell
    Completions(completions::Args),
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Demo(args) => demo::run(args),
            Self::Import(source) => import::run(&source),
            Self::Check(args) => check::run(&args),
            Self::Replay(args) => replay::run(&args),
            Self::Report(args) => report::run(&args),
            Self::Rate(args) => rate::run(&args),
            Self::Cable(task) => cable::run(&task),
            Self::Run(args) => run::run(&args),
            Self::Publish(args) => publish::run(&args),
            Self::Conditional(args) => conditional::run(&args),
            Self::Score(args) => score::run(&args),
            Self::Interconnector(args) => interconnector::run(&args),
            Self::Opf(args) => opf::run(&args),
            Self::Export(format) => export::run(&format),
            Self::Completions(args) => completions::run(&args),
        }
    }
}
