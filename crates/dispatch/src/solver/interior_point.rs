//! One call of Clarabel, on some of a program's columns.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus, ZeroConeT,
};

use super::{DUST_MW, Failure, Program};

/// Clarabel sees power per unit of this base, and prices as they are.
const BASE_MW: f64 = 100.0;

/// How Clarabel goes about a solve.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    /// To tight tolerances, without scaling or iterative refinement.
    Quick,
    /// To tight tolerances, with both.
    Careful,
    /// To its own tolerances, for a problem on which the tight ones are out of reach.
    Plain,
}

pub(super) enum Answer {
    /// The program holds the new levels and shadow prices.
    Optimal,
    /// The free columns cannot satisfy the rows, as these weights on the rows prove.
    Infeasible { ray: Vec<f64> },
}

impl Effort {
    fn settings(self) -> DefaultSettings<f64> {
        let plain = DefaultSettings {
            verbose: false,
            presolve_enable: false,
            reduced_tol_gap_abs: 1e-6,
            reduced_tol_gap_rel: 1e-7,
            reduced_tol_feas: 1e-7,
            ..DefaultSettings::default()
        };
        if self == Self::Plain {
            return plain;
        }
        DefaultSettings {
            tol_gap_abs: 1e-9,
            tol_gap_rel: 1e-12,
            tol_feas: 1e-10,
            equilibrate_enable: self == Self::Careful,
            iterative_refinement_enable: self == Self::Careful,
            ..plain
        }
    }
}

impl Program {
    /// Optimises the `free` columns, with the others held at their levels.
    pub(super) fn solve_for(&mut self, free: &[bool], effort: Effort) -> Result<Answer, Failure> {
        let chosen: Vec<usize> = (0..free.len()).filter(|&j| free[j]).collect();
        let n = chosen.len();

        // Equalities come first. A row that holds whatever the free columns do is left out.
        let mut order: Vec<usize> = (0..self.rows.len()).collect();
        order.sort_by_key(|&r| !self.rows[r].is_equality);
        let mut entries = vec![Vec::new(); free.len()];
        let (mut kept, mut b) = (Vec::new(), Vec::new());
        for r in order {
            let row = &self.rows[r];
            let (mut slack_mw, mut is_constant) = (row.bound_mw, true);
            for &(j, weight) in &row.terms {
                if free[j] {
                    entries[j].push((kept.len(), weight));
                    is_constant = false;
                } else {
                    slack_mw -= weight * self.level_mw[j];
                }
            }
            if !(is_constant && row.holds(slack_mw, DUST_MW)) {
                kept.push(r);
                b.push(slack_mw / BASE_MW);
            }
        }
        let equalities = kept.iter().filter(|&&r| self.rows[r].is_equality).count();

        let (mut starts, mut rows, mut weights) = (vec![0], Vec::new(), Vec::new());
        let mut p = CscMatrix::identity(n);
        for (k, &j) in chosen.iter().enumerate() {
            let bounds = [(b.len(), -1.0), (b.len() + 1, 1.0)];
            b.extend([0.0, self.columns[j].width_mw / BASE_MW]);
            for &(row, weight) in entries[j].iter().chain(&bounds) {
                rows.push(row);
                weights.push(weight);
            }
            starts.push(rows.len());
            p.nzval[k] = self.columns[j].slope * BASE_MW;
        }
        p.dropzeros();
        let q: Vec<f64> = chosen.iter().map(|&j| self.columns[j].price).collect();
        let a = CscMatrix::new(b.len(), n, starts, rows, weights);
        let cones = [ZeroConeT(equalities), NonnegativeConeT(b.len() - equalities)];

        let mut solver =
            DefaultSolver::new(&p, &q, &a, &b, &cones, effort.settings()).map_err(|_| Failure)?;
        solver.solve();
        let solution = solver.solution;
        let mut duals = vec![0.0; self.rows.len()];
        for (&r, &z) in kept.iter().zip(&solution.z) {
            duals[r] = z;
        }
        match solution.status {
            SolverStatus::Solved | SolverStatus::AlmostSolved => {
                for (&j, x) in chosen.iter().zip(solution.x) {
                    self.level_mw[j] = self.columns[j].tidy(x * BASE_MW);
                }
                self.shadow_price = duals;
                Ok(Answer::Optimal)
            }
            SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => {
                let largest = duals.iter().fold(f64::MIN_POSITIVE, |most, z| z.abs().max(most));
                Ok(Answer::Infeasible { ray: duals.iter().map(|z| z / largest).collect() })
            }
            _ => Err(Failure),
        }
    }
}
