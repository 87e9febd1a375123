//! Between a stage's state in a worker and its entries in a snapshot.

use std::any::Any;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use ampstream_dispatch::Policy;
use ampstream_grid::ByAsset;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::encoding::{decode, encode};
use super::{Notice, Snapshot, Stage, StateError};
use crate::Engine;
use crate::plumbing::{Cable, Farms, Part, Shard, Whole};

/// How a part files a state of type `S`: in an entry for each of its [names](Part::names).
pub(crate) trait Filing<S>: Part {
    /// Whether the state is a list of entries, so that some may be saved and others new.
    const IS_LIST: bool;
    type Entry: Serialize + DeserializeOwned;

    fn encode(state: &S, index: usize) -> Vec<u8>;

    /// Puts the entries that were `saved` in the place of a state's own.
    fn restore(state: &mut S, saved: Vec<Option<Self::Entry>>);
}

macro_rules! filed_whole {
    ($($part:ty),*) => {$(
        impl<S: Serialize + DeserializeOwned> Filing<S> for $part {
            const IS_LIST: bool = false;
            type Entry = S;

            fn encode(state: &S, _: usize) -> Vec<u8> {
                encode(state)
            }

            fn restore(state: &mut S, saved: Vec<Option<S>>) {
                saved.into_iter().flatten().for_each(|saved| *state = saved);
            }
        }
    )*};
}

macro_rules! filed_by_asset {
    ($($part:ty),*) => {$(
        impl<S: ByAsset<Entry: Serialize + DeserializeOwned>> Filing<S> for $part {
            const IS_LIST: bool = true;
            type Entry = S::Entry;

            fn encode(state: &S, index: usize) -> Vec<u8> {
                encode(&state.entry(index))
            }

            fn restore(state: &mut S, saved: Vec<Option<S::Entry>>) {
                let or_own = |(index, saved): (_, Option<_>)| saved.unwrap_or_else(|| state.entry(index));
                let entries = saved.into_iter().enumerate().map(or_own).collect();
                state.set_entries(entries);
            }
        }
    )*};
}

filed_whole!(Whole, Policy, Cable);
filed_by_asset!(Shard, Farms);

/// A part's state from these `entries`, and from the stage's start where there is none.
pub(super) fn assemble<S: Stage>(
    engine: &Engine,
    part: S::Part,
    entries: &[Option<&[u8]>],
    notices: &mut Vec<Notice>,
) -> Result<S::State, StateError> {
    let decoded =
        entries.iter().map(|entry| entry.map(|it| decode(S::NAME, it, notices)).transpose());
    let mut state = S::start(engine, part);
    S::Part::restore(&mut state, decoded.collect::<Result<_, _>>()?);
    Ok(state)
}

/// A part's state from a snapshot that fits the engine.
pub(super) fn load<S: Stage>(
    snapshot: &Snapshot,
    engine: &Engine,
    part: S::Part,
) -> Result<S::State, StateError> {
    let entries: Vec<_> =
        part.names(engine).iter().map(|name| snapshot.entry(S::NAME, name)).collect();
    assemble::<S>(engine, part, &entries, &mut Vec::new())
}

/// Files a part's state in a snapshot.
pub(super) fn save<S: Stage>(
    snapshot: &mut Snapshot,
    engine: &Engine,
    part: S::Part,
    state: &S::State,
) {
    let entries = snapshot.entries_mut(S::NAME, S::VERSION);
    for (index, name) in part.names(engine).into_iter().enumerate() {
        entries.insert(name, S::Part::encode(state, index).into());
    }
}

/// The states of one stage's parts.
struct Parts<S: Stage>(BTreeMap<S::Part, S::State>);

/// Those of any stage.
trait AnyParts: Any {
    fn save(&self, snapshot: &mut Snapshot, engine: &Engine);
}

impl<S: Stage> AnyParts for Parts<S> {
    fn save(&self, snapshot: &mut Snapshot, engine: &Engine) {
        self.0.iter().for_each(|(&part, state)| save::<S>(snapshot, engine, part, state));
    }
}

/// One worker's states.
#[derive(Default)]
pub(crate) struct States {
    stages: BTreeMap<&'static str, Box<dyn AnyParts>>,
    /// Every worker gets the whole snapshot, and decodes what its parts ask for.
    restored: Snapshot,
}

impl States {
    pub(crate) fn restore(&mut self, snapshot: Snapshot) {
        self.restored = snapshot;
    }

    /// A part's state: as it was left, as it was restored, or new.
    pub(crate) fn get<S: Stage>(
        &mut self,
        engine: &Engine,
        part: S::Part,
    ) -> Result<&mut S::State, StateError> {
        let none_yet = || Box::new(Parts::<S>(BTreeMap::new())) as _;
        let parts: &mut dyn Any = &mut **self.stages.entry(S::NAME).or_insert_with(none_yet);
        let Parts::<S>(parts) = parts.downcast_mut().expect("no two stages share a name");
        Ok(match parts.entry(part) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let state = load::<S>(&self.restored, engine, part)?;
                let saved = self.restored.entries_mut(S::NAME, S::VERSION);
                part.names(engine).iter().for_each(|name| drop(saved.remove(name)));
                entry.insert(state)
            }
        })
    }

    /// The states that this worker has used.
    pub(crate) fn snapshot(&self, engine: &Engine) -> Snapshot {
        let mut snapshot = Snapshot::default();
        self.stages.values().for_each(|parts| parts.save(&mut snapshot, engine));
        snapshot
    }
}
