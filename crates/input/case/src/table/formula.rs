//! Text in a CSV file that a spreadsheet must not run as a formula.

use std::borrow::Cow;

/// Text as it is safe to write in a CSV file: behind an apostrophe, if it starts like a formula.
/// [`Table`](crate::Table) reads it back as it was.
///
/// ```
/// assert_eq!(ampstream_case::inert("=1+1"), "'=1+1");
/// assert_eq!(ampstream_case::inert("'s-Hertogenbosch"), "'s-Hertogenbosch");
/// ```
pub fn inert(text: &str) -> Cow<'_, str> {
    if needs_guard(text) { format!("'{text}").into() } else { text.into() }
}

/// The inverse of [`inert`].
pub(super) fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(text)
}

fn needs_guard(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r'])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn guarded_text_reads_back_the_same() {
        for text in ["=A1", "'=A1", "''@x", "-", "'", "'t Zand", "a=b", ""] {
            assert!(!inert(text).starts_with(['=', '+', '-', '@']));
            assert_eq!(unguarded(&inert(text)), text);
        }
    }
}
