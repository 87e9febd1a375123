//! `ampstream export`: results in other tools' formats.

mod proposal;
mod tables;
mod trolie;

#[derive(clap::Subcommand)]
pub enum Format {
    /// Write a forecast and a real-time rating proposal for a TROLIE server
    Trolie(trolie::Args),
}

pub fn run(format: &Format) -> anyhow::Result<()> {
    match format {
        Format::Trolie(args) => trolie::run(args),
    }
}
