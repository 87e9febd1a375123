//! Finding assets and columns by what people call them.

use std::collections::HashMap;

use crate::limits::IDENTIFIER_CHARS;

/// What spreadsheets put at the start of a row of sums.
const TOTALS: [&str; 3] = ["total", "totals", "grand total"];

/// The identifiers of one kind of asset, collected in the order of their indices.
#[derive(Default)]
pub struct Names {
    exact: HashMap<String, usize>,
    /// By lower case, with `None` where two identifiers differ in case alone.
    folded: HashMap<String, Option<usize>>,
}

impl Names {
    /// The index of the asset, in any letter case that leaves no doubt.
    pub fn find(&self, id: &str) -> Option<usize> {
        self.exact.get(id).copied().or_else(|| *self.folded.get(&id.to_lowercase())?)
    }
}

impl<'a> FromIterator<&'a str> for Names {
    fn from_iter<I: IntoIterator<Item = &'a str>>(ids: I) -> Self {
        let mut names = Self::default();
        for (index, id) in ids.into_iter().enumerate() {
            names.exact.insert(id.to_owned(), index);
            names.folded.entry(id.to_lowercase()).and_modify(|i| *i = None).or_insert(Some(index));
        }
        names
    }
}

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

/// A heading as the format spells it: `Static (MVA)` gives `static_mva`.
pub(crate) fn snake_case(heading: &str) -> String {
    let words = heading.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_lowercase()
}

/// The candidate of which `word` may be a misspelling.
pub(crate) fn resembling<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let word = snake_case(word);
    let slips = if word.len() > 5 { 2 } else { 1 };
    candidates
        .into_iter()
        .map(|candidate| (strsim::osa_distance(&word, &snake_case(candidate)), candidate))
        .filter(|&(distance, _)| distance <= slips)
        .min()
        .map(|(_, candidate)| candidate)
}
