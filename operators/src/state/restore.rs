//! Fits a saved snapshot to today's engine, and accounts for every entry in it.

use std::collections::{BTreeMap, BTreeSet};

use ampstream_grid::Time;
use ampstream_scores::{Subject, Tally};

use super::encoding::check_version;
use super::filing::{Filing, assemble, load, save};
use super::stage::STAGES;
use super::warm_up::warm_up;
use super::{Edit, Notice, Snapshot, Stage, StateError, listed};
use crate::Engine;
use crate::plumbing::{Part, Whole};
use crate::score::Scoring;

/// A stage, type-erased.
pub(super) struct Handle {
    name: &'static str,
    complete: fn(&mut Snapshot, &Engine),
    restore: fn(&mut Restoration<'_>) -> Result<(), StateError>,
}

impl Handle {
    pub const fn of<S: Stage>() -> Self {
        Self { name: S::NAME, complete: complete::<S>, restore: restore::<S> }
    }
}

struct Restoration<'a> {
    engine: &'a Engine,
    edit: Option<&'a Edit>,
    saved: &'a Snapshot,
    restored: Snapshot,
    notices: &'a mut Vec<Notice>,
}

impl Snapshot {
    /// This state for an engine of today's release, after an `edit` of its case if there was one.
    ///
    /// State that this release does not know is refused. State that is missing, or that is no
    /// longer needed, leaves a notice, unless the edit has told of it.
    pub fn restored(
        &self,
        engine: &Engine,
        edit: Option<&Edit>,
        notices: &mut Vec<Notice>,
    ) -> Result<Self, StateError> {
        let is_known = |name: &&String| STAGES.iter().any(|stage| stage.name == *name);
        if let Some(name) = self.stages.keys().find(|name| !is_known(name)) {
            return Err(StateError::Unknown(format!("a stage {}", listed([name]))));
        }
        let mut work =
            Restoration { engine, edit, saved: self, restored: Self::default(), notices };
        STAGES.iter().try_for_each(|stage| (stage.restore)(&mut work))?;
        if edit.is_some_and(|edit| edit.has_new_model) {
            warm_up(&mut work.restored, engine)?;
        }
        Ok(work.restored.completed(engine))
    }

    /// The tallies of the score window, in a state that fits the engine.
    #[doc(hidden)]
    pub fn tallies(&self, engine: &Engine) -> Result<BTreeMap<(Time, Subject), Tally>, StateError> {
        Ok(load::<Scoring>(self, engine, Whole)?.tallies(&engine.grid, &engine.calendar))
    }

    /// Adds the starting state of every part that has not run yet.
    pub(crate) fn completed(mut self, engine: &Engine) -> Self {
        STAGES.iter().for_each(|stage| (stage.complete)(&mut self, engine));
        Self { is_complete: true, ..self }
    }
}

fn complete<S: Stage>(snapshot: &mut Snapshot, engine: &Engine) {
    for part in S::Part::all(engine).into_iter().filter(|_| S::is_used(engine)) {
        if part.names(engine).iter().all(|name| snapshot.entry(S::NAME, name).is_none()) {
            save::<S>(snapshot, engine, part, &S::start(engine, part));
        }
    }
}

fn restore<S: Stage>(work: &mut Restoration<'_>) -> Result<(), StateError> {
    let Restoration { engine, edit, saved, .. } = *work;
    let stage = saved.stages.get(S::NAME);
    stage.map_or(Ok(()), |stage| check_version(S::NAME, stage.version, S::VERSION))?;
    if !S::is_used(engine) {
        let text = format!("`{}` is no longer run, and its state is dropped", S::NAME);
        work.notices.extend(stage.map(|_| Notice::of_state(text)));
        return Ok(());
    }

    let mut unclaimed: BTreeSet<_> = stage.iter().flat_map(|stage| stage.entries.keys()).collect();
    let mut missing = Vec::new();
    for part in S::Part::all(engine) {
        let forerunner = edit.and_then(|edit| part.forerunner(edit));
        let mut entries = Vec::new();
        for name in part.names(engine) {
            let entry = saved.entry(S::NAME, forerunner.as_ref().unwrap_or(&name));
            unclaimed.remove(&name);
            if entry.is_none() && !edit.is_some_and(|edit| edit.has_added(&name)) {
                missing.push(name);
            }
            entries.push(entry);
        }
        let mut state = assemble::<S>(engine, part, &entries, work.notices)?;
        if let Some(edit) = edit.filter(|_| S::Part::IS_LIST || entries[0].is_some()) {
            S::carry_over(&mut state, part, edit);
        }
        save::<S>(&mut work.restored, engine, part, &state);
    }

    unclaimed.retain(|name| !edit.is_some_and(|edit| edit.has_removed(name)));
    if !unclaimed.is_empty() {
        return Err(StateError::Unknown(format!(
            "the state of `{}` for {}",
            S::NAME,
            listed(unclaimed)
        )));
    }
    if saved.is_complete && !missing.is_empty() {
        let whose = stage.map(|_| format!(" for {}", listed(missing))).unwrap_or_default();
        let text = format!("`{}` starts anew{whose}, since no state was saved", S::NAME);
        work.notices.push(Notice::of_state(text));
    }
    Ok(())
}
