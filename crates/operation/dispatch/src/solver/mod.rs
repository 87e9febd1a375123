//! Convex programs with a separable cost, bounded columns and few rows. Nothing here knows a grid.

mod basis;
mod interior_point;
mod inverse;
mod line_search;
mod merit_order;
mod row;
mod simplex;
#[cfg(test)]
mod tests;

use basis::Basis;
pub(crate) use row::Row;

/// Less than this is rounding error.
pub(crate) const DUST_MW: f64 = 5e-6;

/// How far a result may stray from a rating, a ramp or the balance of an island.
pub(crate) const TOLERANCE_MW: f64 = 1e-4;

/// A smaller gain per MWh is no reason to move.
const PRICE_TOLERANCE: f64 = 1e-5;

/// A quantity between 0 and `width_mw`, whose marginal cost at `x` is `price + slope·x`.
#[derive(Clone, Copy)]
pub(crate) struct Column {
    pub(crate) width_mw: f64,
    pub(crate) price: f64,
    pub(crate) slope: f64,
}

/// Columns and rows, with a level for each column and a shadow price for each row.
#[derive(Clone, Default)]
struct Program {
    columns: Vec<Column>,
    rows: Vec<Row>,
    level_mw: Vec<f64>,
    shadow_price: Vec<f64>,
}

/// A program that grows, and is solved again from its last optimum.
pub(crate) struct Solver {
    program: Program,
    /// `None` once the simplex method has given up, and left the program to Clarabel.
    basis: Option<Basis>,
}

/// The solver gave no answer that can be trusted.
#[derive(Debug)]
pub(crate) struct Failure;

impl Solver {
    /// Starts at the optimum under the `balances`, which are plain sums over separate columns.
    pub(crate) fn new(columns: Vec<Column>, balances: Vec<Row>) -> Self {
        let program = Program::cleared_in_merit_order(columns, balances);
        Self { program, basis: Some(Basis::default()) }
    }

    /// Adds a column with a positive price, for the rows still to come, and returns its index.
    pub(crate) fn add_column(&mut self, column: Column) -> usize {
        self.program.columns.push(column);
        self.program.level_mw.push(0.0);
        self.program.columns.len() - 1
    }

    /// Adds a row, and returns its index.
    pub(crate) fn add_row(&mut self, row: Row) -> usize {
        self.program.rows.push(row);
        self.program.shadow_price.push(0.0);
        self.program.rows.len() - 1
    }

    /// Takes in another solved program, and says how far its columns and its rows have moved.
    pub(crate) fn append(&mut self, other: Self) -> (usize, usize) {
        let program = &mut self.program;
        let (columns, rows) = (program.columns.len(), program.rows.len());
        self.basis = self.basis.take().zip(other.basis).map(|(mut ours, mut theirs)| {
            ours.cover(program);
            theirs.cover(&other.program);
            ours.append(theirs, columns, rows);
            ours
        });
        program.columns.extend(other.program.columns);
        program.level_mw.extend(other.program.level_mw);
        program.rows.extend(other.program.rows.into_iter().map(|row| row.shifted(columns)));
        program.shadow_price.extend(other.program.shadow_price);
        (columns, rows)
    }

    /// Finds the optimum: by the simplex method if its answer stands the test of the optimality
    /// conditions, and by Clarabel otherwise.
    pub(crate) fn solve(&mut self) -> Result<(), Failure> {
        if let Some(basis) = &mut self.basis
            && self.program.solve_by_simplex(basis).is_ok()
            && self.program.is_optimal()
        {
            return Ok(());
        }
        self.basis = None;
        self.program.solve_by_interior_point()
    }

    /// Whether the levels satisfy every row.
    pub(crate) fn is_feasible(&self) -> bool {
        self.program.is_feasible()
    }

    /// How much of a column is taken: exactly none or all, if only rounding keeps it from that.
    #[inline]
    pub(crate) fn level_mw(&self, column: usize) -> f64 {
        self.program.columns[column].tidy(self.program.level_mw[column])
    }

    /// What one more MW of a row's bound would save.
    pub(crate) fn shadow_price(&self, row: usize) -> f64 {
        self.program.shadow_price[row]
    }
}

impl Program {
    fn is_feasible(&self) -> bool {
        self.rows.iter().all(|row| row.holds(row.excess_mw(&self.level_mw), TOLERANCE_MW))
    }

    /// The Karush-Kuhn-Tucker conditions on every row and column, computed afresh.
    fn is_optimal(&self) -> bool {
        let row_is_right = |(row, &price): (&Row, &f64)| {
            let excess_mw = row.excess_mw(&self.level_mw);
            let is_free_of_charge = price.abs() <= PRICE_TOLERANCE;
            let binds = price > 0.0 && excess_mw >= -DUST_MW;
            row.holds(excess_mw, DUST_MW) && (row.is_equality || is_free_of_charge || binds)
        };
        let column_is_right = |((column, &mw), net_price): ((&Column, &f64), f64)| {
            let (room_mw, cost) = (column.width_mw - mw, net_price + column.slope * mw);
            (mw.min(room_mw) >= -DUST_MW)
                & ((cost <= PRICE_TOLERANCE) | (mw <= DUST_MW))
                & ((cost >= -PRICE_TOLERANCE) | (room_mw <= DUST_MW))
        };
        self.rows.iter().zip(&self.shadow_price).all(row_is_right)
            && self.columns.iter().zip(&self.level_mw).zip(self.net_prices()).all(column_is_right)
    }

    /// The price of each column's first MW, with what the rows charge for it.
    fn net_prices(&self) -> Vec<f64> {
        let mut prices: Vec<f64> = self.columns.iter().map(|column| column.price).collect();
        self.add_charges(&mut prices, &self.shadow_price);
        prices
    }

    /// Fills `charges` with what the rows charge each column at these prices.
    fn set_charges(&self, charges: &mut Vec<f64>, row_prices: &[f64]) {
        charges.clear();
        charges.resize(self.columns.len(), 0.0);
        self.add_charges(charges, row_prices);
    }

    fn add_charges(&self, charges: &mut [f64], row_prices: &[f64]) {
        for (row, &price) in self.rows.iter().zip(row_prices).filter(|&(_, &price)| price != 0.0) {
            row.add_to(charges, price);
        }
    }
}

impl Column {
    /// Whether its marginal cost rises by more than rounding error.
    fn is_curved(&self) -> bool {
        self.slope * self.width_mw > PRICE_TOLERANCE / 10.0
    }

    fn tidy(&self, level_mw: f64) -> f64 {
        let room_mw = self.width_mw - level_mw;
        let (gap_mw, bound_mw) =
            if level_mw < room_mw { (level_mw, 0.0) } else { (room_mw, self.width_mw) };
        if gap_mw > DUST_MW { level_mw } else { bound_mw }
    }
}

/// Adds `factor` times `source` to `target`.
fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    if factor != 0.0 {
        target.iter_mut().zip(source).for_each(|(sum, value)| *sum += factor * value);
    }
}

/// The scalar product, summed in independent lanes so that it vectorises.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut lanes = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        lanes = std::array::from_fn(|lane| lanes[lane] + a[lane] * b[lane]);
    }
    a_rest.iter().zip(b_rest).map(|(a, b)| a * b).chain(lanes).sum()
}
