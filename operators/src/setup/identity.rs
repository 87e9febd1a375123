//! What must be the same for processes to work together.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// Facts about a run, each by a name that can stand in a sentence.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Identity(BTreeMap<String, String>);

impl Identity {
    /// Adds a fact.
    pub fn with(mut self, name: &str, value: impl ToString) -> Self {
        self.0.insert(name.to_owned(), value.to_string());
        self
    }

    /// How `other` differs from this, in words, if it does.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let differences: Vec<_> = (self.0.iter())
            .filter_map(|(name, here)| {
                let there = other.0.get(name).map_or("none", String::as_str);
                (here != there).then(|| format!("another {name} ({there}, not {here})"))
            })
            .collect();
        (!differences.is_empty()).then(|| differences.join(" and "))
    }
}

pub(super) fn checksum(bytes: &[u8]) -> String {
    format!("#{:08x}", crc32fast::hash(bytes))
}
