//! The network under each set of line outages, factorised once while that set keeps coming up.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use crate::network::Network;

/// Enough for the outages of a day, which each policy and stage meets in turn.
const KEPT: usize = 32;

/// The lines that are out, and the network without them if it has a power flow.
type Topology = (Vec<usize>, Option<Arc<Network>>);

/// Each network is built from the intact one alone, so no result depends on what is kept.
#[derive(Debug)]
pub(crate) struct Topologies {
    intact: Arc<Network>,
    recent: Mutex<VecDeque<Topology>>,
}

impl Topologies {
    pub(crate) fn new(intact: Network) -> Self {
        Self { intact: Arc::new(intact), recent: Mutex::default() }
    }

    /// `None` if the reactances that are left cancel.
    pub(crate) fn without(&self, lines: &[usize]) -> Option<Arc<Network>> {
        if lines.is_empty() {
            return Some(self.intact.clone());
        }
        let mut recent = self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        let known = recent.iter().position(|(out, _)| out == lines).and_then(|i| recent.remove(i));
        let (out, network) = known.unwrap_or_else(|| {
            (lines.to_vec(), self.intact.without(lines.iter().copied()).ok().map(Arc::new))
        });
        recent.push_front((out, network.clone()));
        recent.truncate(KEPT);
        network
    }

    /// The network in which each bus stands alone.
    pub(crate) fn unconnected(&self) -> Arc<Network> {
        let all: Vec<usize> = (0..self.intact.branches.len()).collect();
        self.without(&all).expect("with no line in service, no reactances can cancel")
    }
}
