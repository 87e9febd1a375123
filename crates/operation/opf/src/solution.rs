//! The optimum of a network, or why it has none.

use clarabel::solver::SolverStatus;

use crate::formulation::{Formulation, Goal};
use crate::program::Optimum;
use crate::{Infeasibility, Network, Offer};

/// The cheapest dispatch. Each list is in the order of the network's own.
#[derive(Clone, Debug)]
pub struct Solution {
    /// With the constant terms.
    pub cost_per_h: f64,
    /// Of each unit.
    pub output_mw: Vec<f64>,
    /// Of each branch, from its first bus to its second.
    pub flow_mw: Vec<f64>,
    /// What one more MW of each branch's limit would save.
    pub congestion_per_mwh: Vec<f64>,
    /// What each link takes from its first bus.
    pub transfer_mw: Vec<f64>,
    /// Of each bus, from the reference of its island.
    pub angle_rad: Vec<f64>,
    /// What one more MW of demand at each bus would cost; `None` if nothing in its island can move.
    pub price_per_mwh: Vec<Option<f64>>,
}

/// Why a network has no optimum.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Failure {
    /// No dispatch keeps every limit.
    #[error("the case is infeasible: {0}")]
    Infeasible(Infeasibility),
    /// The cost falls without end.
    #[error(
        "the cost is unbounded: a unit without an upper limit undercuts one without a lower limit"
    )]
    Unbounded,
    /// The solver stopped short, with this status.
    #[error("the solver found no answer ({0}): look for extreme reactances or costs")]
    Unsolved(String),
}

impl Network {
    /// Finds the cheapest dispatch that keeps every limit.
    pub fn solve(&self) -> Result<Solution, Failure> {
        if let Some(cause) = self.plain_infeasibility() {
            return Err(Failure::Infeasible(cause));
        }
        let formulation = Formulation::new(self, Goal::Cost);
        match formulation.program.solve() {
            Ok(optimum) => Ok(self.solution(&formulation, &optimum)),
            Err(SolverStatus::DualInfeasible) => Err(Failure::Unbounded),
            Err(status) => Err(match self.congestion() {
                Some(cause) => Failure::Infeasible(cause),
                None if status == SolverStatus::PrimalInfeasible => {
                    Failure::Infeasible(Infeasibility::Unexplained)
                }
                None => Failure::Unsolved(format!("{status:?}")),
            }),
        }
    }

    fn solution(&self, formulation: &Formulation, optimum: &Optimum) -> Solution {
        let output_mw = formulation.mw(optimum, &formulation.outputs);
        let transfer_mw = formulation.mw(optimum, &formulation.transfers);
        let offers = self.units.iter().map(|u| &u.offer).chain(self.links.iter().map(|l| &l.offer));
        let costs = offers.zip(output_mw.iter().chain(&transfer_mw));
        let angle = |column: &Option<usize>| column.map_or(0.0, |column| optimum.levels[column]);
        let prices = self.flexible_buses().into_iter().zip(&optimum.row_prices);
        Solution {
            cost_per_h: costs.map(|(offer, &mw)| offer.cost_per_h(mw)).sum(),
            flow_mw: formulation.mw(optimum, &formulation.flows),
            congestion_per_mwh: (formulation.flows.iter())
                .map(|columns| optimum.bound_prices[columns.start])
                .collect(),
            angle_rad: formulation.angles.iter().map(angle).collect(),
            price_per_mwh: prices.map(|(is_priced, &price)| is_priced.then_some(price)).collect(),
            output_mw,
            transfer_mw,
        }
    }

    /// Whether each bus is in an island where something can follow demand.
    fn flexible_buses(&self) -> Vec<bool> {
        let can_move = |offer: &Offer| offer.mw().min < offer.mw().max;
        let units = self.units.iter().filter(|unit| can_move(&unit.offer)).map(|unit| unit.bus);
        let links = self.links.iter().filter(|link| can_move(&link.offer)).flat_map(|l| l.ends);
        let references = self.references();
        let mut is_flexible = vec![false; references.len()];
        units.chain(links).for_each(|bus| is_flexible[references[bus]] = true);
        references.iter().map(|&reference| is_flexible[reference]).collect()
    }
}
