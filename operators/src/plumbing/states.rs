//! Where a worker keeps the state of its stages, and how that is saved and restored.

use std::any::Any;
use std::collections::BTreeMap;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::Failure;

/// The state of every stage at one moment. It does not tell how many workers there were.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Snapshot(BTreeMap<String, Vec<u8>>);

impl Snapshot {
    /// Lays another worker's, or newer, states over these.
    pub(crate) fn merge(&mut self, other: Self) {
        self.0.extend(other.0);
    }
}

/// A state of any type.
trait State: Any {
    fn encode(&self) -> postcard::Result<Vec<u8>>;
}

impl<S: Any + Serialize> State for S {
    fn encode(&self) -> postcard::Result<Vec<u8>> {
        postcard::to_stdvec(self)
    }
}

/// One worker's states, by name.
#[derive(Default)]
pub(crate) struct States {
    live: BTreeMap<String, Box<dyn State>>,
    /// Every worker gets the whole snapshot, and decodes what its parts ask for.
    restored: Snapshot,
}

impl States {
    pub(crate) fn restore(&mut self, snapshot: Snapshot) {
        self.restored = snapshot;
    }

    /// The state of this name: as it was left, as it was restored, or new from `start`.
    pub(crate) fn get<S>(
        &mut self,
        name: String,
        start: impl FnOnce() -> S,
    ) -> Result<&mut S, Failure>
    where
        S: Any + Serialize + DeserializeOwned,
    {
        use std::collections::btree_map::Entry;

        let state: &mut dyn Any = match self.live.entry(name) {
            Entry::Occupied(entry) => &mut **entry.into_mut(),
            Entry::Vacant(entry) => {
                let saved = self.restored.0.remove(entry.key());
                let state = saved.map_or_else(|| Ok(start()), |bytes| postcard::from_bytes(&bytes));
                &mut **entry.insert(Box::new(
                    state.map_err(|error| format!("its saved state is unreadable: {error}"))?,
                ))
            }
        };
        state.downcast_mut().ok_or_else(|| "two stages share a name".into())
    }

    /// The states that this worker has used.
    pub(crate) fn snapshot(&self) -> postcard::Result<Snapshot> {
        let encoded = self.live.iter().map(|(name, state)| Ok((name.clone(), (**state).encode()?)));
        encoded.collect::<Result<_, _>>().map(Snapshot)
    }
}
