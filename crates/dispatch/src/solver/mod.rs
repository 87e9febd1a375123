//! Convex programs with a separable cost, bounded columns and few rows. Nothing here knows a grid.

mod interior_point;
mod merit_order;
mod screening;

/// Less than this is rounding error.
pub(crate) const DUST_MW: f64 = 5e-6;

/// A quantity between 0 and `width_mw`, whose marginal cost at `x` is `price + slope·x`.
#[derive(Clone, Copy)]
pub(crate) struct Column {
    pub(crate) width_mw: f64,
    pub(crate) price: f64,
    pub(crate) slope: f64,
}

/// A weighted sum of columns that must stay within, or equal, a bound.
pub(crate) struct Row {
    pub(crate) terms: Vec<(usize, f64)>,
    pub(crate) bound_mw: f64,
    pub(crate) is_equality: bool,
}

/// The columns and rows, and the best answer so far, from which the next solve starts.
#[derive(Default)]
pub(crate) struct Program {
    columns: Vec<Column>,
    rows: Vec<Row>,
    /// How much of each column is taken.
    pub(crate) level_mw: Vec<f64>,
    /// What one more MW of each row's bound would save.
    pub(crate) shadow_price: Vec<f64>,
}

/// The solver gave no answer that can be trusted.
#[derive(Debug)]
pub(crate) struct Failure;

impl Program {
    /// Adds a column of which nothing is taken, and returns its index.
    pub(crate) fn add_column(&mut self, column: Column) -> usize {
        self.columns.push(column);
        self.level_mw.push(0.0);
        self.columns.len() - 1
    }

    /// Adds a row with a guess of its shadow price, and returns its index.
    pub(crate) fn add_row(&mut self, row: Row, shadow_price: f64) -> usize {
        self.rows.push(row);
        self.shadow_price.push(shadow_price);
        self.rows.len() - 1
    }

    /// Whether the levels satisfy every row.
    pub(crate) fn is_feasible(&self, tolerance_mw: f64) -> bool {
        self.rows.iter().all(|row| {
            let sum_mw: f64 = row.terms.iter().map(|&(j, weight)| weight * self.level_mw[j]).sum();
            row.holds(row.bound_mw - sum_mw, tolerance_mw)
        })
    }

    /// What the rows charge for one more MW of each column, at these prices.
    fn charges(&self, row_prices: &[f64]) -> Vec<f64> {
        let mut charges = vec![0.0; self.columns.len()];
        for (row, price) in self.rows.iter().zip(row_prices).filter(|&(_, &price)| price != 0.0) {
            for &(j, weight) in &row.terms {
                charges[j] += price * weight;
            }
        }
        charges
    }

    /// The marginal cost of each column, with the charges of the rows.
    fn reduced_costs(&self) -> Vec<f64> {
        let mut costs = self.charges(&self.shadow_price);
        for ((cost, column), level_mw) in costs.iter_mut().zip(&self.columns).zip(&self.level_mw) {
            *cost += column.price + column.slope * level_mw;
        }
        costs
    }
}

impl Row {
    fn holds(&self, slack_mw: f64, tolerance_mw: f64) -> bool {
        slack_mw >= -tolerance_mw && (slack_mw <= tolerance_mw || !self.is_equality)
    }
}

impl Column {
    /// A level within its bounds, and exactly on one if only rounding keeps it off.
    fn tidy(&self, level_mw: f64) -> f64 {
        let room_mw = self.width_mw - level_mw;
        if level_mw.min(room_mw) > DUST_MW {
            level_mw
        } else if level_mw < room_mw {
            0.0
        } else {
            self.width_mw
        }
    }
}
