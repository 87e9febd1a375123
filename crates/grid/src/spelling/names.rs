//! Finding assets and columns by what people call them.

use std::collections::HashMap;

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
        self.find_exactly(id).or_else(|| *self.folded.get(&id.to_lowercase())?)
    }

    /// The index of the asset that is written just so.
    #[doc(hidden)]
    #[inline]
    pub fn find_exactly(&self, id: &str) -> Option<usize> {
        self.exact.get(id).copied()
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

/// A heading as the format spells it: `Static (MVA)` gives `static_mva`.
pub fn snake_case(heading: &str) -> String {
    let words = heading.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_lowercase()
}

/// The candidate of which `word` may be a misspelling.
pub fn resembling<'a>(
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
