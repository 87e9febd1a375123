//! The ways in which a stage's work divides.

use ampstream_dispatch::Policy;
use serde::{Deserialize, Serialize};

use super::Message;
use crate::Engine;
use crate::state::Edit;

/// A piece of a stage's work, with its own state.
pub(crate) trait Part: Message + Copy + Ord {
    /// The worker that is dealt the first part. Worker 0 has all the stages that do not divide.
    const FIRST_WORKER: u64 = 1;

    /// Every part, in the order in which they are dealt to the workers.
    fn all(engine: &Engine) -> Vec<Self>;

    /// What its state is filed under in a snapshot.
    fn names(self, engine: &Engine) -> Vec<String>;

    /// The name of the state that it takes over after an edit, if not its own.
    fn forerunner(self, _: &Edit) -> Option<String> {
        None
    }
}

/// The only part of a stage that does not divide. It runs on the first worker.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Whole;

/// A fixed range of lines.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Shard(pub usize);

/// An export cable.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Cable(pub usize);

/// The wind farms behind the cable of this number.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Farms(pub usize);

impl Part for Whole {
    const FIRST_WORKER: u64 = 0;

    fn all(_: &Engine) -> Vec<Self> {
        vec![Self]
    }

    fn names(self, _: &Engine) -> Vec<String> {
        vec!["all".into()]
    }
}

impl Part for Shard {
    fn all(engine: &Engine) -> Vec<Self> {
        (0..engine.shards()).map(Self).collect()
    }

    fn names(self, engine: &Engine) -> Vec<String> {
        engine.grid.lines[engine.lines(self.0)].iter().map(|line| line.id.clone()).collect()
    }
}

impl Part for Cable {
    fn all(engine: &Engine) -> Vec<Self> {
        (0..engine.connections.len()).map(Self).collect()
    }

    fn names(self, engine: &Engine) -> Vec<String> {
        vec![engine.grid.cables[self.0].id.clone()]
    }
}

impl Part for Farms {
    fn all(engine: &Engine) -> Vec<Self> {
        (0..engine.connections.len()).map(Self).collect()
    }

    fn names(self, engine: &Engine) -> Vec<String> {
        let farms = engine.connections[self.0].link().farms().iter();
        farms.map(|&farm| engine.grid.farms[farm].id.clone()).collect()
    }
}

impl Part for Policy {
    fn all(engine: &Engine) -> Vec<Self> {
        engine.options.policies.clone()
    }

    fn names(self, _: &Engine) -> Vec<String> {
        vec![self.to_string()]
    }

    fn forerunner(self, edit: &Edit) -> Option<String> {
        edit.forerunner(self).map(|policy| policy.to_string())
    }
}
