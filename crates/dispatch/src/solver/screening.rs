//! Solving a program while most of its columns rest on a bound.
//!
//! Few columns are marginal, so only those near the margin go to the solver. Its prices then test
//! every other column, and those that would gain by moving join in. When none would, the answer
//! meets the optimality conditions of the whole program.

use super::interior_point::{Answer, Effort};
use super::{Failure, Program};

/// So many columns are freed at first, and one more for each row. Each later round frees more.
const BATCH: usize = 8;

/// A smaller gain per MWh is no reason to move a column.
const PRICE_TOLERANCE: f64 = 1e-7;

impl Program {
    /// Finds the optimum, starting from the present levels and shadow prices.
    pub(crate) fn solve(&mut self, tolerance_mw: f64) -> Result<(), Failure> {
        if self.solve_screened().is_ok() && self.is_feasible(tolerance_mw) {
            return Ok(());
        }
        let all = vec![true; self.columns.len()];
        [Effort::Careful, Effort::Plain]
            .into_iter()
            .any(|effort| {
                matches!(self.solve_for(&all, effort), Ok(Answer::Optimal))
                    && self.is_feasible(tolerance_mw)
            })
            .then_some(())
            .ok_or(Failure)
    }

    fn solve_screened(&mut self) -> Result<(), Failure> {
        let margin: Vec<f64> = self.reduced_costs().into_iter().map(f64::abs).collect();
        let mut free: Vec<bool> = (self.columns.iter().zip(&self.level_mw))
            .map(|(column, &mw)| 0.0 < mw && mw < column.width_mw)
            .collect();
        let mut batch = BATCH + self.rows.len();
        let mut candidates: Vec<_> =
            (0..free.len()).filter(|&j| !free[j]).map(|j| (margin[j], j)).collect();
        loop {
            if candidates.len() > batch {
                candidates
                    .select_nth_unstable_by(batch, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            }
            for &(_, j) in candidates.iter().take(batch) {
                free[j] = true;
            }
            let (costs, is_feasible) = match self.solve_for(&free, Effort::Quick)? {
                Answer::Optimal => (self.reduced_costs(), true),
                Answer::Infeasible { ray } => (self.charges(&ray), false),
            };
            // First come the columns that would move first as the prices leave their start.
            candidates = (0..free.len())
                .filter(|&j| !free[j])
                .map(|j| (if self.level_mw[j] == 0.0 { -costs[j] } else { costs[j] }, j))
                .filter(|&(gain, _)| gain > PRICE_TOLERANCE)
                .map(|(gain, j)| (margin[j] / gain, j))
                .collect();
            if candidates.is_empty() {
                return is_feasible.then_some(()).ok_or(Failure);
            }
            batch += batch / 2;
        }
    }
}
