//! Running the decoders of other people's formats, which panic on some kinds of damage.

use std::cell::Cell;
use std::error::Error;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static IS_DECODING: Cell<bool> = const { Cell::new(false) };
}

/// Runs a decoder of this format. A panic in it becomes an error, and prints nothing.
pub(super) fn guarded<T>(
    format: &str,
    decode: impl FnOnce() -> Result<T, Box<dyn Error>>,
) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_DECODING.get() {
                report(panic);
            }
        }));
    });
    IS_DECODING.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    IS_DECODING.set(false);
    outcome
        .unwrap_or_else(|_| Err("it is damaged".into()))
        .map_err(|error| format!("cannot be read as {format}: {error}"))
}
