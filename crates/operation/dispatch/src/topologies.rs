//! The network under each set of line outages, factorised once while that set keeps coming up.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use crate::network::Network;
use crate::security::Topology;

/// Enough for the outages of a day, which each policy and stage meets in turn.
const KEPT: usize = 32;

/// The lines that are out, and the network without them if it has a power flow.
type Entry = (Vec<usize>, Option<Arc<Topology>>);

/// Each network is built from the intact one alone, so no result depends on what is kept.
#[derive(Debug)]
pub(crate) struct Topologies {
    intact: Arc<Topology>,
    recent: Mutex<VecDeque<Entry>>,
}

impl Topologies {
    pub(crate) fn new(intact: Network) -> Self {
        Self { intact: Arc::new(Topology::new(intact)), recent: Mutex::default() }
    }

    /// `None` if the reactances that are left cancel.
    pub(crate) fn without(&self, lines: &[usize]) -> Option<Arc<Topology>> {
        if lines.is_empty() {
            return Some(self.intact.clone());
        }
        let mut recent = self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        let known = recent.iter().position(|(out, _)| out == lines).and_then(|i| recent.remove(i));
        let (out, topology) = known.unwrap_or_else(|| {
            let network = self.intact.network.without(lines.iter().copied()).ok();
            (lines.to_vec(), network.map(Topology::new).map(Arc::new))
        });
        recent.push_front((out, topology.clone()));
        recent.truncate(KEPT);
        topology
    }

    /// The network in which each bus stands alone.
    pub(crate) fn unconnected(&self) -> Arc<Topology> {
        let all: Vec<usize> = (0..self.intact.network.branches.len()).collect();
        self.without(&all).expect("with no line in service, no reactances can cancel")
    }
}
