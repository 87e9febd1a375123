//! The parts of a network that AC branches hold together.

use crate::Network;

impl Network {
    /// For each bus, the bus of its island whose angle is 0.
    pub fn references(&self) -> Vec<usize> {
        let mut neighbours = vec![Vec::new(); self.buses.len()];
        for &[from, to] in self.branches.iter().map(|branch| &branch.ends) {
            neighbours[from].push(to);
            neighbours[to].push(from);
        }
        let mut references = vec![None; self.buses.len()];
        let all = 0..self.buses.len();
        for reference in all.clone().filter(|&bus| self.buses[bus].is_reference).chain(all) {
            let mut reached = vec![reference];
            while let Some(bus) = reached.pop() {
                if references[bus].is_none() {
                    references[bus] = Some(reference);
                    reached.extend(&neighbours[bus]);
                }
            }
        }
        references.into_iter().flatten().collect()
    }
}
