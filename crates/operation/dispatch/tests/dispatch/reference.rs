//! The slow, obvious formulation: one problem in bus angles, with every limit of every hour.

use ampstream_grid::{GeneratorKind, Grid, Injections};
use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus, ZeroConeT,
};

pub const SHED_PRICE: f64 = 9000.0;
pub const OVERLOAD_PRICE: f64 = 1000.0;

type Constraint = (Vec<(usize, f64)>, f64);

#[derive(Default)]
struct Problem {
    linear: Vec<f64>,
    quadratic: Vec<f64>,
    equal: Vec<Constraint>,
    at_most: Vec<Constraint>,
}

impl Problem {
    fn variable(&mut self, linear: f64, quadratic: f64, low: f64, high: f64) -> usize {
        let x = self.linear.len();
        self.linear.push(linear);
        self.quadratic.push(quadratic);
        // Two inequalities would leave an interior-point method no interior.
        if low == high {
            self.equal.push((vec![(x, 1.0)], low));
        } else {
            self.at_most.extend([(vec![(x, -1.0)], -low), (vec![(x, 1.0)], high)]);
        }
        x
    }

    /// Balances each bus with the flows of the lines that are not `out`, and returns those flows.
    fn power_flow(
        &mut self,
        grid: &Grid,
        mut balance: Vec<Constraint>,
        out: &[usize],
    ) -> Vec<(usize, usize)> {
        let angles: Vec<_> =
            grid.buses.iter().map(|_| self.variable(0.0, 0.0, -1e3, 1e3)).collect();
        let mut flows = Vec::new();
        for (l, line) in grid.lines.iter().enumerate().filter(|(l, _)| !out.contains(l)) {
            let flow = self.variable(0.0, 0.0, -1e4, 1e4);
            let (from, to) = (angles[line.from_bus], angles[line.to_bus]);
            self.equal.push((vec![(from, 1.0), (to, -1.0), (flow, -line.x_pu)], 0.0));
            balance[line.from_bus].0.push((flow, -1.0));
            balance[line.to_bus].0.push((flow, 1.0));
            flows.push((l, flow));
        }
        self.equal.extend(balance);
        flows
    }

    fn minimum(self) -> f64 {
        let (n, constraints) = (self.linear.len(), self.equal.iter().chain(&self.at_most));
        let b: Vec<f64> = constraints.clone().map(|(_, bound)| *bound).collect();
        let (rows, columns, weights) = constraints
            .enumerate()
            .flat_map(|(row, (terms, _))| terms.iter().map(move |&(x, weight)| (row, x, weight)))
            .collect();
        let a = CscMatrix::new_from_triplets(b.len(), n, rows, columns, weights);
        let mut p = CscMatrix::identity(n);
        p.nzval = self.quadratic.iter().map(|c| 2.0 * c).collect();
        let cones = [ZeroConeT(self.equal.len()), NonnegativeConeT(self.at_most.len())];
        let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };
        let mut solver = DefaultSolver::new(&p, &self.linear, &a, &b, &cones, settings).unwrap();
        solver.solve();
        let status = solver.solution.status;
        assert!(matches!(status, SolverStatus::Solved | SolverStatus::AlmostSolved), "{status:?}");
        solver.solution.obj_val
    }
}

/// The lines that may be lost, and the emergency limit of every line.
pub struct Security {
    pub contingencies: Vec<usize>,
    pub emergency_mva: Vec<f64>,
}

/// The least cost of consecutive hours, with shedding and trips, and with the surcharges for
/// leaving `scheduled_mw` if that is given. A unit that was out has no previous output.
pub fn least_cost(
    grid: &Grid,
    hours: &[(&Injections, Vec<f64>)],
    previous_mw: Option<&[Option<f64>]>,
    scheduled_mw: Option<&[f64]>,
    security: Option<&Security>,
) -> f64 {
    let mut problem = Problem::default();
    let mut before: Vec<Option<usize>> = (0..grid.generators.len())
        .map(|g| previous_mw?[g].map(|mw| problem.variable(0.0, 0.0, mw, mw)))
        .collect();
    for (injections, limit_mva) in hours {
        let mut balance: Vec<Constraint> = (injections.load_mw.iter())
            .map(|&mw| (vec![(problem.variable(SHED_PRICE, 0.0, 0.0, mw.abs()), mw.signum())], mw))
            .collect();
        let mut outputs = Vec::new();
        for (g, unit) in grid.generators.iter().enumerate() {
            if injections.outages.generators.contains(&g) {
                let refused_mw = scheduled_mw.filter(|_| unit.kind == GeneratorKind::Controllable);
                let refused_mw = refused_mw.map_or(0.0, |mw| mw[g]);
                problem.variable(0.5 * unit.cost_per_mwh.abs(), 0.0, refused_mw, refused_mw);
                outputs.push(None);
                continue;
            }
            let is_plant = unit.kind == GeneratorKind::Renewable;
            let most_mw = if is_plant { injections.available_mw[g] } else { unit.pmax_mw };
            let p = problem.variable(unit.cost_per_mwh, unit.cost_per_mw2h, 0.0, most_mw);
            balance[unit.bus].0.push((p, 1.0));
            outputs.push(Some(p));
            if is_plant {
                continue;
            }
            let trip = problem.variable(SHED_PRICE, 0.0, 0.0, unit.pmax_mw);
            problem.at_most.push((vec![(p, -1.0), (trip, -1.0)], -unit.pmin_mw));
            if let Some((before, ramp_mw)) = before[g].zip(unit.ramp_mw_per_h) {
                problem.at_most.push((vec![(p, 1.0), (before, -1.0)], ramp_mw));
                problem.at_most.push((vec![(p, -1.0), (trip, -1.0), (before, 1.0)], ramp_mw));
            }
            if let Some(scheduled_mw) = scheduled_mw {
                let up = problem.variable(2.0 * unit.cost_per_mwh.abs(), 0.0, 0.0, unit.pmax_mw);
                let down = problem.variable(0.5 * unit.cost_per_mwh.abs(), 0.0, 0.0, unit.pmax_mw);
                problem.equal.push((vec![(p, 1.0), (up, -1.0), (down, 1.0)], scheduled_mw[g]));
            }
        }
        let out = &injections.outages.lines;
        for (l, flow) in problem.power_flow(grid, balance.clone(), out) {
            let limited = problem.variable(0.0, 0.0, -limit_mva[l], limit_mva[l]);
            problem.equal.push((vec![(flow, 1.0), (limited, -1.0)], 0.0));
        }
        if let Some(Security { contingencies, emergency_mva }) = security {
            let excess: Vec<_> = grid
                .lines
                .iter()
                .map(|_| problem.variable(OVERLOAD_PRICE, 0.0, 0.0, 1e4))
                .collect();
            for &lost in contingencies {
                for (l, flow) in
                    problem.power_flow(grid, balance.clone(), &[out, &[lost][..]].concat())
                {
                    let limit = |sign| (vec![(flow, sign), (excess[l], -1.0)], emergency_mva[l]);
                    problem.at_most.extend([1.0, -1.0].map(limit));
                }
            }
        }
        before = outputs;
    }
    problem.minimum()
}
