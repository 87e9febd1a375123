//! The `ampstream` command.

mod commands;
mod failure;
mod results;
mod terminal;

use std::process::ExitCode;

use clap::Parser;

use crate::commands::Command;

/// Dynamic line ratings, their forecasts at a stated risk, and the dispatch that uses them.
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

fn main() -> ExitCode {
    let Cli { command } = Cli::parse();
    terminal::start_logging();
    failure::exit_on_panic();
    match command.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => failure::report(&error),
    }
}
