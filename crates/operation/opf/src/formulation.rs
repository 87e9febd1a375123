//! A network as a program.
//!
//! There is an equality for the balance of each bus, and then one for the angle across each branch.
//! Flows are variables beside the angles, so nothing is divided by a reactance, which may be 0.

use std::ops::Range;

use crate::program::{Column, Optimum, Program};
use crate::{Bounds, Network, Offer};

/// How many times the whole demand a bound may be, before it is first tried without.
const REACH: f64 = 10.0;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    /// The least cost within every limit.
    Cost,
    /// The least flow beyond the limits of branches, at any cost.
    Excess,
}

/// A program, and the columns that stand for each element.
pub(crate) struct Formulation {
    pub program: Program,
    /// Power is per unit of this, and prices are as they are.
    base_mw: f64,
    goal: Goal,
    /// `None` for a reference bus.
    pub angles: Vec<Option<usize>>,
    /// Of each, the first is the flow within the branch's limits.
    pub flows: Vec<Range<usize>>,
    pub outputs: Vec<Range<usize>>,
    pub transfers: Vec<Range<usize>>,
}

impl Formulation {
    pub fn new(network: &Network, goal: Goal) -> Self {
        let demand_mw: f64 = network.buses.iter().map(|bus| bus.demand_mw.abs()).sum();
        let base_mw = (demand_mw / 10.0).clamp(1.0, 100.0);
        let mut totals: Vec<_> = network.buses.iter().map(|bus| bus.demand_mw / base_mw).collect();
        network.links.iter().for_each(|link| totals[link.ends[1]] += link.loss_mw / base_mw);
        totals.extend(network.branches.iter().map(|branch| branch.shift_rad));
        let reach = REACH * (demand_mw / base_mw).max(100.0);
        let mut this = Self {
            program: Program { columns: Vec::new(), totals, reach },
            base_mw,
            goal,
            angles: Vec::new(),
            flows: Vec::new(),
            outputs: Vec::new(),
            transfers: Vec::new(),
        };
        this.add_branches(network);
        for unit in &network.units {
            let columns = this.add_offer(&unit.offer, &[(unit.bus, 1.0)]);
            this.outputs.push(columns);
        }
        for link in &network.links {
            let terms = [(link.ends[0], -1.0), (link.ends[1], 1.0 - link.loss_share)];
            let columns = this.add_offer(&link.offer, &terms);
            this.transfers.push(columns);
        }
        this
    }

    /// The power of each of some elements, such as `self.flows`.
    pub fn mw(&self, optimum: &Optimum, elements: &[Range<usize>]) -> Vec<f64> {
        let sum = |columns: &Range<usize>| optimum.levels[columns.clone()].iter().sum::<f64>();
        elements.iter().map(|columns| self.base_mw * sum(columns)).collect()
    }

    fn add_branches(&mut self, network: &Network) {
        let mut angle_terms = vec![Vec::new(); network.buses.len()];
        for (row, branch) in (network.buses.len()..).zip(&network.branches) {
            let [from, to] = branch.ends;
            angle_terms[from].push((row, 1.0));
            angle_terms[to].push((row, -1.0));
            let terms = vec![(from, -1.0), (to, 1.0), (row, -branch.rad_per_mw * self.base_mw)];
            let flow =
                |bounds, linear| Column { bounds, linear, quadratic: 0.0, terms: terms.clone() };
            let first = self.program.add(flow(branch.flows_mw().map(|mw| mw / self.base_mw), 0.0));
            if self.goal == Goal::Excess {
                self.program.add(flow(Bounds { min: 0.0, ..Bounds::NONE }, 1.0));
                self.program.add(flow(Bounds { max: 0.0, ..Bounds::NONE }, -1.0));
            }
            self.flows.push(first..self.program.columns.len());
        }
        for (bus, (terms, reference)) in
            angle_terms.into_iter().zip(network.references()).enumerate()
        {
            let angle = Column { bounds: Bounds::NONE, linear: 0.0, quadratic: 0.0, terms };
            self.angles.push((bus != reference).then(|| self.program.add(angle)));
        }
    }

    fn add_offer(&mut self, offer: &Offer, terms: &[(usize, f64)]) -> Range<usize> {
        let first = self.program.columns.len();
        let weight = if self.goal == Goal::Cost { 1.0 } else { 0.0 };
        self.program.columns.extend(offer.blocks.iter().map(|block| Column {
            bounds: block.mw.map(|mw| mw / self.base_mw),
            linear: weight * block.per_mwh,
            quadratic: weight * block.per_mw2h * self.base_mw,
            terms: terms.to_vec(),
        }));
        first..self.program.columns.len()
    }
}
