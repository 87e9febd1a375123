//! The state of every stage at one moment.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

/// The state of every stage at one moment. It does not tell how many workers there were.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Snapshot {
    /// Whether it has an entry for everything that was run, so that a missing one has been lost.
    pub(super) is_complete: bool,
    pub(super) stages: BTreeMap<String, SavedStage>,
}

/// The state of one stage.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct SavedStage {
    pub version: u32,
    /// By the identifier of a line, cable or farm, or the name of a policy, or else under `all`.
    pub entries: BTreeMap<String, ByteBuf>,
}

impl Snapshot {
    /// Lays another worker's, or newer, states over these.
    pub(crate) fn merge(&mut self, other: Self) {
        for (name, SavedStage { version, mut entries }) in other.stages {
            self.entries_mut(&name, version).append(&mut entries);
        }
    }

    pub(super) fn entry(&self, stage: &str, name: &str) -> Option<&[u8]> {
        Some(self.stages.get(stage)?.entries.get(name)?)
    }

    pub(super) fn entries_mut(
        &mut self,
        stage: &str,
        version: u32,
    ) -> &mut BTreeMap<String, ByteBuf> {
        let empty = || SavedStage { version, entries: BTreeMap::new() };
        &mut self.stages.entry(stage.into()).or_insert_with(empty).entries
    }
}
