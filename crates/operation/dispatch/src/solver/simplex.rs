//! The dual simplex method with long steps and steepest-edge pricing, extended to curved columns.
//!
//! Every column outside the basis stands where the shadow prices make it want to be. The basic
//! variables take up what the rows then leave over. One that this takes beyond a bound, or a curved
//! one that it takes off its price, shows a direction in which better prices lie. Each step goes to
//! the best prices in that direction, and the variable that stops it joins the basis.
//!
//! The prices of the curved columns in the basis are free, and are moved together by Newton's method.

use super::basis::{Basis, Variable};
use super::inverse::Inverse;
use super::line_search::Ray;
use super::{DUST_MW, Failure, Program, add_scaled, dot};

/// A smaller violation is left alone.
const VIOLATION_MW: f64 = DUST_MW / 5.0;

/// A curved column may be off its price by this much.
const PRICE_ERROR: f64 = 1e-9;

/// An inverse that is out by more than this is computed afresh.
const MOST_DRIFT: f64 = 1e-8;

/// With more rows the inverse would take over half a gigabyte.
const MOST_ROWS: usize = 8000;

/// The rate at which the net price of the variable in each of these places is to change.
type Direction = Vec<(usize, f64)>;

struct Simplex<'a> {
    program: &'a mut Program,
    basis: &'a mut Basis,
    /// The curved columns.
    curved: Vec<usize>,
    /// By column, the price of its first MW with what the rows charge.
    net_prices: Vec<f64>,
    /// By column, the change of the net price in the latest direction.
    rates: Vec<f64>,
    /// By row, what the levels leave of its bound.
    spare_mw: Vec<f64>,
    /// By place in the basis, what its variable has to add to its level to take that up.
    extra_mw: Vec<f64>,
}

impl Program {
    /// Solves from a basis, and from prices at which every column is content with its level.
    pub(super) fn solve_by_simplex(&mut self, basis: &mut Basis) -> Result<(), Failure> {
        if self.rows.len() > MOST_ROWS {
            return Err(Failure);
        }
        basis.cover(self);
        // Beyond so many steps, it is taken to be cycling.
        let patience = 200 + 100 * self.rows.len() + self.columns.len();
        let curved = (0..self.columns.len()).filter(|&j| self.columns[j].is_curved()).collect();
        let (net_prices, (rates, spare_mw, extra_mw)) = (self.net_prices(), Default::default());
        Simplex { program: self, basis, curved, net_prices, rates, spare_mw, extra_mw }
            .solve(patience)
    }
}

impl Simplex<'_> {
    fn solve(mut self, patience: usize) -> Result<(), Failure> {
        self.measure_rows();
        // An equality is enforced even while it holds, since the first step would break it.
        for place in 0..self.basis.variables.len() {
            if let Variable::Slack(r) = self.basis.variables[place]
                && self.program.rows[r].is_equality
            {
                self.advance(&[(place, -self.extra_mw[place].signum())])?;
            }
        }
        for _ in 0..patience {
            if let Some(place) = self.steepest() {
                let rate = -self.violation_mw(place).signum();
                let direction = self.newton(place).unwrap_or_else(|| vec![(place, rate)]);
                if !self.advance(&direction)? {
                    return Err(Failure);
                }
                continue;
            }
            for (place, j) in self.basis.columns() {
                self.program.level_mw[j] += self.extra_mw[place];
            }
            // What rounding has left over is taken up by another pass.
            self.measure_rows();
            let is_exact =
                |(place, _): (usize, _)| self.extra_mw[place].abs() <= VIOLATION_MW / 10.0;
            if self.basis.columns().all(is_exact) && self.steepest().is_none() {
                return Ok(());
            }
        }
        Err(Failure)
    }

    fn measure_rows(&mut self) {
        let Program { rows, level_mw, .. } = &*self.program;
        self.spare_mw = rows.iter().map(|row| -row.excess_mw(level_mw)).collect();
        self.extra_mw = self.basis.inverse.times(&self.spare_mw);
    }

    /// How far the variable in a place lies above where it may be.
    fn violation_mw(&self, place: usize) -> f64 {
        let extra_mw = self.extra_mw[place];
        match self.basis.variables[place] {
            Variable::Slack(r) if self.program.rows[r].is_equality => extra_mw,
            Variable::Slack(_) => extra_mw.min(0.0),
            Variable::Column(j) => {
                let (column, mw) = (&self.program.columns[j], self.program.level_mw[j] + extra_mw);
                let is_off_price =
                    column.is_curved() && (column.slope * extra_mw).abs() > PRICE_ERROR;
                if is_off_price { extra_mw } else { mw - mw.min(column.width_mw).max(0.0) }
            }
        }
    }

    /// The place whose violation promises most for the change in prices that it asks for.
    fn steepest(&self) -> Option<usize> {
        let steepness = |place: usize| {
            let (mw, row) = (self.violation_mw(place), self.basis.inverse.row(place));
            (mw.abs() > VIOLATION_MW).then(|| (mw * mw / dot(row, row), place))
        };
        let violated = (0..self.extra_mw.len()).filter_map(steepness);
        violated.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, place)| place)
    }

    /// The direction that puts all curved columns of the basis on their prices at once, if `place`
    /// holds one of several.
    fn newton(&mut self, place: usize) -> Option<Direction> {
        let Program { columns, level_mw, .. } = &*self.program;
        let is_moving = |j: usize| {
            columns[j].is_curved() && 0.0 < level_mw[j] && level_mw[j] < columns[j].width_mw
        };
        if !matches!(self.basis.variables[place], Variable::Column(j) if is_moving(j)) {
            return None;
        }
        let places: Vec<usize> =
            self.basis.columns().filter(|&(_, j)| is_moving(j)).map(|(place, _)| place).collect();
        if places.len() < 2 {
            return None;
        }
        let moving: Vec<(usize, f64)> = (self.curved.iter())
            .filter(|&&j| is_moving(j))
            .map(|&j| (j, columns[j].slope.sqrt().recip()))
            .collect();
        let response = |&place: &usize| -> Vec<f64> {
            self.program.set_charges(&mut self.rates, self.basis.inverse.row(place));
            moving.iter().map(|&(j, scale)| scale * self.rates[j]).collect()
        };
        let responses: Vec<Vec<f64>> = places.iter().map(response).collect();
        let hessian = responses.iter().map(|a| responses.iter().map(|b| dot(a, b)).collect());
        let gradient: Vec<f64> = places.iter().map(|&place| -self.extra_mw[place]).collect();
        let rates = Inverse::of(hessian.collect())?.times(&gradient);
        let largest = rates.iter().fold(0.0, |most, rate| rate.abs().max(most));
        (dot(&rates, &gradient) > 0.0)
            .then(|| places.into_iter().zip(rates.into_iter().map(|x| x / largest)).collect())
    }

    /// Takes the best step in a direction, and says whether there was one.
    fn advance(&mut self, direction: &[(usize, f64)]) -> Result<bool, Failure> {
        let (mut row_rates, drift) = self.aim(direction);
        if drift > MOST_DRIFT {
            self.basis.invert_afresh(self.program)?;
            self.measure_rows();
            (row_rates, _) = self.aim(direction);
        }
        let mut slope_mw = 0.0;
        for &(place, rate) in direction {
            let mut extra_mw = self.extra_mw[place];
            if let Variable::Column(j) = self.basis.variables[place]
                && !self.program.columns[j].is_curved()
            {
                let bound_mw = if rate < 0.0 { self.program.columns[j].width_mw } else { 0.0 };
                extra_mw -= bound_mw - self.program.level_mw[j];
                self.set_level(j, bound_mw);
            }
            slope_mw -= rate * extra_mw;
        }
        let Self { program, curved, net_prices, rates, .. } = &*self;
        let ray = Ray { program, curved, net_prices, rates, row_rates: &row_rates };
        let Some(step) = ray.step(slope_mw) else { return Ok(false) };

        add_scaled(&mut self.program.shadow_price, step.length, &row_rates);
        add_scaled(&mut self.net_prices, step.length, &self.rates);
        step.flips.into_iter().for_each(|(j, mw)| self.set_level(j, mw));
        if step.length > 0.0 {
            self.follow_prices();
        }
        if let Variable::Slack(r) = step.stop {
            self.program.shadow_price[r] = 0.0;
        }
        if step.is_at_kink || direction.len() == 1 {
            self.basis.exchange(self.program, direction.iter().map(|&(place, _)| place), step.stop);
        }
        self.extra_mw = self.basis.inverse.times(&self.spare_mw);
        Ok(true)
    }

    /// Sets the rates of the columns for a direction. Returns those of the rows, and how far the
    /// rates of the basis had to be corrected.
    fn aim(&mut self, direction: &[(usize, f64)]) -> (Vec<f64>, f64) {
        let row_rates = self.basis.inverse.combination(direction.iter().copied());
        self.program.set_charges(&mut self.rates, &row_rates);
        let mut drift = 0.0_f64;
        for (place, j) in self.basis.columns() {
            let wanted = direction.iter().find(|aim| aim.0 == place).map_or(0.0, |aim| aim.1);
            drift = drift.max((std::mem::replace(&mut self.rates[j], wanted) - wanted).abs());
        }
        let size = row_rates.iter().fold(1.0, |most, rate| rate.abs().max(most));
        (row_rates, drift / size.sqrt())
    }

    /// Moves each curved column to where its marginal cost meets what the rows pay.
    fn follow_prices(&mut self) {
        for k in 0..self.curved.len() {
            let j = self.curved[k];
            let column = &self.program.columns[j];
            let mw = (-self.net_prices[j] / column.slope).max(0.0).min(column.width_mw);
            if self.rates[j] != 0.0 && mw != self.program.level_mw[j] {
                self.set_level(j, mw);
            }
        }
    }

    fn set_level(&mut self, column: usize, level_mw: f64) {
        let rise_mw = level_mw - std::mem::replace(&mut self.program.level_mw[column], level_mw);
        for (spare_mw, row) in self.spare_mw.iter_mut().zip(&self.program.rows) {
            *spare_mw -= rise_mw * row.weight(column);
        }
    }
}
