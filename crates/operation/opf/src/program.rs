//! A separable quadratic program with equalities and bounds, and its solution by Clarabel.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus, ZeroConeT,
};

use crate::Bounds;

/// A variable *x*, which costs `linear`·*x* + `quadratic`·*x*².
pub(crate) struct Column {
    pub bounds: Bounds,
    pub linear: f64,
    pub quadratic: f64,
    /// Its weight in each equality that it is part of.
    pub terms: Vec<(usize, f64)>,
}

pub(crate) struct Program {
    pub columns: Vec<Column>,
    /// What each equality sums to.
    pub totals: Vec<f64>,
    /// Bounds greater than this are unlikely to bind, and would stall the solver.
    pub reach: f64,
}

pub(crate) struct Optimum {
    pub levels: Vec<f64>,
    /// The rise in cost for a unit rise in each total.
    pub row_prices: Vec<f64>,
    /// The fall in cost for a unit widening of each column's bounds.
    pub bound_prices: Vec<f64>,
}

impl Program {
    /// Adds a column, and gives its place.
    pub fn add(&mut self, column: Column) -> usize {
        self.columns.push(column);
        self.columns.len() - 1
    }

    /// Tries without the bounds beyond reach, and takes them in only if they prove to matter.
    pub fn solve(&self) -> Result<Optimum, SolverStatus> {
        let is_allowed = |(column, &level): (&Column, &f64)| {
            let held = column.bounds.nearest(level);
            held == level || held.abs() <= self.reach
        };
        match self.solve_within(self.reach) {
            Ok(optimum) if self.columns.iter().zip(&optimum.levels).all(is_allowed) => Ok(optimum),
            Ok(_) | Err(SolverStatus::DualInfeasible | SolverStatus::AlmostDualInfeasible) => {
                self.solve_within(f64::MAX)
            }
            failure => failure,
        }
    }

    fn solve_within(&self, reach: f64) -> Result<Optimum, SolverStatus> {
        let (mut rows, mut columns, mut weights) = (Vec::new(), Vec::new(), Vec::new());
        let mut enter = |row, column, weight| {
            rows.push(row);
            columns.push(column);
            weights.push(weight);
        };
        let mut b = self.totals.clone();
        let is_fixed = |column: &Column| column.bounds.min == column.bounds.max;
        for (j, column) in self.columns.iter().enumerate() {
            column.terms.iter().for_each(|&(row, weight)| enter(row, j, weight));
            if is_fixed(column) {
                enter(b.len(), j, 1.0);
                b.push(column.bounds.max);
            }
        }
        let equalities = b.len();
        let mut bounded = Vec::new();
        for (j, column) in self.columns.iter().enumerate().filter(|(_, c)| !is_fixed(c)) {
            for (sign, bound) in [(-1.0, column.bounds.min), (1.0, column.bounds.max)] {
                if sign * bound <= reach {
                    enter(b.len(), j, sign);
                    b.push(sign * bound);
                    bounded.push(j);
                }
            }
        }

        let n = self.columns.len();
        let a = CscMatrix::new_from_triplets(b.len(), n, rows, columns, weights);
        let mut p = CscMatrix::identity(n);
        p.nzval = self.columns.iter().map(|column| 2.0 * column.quadratic).collect();
        p.dropzeros();
        let q: Vec<_> = self.columns.iter().map(|column| column.linear).collect();
        let cones = [ZeroConeT(equalities), NonnegativeConeT(bounded.len())];
        let mut solver = DefaultSolver::new(&p, &q, &a, &b, &cones, settings())
            .map_err(|_| SolverStatus::NumericalError)?;
        solver.solve();
        let solution = solver.solution;
        if !matches!(solution.status, SolverStatus::Solved | SolverStatus::AlmostSolved) {
            return Err(solution.status);
        }

        let mut bound_prices = vec![0.0; n];
        bounded.iter().zip(&solution.z[equalities..]).for_each(|(&j, z)| bound_prices[j] += z);
        let row_prices = solution.z[..self.totals.len()].iter().map(|z| -z).collect();
        Ok(Optimum { levels: solution.x, row_prices, bound_prices })
    }
}

/// "Almost solved" is tightened, so that it too is far more exact than any grid's data.
fn settings() -> DefaultSettings<f64> {
    DefaultSettings {
        verbose: false,
        tol_gap_abs: 1e-10,
        tol_gap_rel: 1e-10,
        tol_feas: 1e-10,
        reduced_tol_gap_abs: 1e-6,
        reduced_tol_gap_rel: 1e-6,
        reduced_tol_feas: 1e-7,
        ..DefaultSettings::default()
    }
}
