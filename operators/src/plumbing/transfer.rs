//! A second, small dataflow that carries snapshots to and from the workers.

use std::cell::RefCell;
use std::rc::Rc;

use timely::dataflow::operators::vec::{Broadcast, Map};
use timely::dataflow::operators::{Exchange, Probe};
use timely::dataflow::{InputHandleVec, ProbeHandle, Scope};

use super::Context;
use crate::Snapshot;

/// The first worker's access to the states of all. Use it only while no tick is in flight.
pub(crate) struct StateTransfer {
    /// A snapshot to restore, or `None` to ask for one.
    requests: InputHandleVec<u64, Option<Snapshot>>,
    replies: Rc<RefCell<Snapshot>>,
    probe: ProbeHandle<u64>,
}

impl StateTransfer {
    pub(crate) fn new(scope: Scope<'_, u64>, cx: &Context) -> Self {
        let mut transfer = Self {
            requests: InputHandleVec::new(),
            replies: Rc::default(),
            probe: ProbeHandle::new(),
        };
        let (cx, replies) = (cx.clone(), transfer.replies.clone());
        let run = move |request| {
            let mut states = cx.states.borrow_mut();
            let Some(snapshot) = request else { return Some(states.snapshot(&cx.engine)) };
            states.restore(snapshot);
            None
        };
        let requests = transfer.requests.to_stream(scope).broadcast();
        requests
            .flat_map(run)
            .exchange(|_| 0)
            .map(move |part| replies.borrow_mut().merge(part))
            .probe_with(&transfer.probe);
        transfer
    }

    /// Gives every worker a snapshot to start from.
    pub(crate) fn restore(&mut self, snapshot: Snapshot) {
        self.send(Some(snapshot));
    }

    /// Asks every worker for its states.
    pub(crate) fn ask(&mut self) {
        self.send(None);
    }

    /// What the workers sent back, once all have answered the last request.
    pub(crate) fn reply(&self) -> Option<Snapshot> {
        (!self.probe.less_than(self.requests.time())).then(|| self.replies.take())
    }

    fn send(&mut self, request: Option<Snapshot>) {
        self.requests.send(request);
        self.requests.advance_to(self.requests.time() + 1);
    }
}
