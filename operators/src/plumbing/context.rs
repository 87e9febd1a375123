//! What the operators of one worker share.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Arc, OnceLock};

use crate::state::States;
use crate::{Engine, Stopwatch};

/// Why a stage could not take a step.
pub(crate) type Failure = Box<dyn std::error::Error>;

/// One worker's view of the run.
#[derive(Clone)]
pub(crate) struct Context {
    pub engine: Arc<Engine>,
    pub stopwatch: Stopwatch,
    pub states: Rc<RefCell<States>>,
    /// The first failure on any worker of this process, which ends the run.
    pub failure: Arc<OnceLock<String>>,
}
