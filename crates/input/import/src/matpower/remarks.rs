//! What could not be taken as it was, and to which elements that applies.

use std::collections::BTreeMap;
use std::fmt::Display;

use ampstream_case::listed;

#[derive(Default)]
pub(super) struct Remarks(BTreeMap<String, Vec<String>>);

impl Remarks {
    /// Notes the remark against an element if it `applies`, and says whether it does.
    pub fn note(&mut self, applies: bool, remark: &str, id: impl Display) -> bool {
        if applies {
            self.0.entry(remark.to_owned()).or_default().push(id.to_string());
        }
        applies
    }

    /// A sentence for each remark.
    pub fn notes(&self) -> Vec<String> {
        let note = |(remark, ids)| Some(format!("{remark}: {}", listed(ids)?));
        self.0.iter().filter_map(note).collect()
    }
}
