//! The outcome of an optimal power flow, as its JSON has it.

use ampstream_opf::{Failure, Network, Solution};
use serde::Serialize;

use super::DcModel;

const FORMAT: u32 = 1;

#[derive(Serialize)]
pub struct Report {
    format: u32,
    dc_model: DcModel,
    status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<String>,
    notes: Vec<String>,
    #[serde(flatten)]
    pub optimum: Option<Optimum>,
}

#[derive(Serialize)]
pub struct Optimum {
    pub objective: f64,
    pub buses: Vec<Bus>,
    pub generators: Vec<Generator>,
    pub branches: Vec<Branch>,
    pub dc_lines: Vec<DcLine>,
}

#[derive(Serialize)]
pub struct Bus {
    pub bus: u64,
    pub demand_mw: f64,
    angle_deg: f64,
    pub price_per_mwh: Option<f64>,
}

#[derive(Serialize)]
pub struct Generator {
    row: usize,
    bus: u64,
    output_mw: f64,
    cost_per_h: f64,
}

#[derive(Serialize)]
pub struct Branch {
    pub row: usize,
    pub from_bus: u64,
    pub to_bus: u64,
    pub flow_mw: f64,
    pub rating_mw: Option<f64>,
    pub congestion_per_mwh: f64,
}

#[derive(Serialize)]
pub struct DcLine {
    row: usize,
    from_bus: u64,
    to_bus: u64,
    from_mw: f64,
    to_mw: f64,
}

impl Report {
    pub fn new(
        network: &Network,
        outcome: Result<&Solution, &Failure>,
        dc_model: DcModel,
        notes: Vec<String>,
    ) -> Self {
        let status = match outcome {
            Ok(_) => "optimal",
            Err(Failure::Infeasible(_)) => "infeasible",
            Err(Failure::Unbounded) => "unbounded",
            Err(Failure::Unsolved(_)) => "failed",
        };
        let cause = outcome.err().map(ToString::to_string);
        let optimum = outcome.ok().map(|solution| Optimum::new(network, solution));
        Self { format: FORMAT, dc_model, status, cause, notes, optimum }
    }
}

impl Optimum {
    fn new(network: &Network, solution: &Solution) -> Self {
        let number = |bus: usize| network.buses[bus].number;
        let buses = network.buses.iter().enumerate().map(|(at, bus)| Bus {
            bus: bus.number,
            demand_mw: tidy(bus.demand_mw),
            angle_deg: tidy(solution.angle_rad[at].to_degrees()),
            price_per_mwh: solution.price_per_mwh[at].map(tidy),
        });
        let generators =
            network.units.iter().zip(&solution.output_mw).map(|(unit, &mw)| Generator {
                row: unit.row,
                bus: number(unit.bus),
                output_mw: tidy(mw),
                cost_per_h: tidy(unit.offer.cost_per_h(mw)),
            });
        let branches = network.branches.iter().enumerate().map(|(at, branch)| Branch {
            row: branch.row,
            from_bus: number(branch.ends[0]),
            to_bus: number(branch.ends[1]),
            flow_mw: tidy(solution.flow_mw[at]),
            rating_mw: Some(branch.rating_mw).filter(|mw| mw.is_finite()),
            congestion_per_mwh: tidy(solution.congestion_per_mwh[at]),
        });
        let dc_lines = network.links.iter().zip(&solution.transfer_mw).map(|(link, &mw)| DcLine {
            row: link.row,
            from_bus: number(link.ends[0]),
            to_bus: number(link.ends[1]),
            from_mw: tidy(mw),
            to_mw: tidy(link.delivered_mw(mw)),
        });
        Self {
            objective: tidy(solution.cost_per_h),
            buses: buses.collect(),
            generators: generators.collect(),
            branches: branches.collect(),
            dc_lines: dc_lines.collect(),
        }
    }
}

/// To six decimals, beyond which there is only the solver's noise. Adding 0 turns -0 into 0.
fn tidy(value: f64) -> f64 {
    (value * 1e6).round() / 1e6 + 0.0
}
