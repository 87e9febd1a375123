//! How the process ends when something goes wrong: with 2 for bad input or usage, else with 1.

use std::io::Write;

use ampstream_results::is_bad_input;

/// Prints an error with its causes, and ends the process at once, from any thread.
pub fn exit(error: &anyhow::Error) -> ! {
    // The lock is never released, so that only the first of several failing threads is heard.
    let mut stderr = std::io::stderr().lock();
    // With standard error gone, the status is all that is left to tell.
    let _ = writeln!(stderr, "error: {error:#}");
    end(if is_bad_input(error) { 2 } else { 1 })
}

/// Ends the process at once. Other threads may be inside C libraries, whose exit handlers would
/// pull the floor from under them.
pub fn end(status: i32) -> ! {
    signal_hook::low_level::exit(status)
}

/// Workers wait for each other, so the rest would hang if one of them unwound alone.
pub fn exit_on_panic() {
    let print = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| match std::thread::current().name() {
        Some(name) if name.starts_with("timely:") => {
            exit(&anyhow::anyhow!("another process of the cluster is gone"))
        }
        Some("worker") => {
            print(panic);
            exit(&anyhow::anyhow!("a worker failed"));
        }
        _ => print(panic),
    }));
}
