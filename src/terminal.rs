//! Results go to standard output; progress and logs go to standard error.

use std::fmt::Display;
use std::io::{self, Write};

use indicatif::{ProgressBar, ProgressStyle};

pub fn start_logging() {
    tracing_subscriber::fmt().with_writer(io::stderr).with_target(false).without_time().init();
}

/// Prints a result.
pub fn print(text: impl Display) -> io::Result<()> {
    unless_closed(writeln!(io::stdout(), "{text}"))
}

/// A reader that has seen enough, such as `head`, is no error.
pub fn unless_closed(written: io::Result<()>) -> io::Result<()> {
    match written {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}

/// A bar over so many intervals, drawn only on a terminal.
pub fn progress_bar(intervals: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3} %, {eta} left");
    ProgressBar::new(intervals).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}
