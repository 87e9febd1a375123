//! Why no dispatch keeps every limit.

use std::fmt;

use crate::formulation::{Formulation, Goal};
use crate::{Bounds, Branch, Network};

/// Less power than this is the rounding of a sum.
const DUST_MW: f64 = 1e-6;
/// Less flow beyond a limit than this may be the solver's error.
const LEAST_EXCESS_MW: f64 = 1e-4;
const BRANCHES_NAMED: usize = 5;

/// The likely cause of an infeasible network.
#[derive(Clone, Debug, PartialEq)]
pub enum Infeasibility {
    /// An island cannot balance, whatever its branches carry.
    Imbalance {
        /// The number of its reference bus.
        bus: u64,
        /// How many buses it has.
        buses: usize,
        /// Its fixed demand.
        demand_mw: f64,
        /// What its units and DC lines can give together.
        supply_mw: Bounds,
    },
    /// The branch of this row has no flow that keeps both its rating and its angle limits.
    Contradiction(usize),
    /// The least overloads that would make it feasible, greatest first. Others may do as well.
    Congestion(Vec<Excess>),
    /// Lifting the limits of branches does not show a cause.
    Unexplained,
}

/// A flow beyond a branch's limits.
#[derive(Clone, Debug, PartialEq)]
pub struct Excess {
    /// The branch.
    pub row: usize,
    /// The numbers of its buses.
    pub buses: [u64; 2],
    /// How far beyond.
    pub mw: f64,
    /// Whether the limit that it passes first is on the angle, and not the rating.
    pub is_of_angle: bool,
}

impl Network {
    /// A cause that shows without a solver.
    pub(crate) fn plain_infeasibility(&self) -> Option<Infeasibility> {
        let is_contradictory = |branch: &&Branch| {
            let is_stuck = branch.angle_rad.nearest(branch.shift_rad) != branch.shift_rad;
            branch.flows_mw().min > branch.flows_mw().max || (branch.rad_per_mw == 0.0 && is_stuck)
        };
        let contradictory = self.branches.iter().find(is_contradictory);
        contradictory.map(|b| Infeasibility::Contradiction(b.row)).or_else(|| self.imbalance())
    }

    fn imbalance(&self) -> Option<Infeasibility> {
        let references = self.references();
        let mut islands = vec![(0, 0.0, Bounds::within(0.0)); self.buses.len()];
        for (bus, &reference) in self.buses.iter().zip(&references) {
            islands[reference].0 += 1;
            islands[reference].1 += bus.demand_mw;
        }
        let units = self.units.iter().map(|unit| (unit.bus, unit.offer.mw()));
        let links = self.links.iter().flat_map(|link| {
            let taken = link.offer.mw();
            let given = Bounds { min: -taken.max, max: -taken.min };
            [(link.ends[0], given), (link.ends[1], taken.map(|mw| link.delivered_mw(mw)))]
        });
        for (bus, mw) in units.chain(links) {
            let supply_mw = &mut islands[references[bus]].2;
            *supply_mw = Bounds { min: supply_mw.min + mw.min, max: supply_mw.max + mw.max };
        }
        islands.into_iter().zip(&self.buses).find_map(|((buses, demand_mw, supply_mw), bus)| {
            let cause = Infeasibility::Imbalance { bus: bus.number, buses, demand_mw, supply_mw };
            ((supply_mw.nearest(demand_mw) - demand_mw).abs() > DUST_MW).then_some(cause)
        })
    }

    /// The branches in the way, found by letting all pass their limits as little as they can.
    pub(crate) fn congestion(&self) -> Option<Infeasibility> {
        let formulation = Formulation::new(self, Goal::Excess);
        let flows_mw = formulation.mw(&formulation.program.solve().ok()?, &formulation.flows);
        let excess = |(branch, flow_mw): (&Branch, f64)| {
            let allowed_mw = branch.flows_mw().nearest(flow_mw);
            Excess {
                row: branch.row,
                buses: branch.ends.map(|bus| self.buses[bus].number),
                mw: (flow_mw - allowed_mw).abs(),
                is_of_angle: allowed_mw.abs() < branch.rating_mw,
            }
        };
        let mut excesses: Vec<_> = self.branches.iter().zip(flows_mw).map(excess).collect();
        excesses.retain(|excess| excess.mw > LEAST_EXCESS_MW);
        excesses.sort_by(|a, b| b.mw.total_cmp(&a.mw));
        (!excesses.is_empty()).then_some(Infeasibility::Congestion(excesses))
    }
}

impl fmt::Display for Infeasibility {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Imbalance { bus, buses, demand_mw, supply_mw } => {
                let place = match buses {
                    1 => format!("bus {bus}, which no branch reaches,"),
                    _ => format!("the island of {buses} buses around bus {bus}"),
                };
                let verb =
                    if *demand_mw > supply_mw.max { "can be at most" } else { "is at least" };
                let mw = supply_mw.nearest(*demand_mw);
                write!(
                    f,
                    "{place} has {demand_mw:.3} MW of demand, and its supply {verb} {mw:.3} MW"
                )
            }
            Self::Contradiction(row) => {
                write!(f, "no flow on branch {row} keeps both its rating and its angle limits")
            }
            Self::Congestion(excesses) => {
                let total_mw: f64 = excesses.iter().map(|excess| excess.mw).sum();
                write!(f, "branches would have to pass their limits by {total_mw:.3} MW in all")?;
                excesses.iter().take(BRANCHES_NAMED).try_for_each(|one| write!(f, "\n  {one}"))?;
                match excesses.len().saturating_sub(BRANCHES_NAMED) {
                    0 => Ok(()),
                    more => write!(f, "\n  and {more} more"),
                }
            }
            Self::Unexplained => f.write_str(
                "no branch limit is the cause; look at DC lines, at reactances that cancel, and at \
                 phase shifts in a loop without reactance",
            ),
        }
    }
}

impl fmt::Display for Excess {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { row, buses: [from, to], mw, is_of_angle } = self;
        let limit = if *is_of_angle { "angle limit" } else { "rating" };
        write!(f, "branch {row}, from bus {from} to {to}: {mw:.3} MW beyond its {limit}")
    }
}
