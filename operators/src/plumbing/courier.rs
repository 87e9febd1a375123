//! A second, small dataflow that carries snapshots to and from the workers.

use std::cell::RefCell;
use std::rc::Rc;

use timely::dataflow::operators::vec::{Broadcast, Map};
use timely::dataflow::operators::{Exchange, Probe};
use timely::dataflow::{InputHandleVec, ProbeHandle, Scope};

use super::{Context, Snapshot};

/// The first worker's line to the states of all. Use it only while no tick is in flight.
pub(crate) struct Courier {
    /// A snapshot to restore, or `None` to ask for one.
    errands: InputHandleVec<u64, Option<Snapshot>>,
    replies: Rc<RefCell<Snapshot>>,
    probe: ProbeHandle<u64>,
}

impl Courier {
    pub(crate) fn new(scope: Scope<'_, u64>, cx: &Context) -> Self {
        let mut courier = Self {
            errands: InputHandleVec::new(),
            replies: Rc::default(),
            probe: ProbeHandle::new(),
        };
        let (cx, replies) = (cx.clone(), courier.replies.clone());
        let run = move |errand| {
            let mut states = cx.states.borrow_mut();
            let Some(snapshot) = errand else {
                return states
                    .snapshot()
                    .map_err(|error| cx.failure.set(format!("cannot save a state: {error}")))
                    .ok();
            };
            states.restore(snapshot);
            None
        };
        let errands = courier.errands.to_stream(scope).broadcast();
        errands
            .flat_map(run)
            .exchange(|_| 0)
            .map(move |part| replies.borrow_mut().merge(part))
            .probe_with(&courier.probe);
        courier
    }

    /// Gives every worker a snapshot to start from.
    pub(crate) fn hand_out(&mut self, snapshot: Snapshot) {
        self.send(Some(snapshot));
    }

    /// Asks every worker for its states.
    pub(crate) fn call_in(&mut self) {
        self.send(None);
    }

    /// What the workers sent back, once all have run the last errand.
    pub(crate) fn reply(&self) -> Option<Snapshot> {
        (!self.probe.less_than(self.errands.time())).then(|| self.replies.take())
    }

    fn send(&mut self, errand: Option<Snapshot>) {
        self.errands.send(errand);
        self.errands.advance_to(self.errands.time() + 1);
    }
}
