//! What the summary keeps of an edit.

use ampstream_case::Settings;
use ampstream_grid::Time;
use serde::{Deserialize, Serialize};

/// A live run resumed with another case, model or policy.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Change {
    /// The start of the first interval that closed after it.
    pub time: String,
    /// What changed, in words.
    pub what: Vec<String>,
    /// How many hours before midnight a day was scheduled until then.
    pub earlier_gate_closure_h: u32,
}

impl Change {
    /// A change at `time`, from a case with these settings.
    #[doc(hidden)]
    pub fn new(time: Time, what: Vec<String>, before: &Settings) -> Self {
        Self { time: time.to_string(), what, earlier_gate_closure_h: before.gate_closure_h }
    }
}
