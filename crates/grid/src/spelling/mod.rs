//! How people and programs write numbers, times, names and gaps.
//!
//! Files and messages are both read by these rules. Like [`description`](crate::description), they
//! are shared between the crates of this workspace, and are no stable interface.

mod names;
pub mod number;
pub mod stamp;

pub use self::names::{Names, resembling, snake_case};

/// What is written where there is no value.
const GAPS: [&str; 12] =
    ["", "na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "none", "-", "--", "\\n"];
/// What weather reports give as the direction of a wind that has none.
const VARIABLE: [&str; 3] = ["vrb", "var", "variable"];

/// Whether a trimmed text says that there is no value.
pub fn is_gap(text: &str) -> bool {
    is_among(&GAPS, text)
}

/// Whether a trimmed text says that a direction varies, which makes it a gap.
pub fn is_variable(text: &str) -> bool {
    is_among(&VARIABLE, text)
}

/// A trimmed text as a yes or a no.
pub fn flag(text: &str) -> Option<bool> {
    let is_yes = is_among(&["1", "1.0", "true", "yes"], text);
    (is_yes || is_among(&["0", "0.0", "false", "no"], text)).then_some(is_yes)
}

fn is_among(words: &[&str], text: &str) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(text))
}
