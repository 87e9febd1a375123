//! What may serve as the identifier of an asset.

use crate::limits::IDENTIFIER_CHARS;

/// What spreadsheets put at the start of a row of sums.
const TOTALS: [&str; 3] = ["total", "totals", "grand total"];

/// What keeps a text from being an identifier, if anything does, in words that follow it.
pub fn identifier_fault(id: &str) -> Option<String> {
    if id.is_empty() {
        Some("is empty".to_owned())
    } else if id.chars().count() > IDENTIFIER_CHARS {
        Some(format!("is longer than the limit of {IDENTIFIER_CHARS} characters"))
    } else if id.contains(char::is_control) {
        Some("holds a control character".to_owned())
    } else if TOTALS.iter().any(|word| word.eq_ignore_ascii_case(id)) {
        Some("looks like a row of totals".to_owned())
    } else {
        None
    }
}
