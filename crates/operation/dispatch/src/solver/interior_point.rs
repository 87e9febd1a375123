//! The general solver: Clarabel, on the whole program.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus, ZeroConeT,
};

use super::{DUST_MW, Failure, Program};

/// Clarabel sees power per unit of this base, and prices as they are.
const BASE_MW: f64 = 100.0;

/// A smaller weight is rounding error.
const NEGLIGIBLE_WEIGHT: f64 = 1e-11;

impl Program {
    /// Solves to tight tolerances, or to Clarabel's own where those are out of reach.
    pub(super) fn solve_by_interior_point(&mut self) -> Result<(), Failure> {
        let plain = DefaultSettings {
            verbose: false,
            presolve_enable: false,
            reduced_tol_gap_abs: 1e-6,
            reduced_tol_gap_rel: 1e-7,
            reduced_tol_feas: 1e-7,
            ..DefaultSettings::default()
        };
        let tight = DefaultSettings {
            tol_gap_abs: 1e-9,
            tol_gap_rel: 1e-12,
            tol_feas: 1e-10,
            ..plain.clone()
        };
        self.call_clarabel(tight).or_else(|_| self.call_clarabel(plain))
    }

    fn call_clarabel(&mut self, settings: DefaultSettings<f64>) -> Result<(), Failure> {
        // Equalities come first. A row without columns is left out if it holds.
        let terms = |r: usize| self.rows[r].terms().filter(|(_, x)| x.abs() > NEGLIGIBLE_WEIGHT);
        let mut kept: Vec<usize> = (0..self.rows.len())
            .filter(|&r| {
                terms(r).next().is_some() || !self.rows[r].holds(-self.rows[r].bound_mw, DUST_MW)
            })
            .collect();
        kept.sort_by_key(|&r| !self.rows[r].is_equality);
        let equalities = kept.iter().filter(|&&r| self.rows[r].is_equality).count();

        let n = self.columns.len();
        let mut entries = vec![Vec::new(); n];
        for (i, &r) in kept.iter().enumerate() {
            terms(r).for_each(|(j, weight)| entries[j].push((i, weight)));
        }
        let mut b: Vec<f64> = kept.iter().map(|&r| self.rows[r].bound_mw / BASE_MW).collect();
        let (mut starts, mut rows, mut weights) = (vec![0], Vec::new(), Vec::new());
        for (column, entries) in self.columns.iter().zip(entries) {
            for (row, weight) in entries.into_iter().chain([(b.len(), -1.0), (b.len() + 1, 1.0)]) {
                rows.push(row);
                weights.push(weight);
            }
            starts.push(rows.len());
            b.extend([0.0, column.width_mw / BASE_MW]);
        }
        let a = CscMatrix::new(b.len(), n, starts, rows, weights);
        let mut p = CscMatrix::identity(n);
        p.nzval = self.columns.iter().map(|column| column.slope * BASE_MW).collect();
        p.dropzeros();
        let q: Vec<f64> = self.columns.iter().map(|column| column.price).collect();
        let cones = [ZeroConeT(equalities), NonnegativeConeT(b.len() - equalities)];

        let mut solver =
            DefaultSolver::new(&p, &q, &a, &b, &cones, settings).map_err(|_| Failure)?;
        solver.solve();
        let solution = solver.solution;
        if !matches!(solution.status, SolverStatus::Solved | SolverStatus::AlmostSolved) {
            return Err(Failure);
        }
        let levels = self.columns.iter().zip(solution.x);
        self.level_mw = levels.map(|(column, x)| column.tidy(x * BASE_MW)).collect();
        for (&r, z) in kept.iter().zip(solution.z) {
            self.shadow_price[r] = z;
        }
        self.is_feasible().then_some(()).ok_or(Failure)
    }
}
