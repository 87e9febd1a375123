//! The `ampstream` command.

mod commands;
mod failure;
mod terminal;

use clap::Parser;

use crate::commands::Command;

/// Stages allocate on one thread what another frees, which the system's allocator is slow at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Dynamic line ratings, their forecasts at a stated risk, and the dispatch that uses them.
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

fn main() {
    let Cli { command } = Cli::parse();
    terminal::start_logging();
    failure::exit_on_panic();
    match command.run() {
        Ok(()) => failure::end(0),
        Err(error) => failure::exit(&error),
    }
}
