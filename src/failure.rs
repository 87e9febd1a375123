//! How the process ends when something goes wrong: with 2 for bad input or usage, else with 1.

use std::fmt::Display;
use std::io::Write;
use std::process::ExitCode;

/// An error that the user can mend by changing the input or the command line.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct BadInput(String);

/// Shorthand for a [`BadInput`], also in `map_err`.
pub fn bad_input(cause: impl Display) -> anyhow::Error {
    BadInput(cause.to_string()).into()
}

/// Prints an error with its causes, and gives the exit status for it.
pub fn report(error: &anyhow::Error) -> ExitCode {
    // With standard error gone, the status is all that is left to tell.
    let _ = writeln!(std::io::stderr(), "error: {error:#}");
    ExitCode::from(if error.is::<BadInput>() { 2 } else { 1 })
}

/// Workers wait for each other, so the rest would hang if one of them unwound alone.
pub fn exit_on_panic() {
    let print = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        print(panic);
        if std::thread::current().name().is_some_and(|name| name == "worker") {
            std::process::exit(1);
        }
    }));
}
