//! A dual active-set method, after Goldfarb and Idnani, "A numerically stable dual method for
//! solving strictly convex quadratic programs", extended to flat columns.
//!
//! The prices are always those of an optimum under some of the constraints. Each violated one is
//! then enforced by raising its price until it holds. With no curved column, this is the dual
//! simplex method with bound flipping.
//!
//! Let `A` be the active rows, split into `F` on the free flat columns and `C` on the free curved
//! ones, whose slopes are `S`. A curved column's level follows from its price, so the unknowns are
//! only the prices of `A` and the levels of `F`, and their matrix is small:
//!
//! ```text
//! K = ⎡ −C·S⁻¹·Cᵀ  F ⎤
//!     ⎣     Fᵀ     0 ⎦
//! ```
//!
//! Every change of the set borders `K` with a vector, which updates its inverse by rank one.

use super::inverse::Inverse;
use super::ratio_test::{Event, Ray};
use super::{DUST_MW, Failure, Program, add_scaled, dot};

/// A smaller violation is left alone.
const VIOLATION_MW: f64 = DUST_MW / 5.0;

/// Bordering with a smaller pivot would make `K` singular.
const LEAST_PIVOT: f64 = 1e-10;

/// With more unknowns the inverse would take over half a gigabyte.
const MOST_UNKNOWNS: usize = 8000;

/// A row, or a column. As an unknown it stands for the row's price or the column's level, and as a
/// constraint for the row or the column's bound.
#[derive(Clone, Copy, PartialEq)]
enum Index {
    Row(usize),
    Column(usize),
}

/// A constraint to be enforced.
#[derive(Clone, Copy)]
struct Violation {
    index: Index,
    /// 1 if the sum or level is too high, and −1 if it is too low.
    sign: f64,
}

pub(super) struct ActiveSet {
    /// In the order of `K`.
    unknowns: Vec<Index>,
    inverse: Inverse,
    /// The free curved columns.
    curved: Vec<usize>,
    /// By column; of no meaning for a free one.
    reduced_costs: Vec<f64>,
    /// The steps left before a solve is taken to be cycling.
    patience: usize,
}

impl ActiveSet {
    /// For a program that has just been cleared in merit order.
    pub(super) fn new(program: &Program) -> Self {
        let columns = program.columns.iter().zip(&program.level_mw).enumerate();
        let curved = columns
            .filter(|&(_, (column, &mw))| column.is_curved() && 0.0 < mw && mw < column.width_mw)
            .map(|(j, _)| j)
            .collect();
        let (unknowns, inverse, reduced_costs, patience) = Default::default();
        Self { unknowns, inverse, curved, reduced_costs, patience }
    }

    /// With the set of another program, whose indices now start at `columns` and `rows`.
    pub(super) fn joined(mut self, other: Self, columns: usize, rows: usize) -> Self {
        self.unknowns.extend(other.unknowns.into_iter().map(|index| match index {
            Index::Row(r) => Index::Row(r + rows),
            Index::Column(j) => Index::Column(j + columns),
        }));
        self.curved.extend(other.curved.into_iter().map(|j| j + columns));
        self.inverse.append(other.inverse);
        self
    }

    pub(super) fn solve(&mut self, program: &mut Program) -> Result<(), Failure> {
        self.reduced_costs = program.reduced_costs();
        self.patience = 100 + 50 * program.rows.len() + 5 * program.columns.len();
        // The equalities join even while they hold, since the first step would break them.
        for r in self.idle_rows(program) {
            if program.rows[r].is_equality {
                let sign = program.rows[r].excess_mw(&program.level_mw).signum();
                self.enforce(program, Violation { index: Index::Row(r), sign })?;
            }
        }
        while let Some(violation) = self.worst_bound(program).or_else(|| self.worst_row(program)) {
            self.enforce(program, violation)?;
        }
        Ok(())
    }

    fn worst_bound(&self, program: &Program) -> Option<Violation> {
        let outside = |j: usize| {
            let mw = program.level_mw[j];
            (Index::Column(j), mw - mw.clamp(0.0, program.columns[j].width_mw))
        };
        worst(self.free_columns().map(outside))
    }

    fn worst_row(&self, program: &Program) -> Option<Violation> {
        worst(self.idle_rows(program).into_iter().map(|r| {
            let (row, excess_mw) = (&program.rows[r], program.rows[r].excess_mw(&program.level_mw));
            (Index::Row(r), if row.is_equality { excess_mw } else { excess_mw.max(0.0) })
        }))
    }

    /// Raises the price of a constraint until it holds, and makes it part of the set.
    fn enforce(&mut self, program: &mut Program, violation: Violation) -> Result<(), Failure> {
        let Violation { index, sign } = violation;
        let mut price = 0.0;
        loop {
            self.patience = self.patience.checked_sub(1).ok_or(Failure)?;
            if self.unknowns.len() > MOST_UNKNOWNS {
                return Err(Failure);
            }
            // As the price rises by one, the unknowns change by `−sign·response`.
            let response = self.inverse.times(&self.constraint_border(program, index));
            let mut rates = self.charges(program, &response, -sign);
            match index {
                Index::Row(r) => program.rows[r].add_to(&mut rates, sign),
                Index::Column(j) => rates[j] += sign,
            }
            let curved_rates: Vec<f64> = self.curved.iter().map(|&j| rates[j]).collect();
            self.free_columns().for_each(|j| rates[j] = 0.0);
            let yield_mw = (self.curved.iter().zip(&curved_rates))
                .map(|(&j, rate)| rate * rate / program.columns[j].slope)
                .sum();
            let excess_mw = sign * violation.excess_mw(program);
            let is_vertex = self.is_vertex();

            let reduced_costs = &self.reduced_costs;
            let ray =
                Ray { excess_mw, yield_mw, reduced_costs, rates: &rates, may_flip: is_vertex };
            let row_rates = self.active_rows().map(|(i, r)| (r, -sign * response[i]));
            let Some(step) = ray.step(program, row_rates) else {
                // An equality that holds, and that nothing can move, needs no place in the set.
                return (excess_mw <= VIOLATION_MW && price == 0.0).then_some(()).ok_or(Failure);
            };
            price += step.length;
            if let Index::Row(r) = index {
                program.shadow_price[r] += sign * step.length;
            }
            self.move_unknowns(program, &response, -sign * step.length);
            add_scaled(&mut self.reduced_costs, step.length, &rates);
            for (&j, rate) in self.curved.iter().zip(curved_rates) {
                program.level_mw[j] -= step.length * rate / program.columns[j].slope;
            }

            let mut jumps = step.flips;
            let enforced = Change { index, response, pivot: -yield_mw };
            let is_met = self.pivot(program, enforced, step.event, sign, &rates);
            if let (true, Index::Column(j)) = (is_met, index) {
                self.reduced_costs[j] = -sign * price;
                jumps.push((j, violation.bound_mw(program, j)));
            }
            if is_met || !jumps.is_empty() {
                self.settle(program, &jumps, index);
            }
            if is_met {
                return Ok(());
            }
        }
    }

    /// Changes the set as the event asks, and says whether the constraint has joined it. It does
    /// when it is met, and also when the event alone would leave `K` singular: levels can then
    /// move at no cost until it is met.
    fn pivot(
        &mut self,
        program: &mut Program,
        enforced: Change,
        event: Event,
        sign: f64,
        rates: &[f64],
    ) -> bool {
        let (index, border, corner, coupling) = match event {
            Event::Met => {
                let core = [[enforced.pivot.recip()]];
                self.change(program, [enforced], core);
                return true;
            }
            Event::Releases(r) => {
                program.shadow_price[r] = 0.0;
                let border = self.unit_vector(Index::Row(r));
                let coupling = -dot(&border, &enforced.response);
                (Index::Row(r), border, 0.0, coupling)
            }
            Event::Frees(j) => {
                let column = &program.columns[j];
                let corner = if column.is_curved() { column.slope } else { 0.0 };
                (Index::Column(j), self.weights(program, j), corner, sign * rates[j])
            }
        };
        let response = self.inverse.times(&border);
        let pivot = corner - if self.is_vertex() { 0.0 } else { dot(&border, &response) };
        let other = Change { index, response, pivot };
        if corner > 0.0 || pivot > LEAST_PIVOT {
            self.change(program, [other], [[pivot.recip()]]);
            return false;
        }
        let determinant = enforced.pivot * pivot - coupling * coupling;
        let core = [[pivot, -coupling], [-coupling, enforced.pivot]];
        self.change(program, [enforced, other], core.map(|row| row.map(|x| x / determinant)));
        true
    }

    /// Takes each index into the set, or out if it is in. `core` is the inverse of their Schur
    /// complement.
    fn change<const N: usize>(
        &mut self,
        program: &Program,
        mut changes: [Change; N],
        core: [[f64; N]; N],
    ) {
        let mut leaving = Vec::new();
        for c in 0..N {
            match changes[c].index {
                Index::Column(j) if program.columns[j].is_curved() => {
                    match self.curved.iter().position(|&free| free == j) {
                        Some(place) => drop(self.curved.swap_remove(place)),
                        None => self.curved.push(j),
                    }
                }
                index if self.unknowns.contains(&index) => leaving.push(index),
                index => {
                    self.unknowns.push(index);
                    self.inverse.grow();
                    for (d, change) in changes.iter_mut().enumerate() {
                        change.response.push(if c == d { -1.0 } else { 0.0 });
                    }
                }
            }
        }
        self.inverse.add(changes.each_ref().map(|change| &change.response[..]), core);
        for index in leaving {
            if let Some(place) = self.unknowns.iter().position(|&unknown| unknown == index) {
                self.unknowns.swap_remove(place);
                self.inverse.swap_remove(place);
            }
        }
    }

    /// Puts columns at new levels, and lets the unknowns restore the active rows, among which
    /// `enforced` may be new.
    fn settle(&mut self, program: &mut Program, jumps: &[(usize, f64)], enforced: Index) {
        let mut excess_mw = vec![0.0; self.unknowns.len()];
        for &(j, level_mw) in jumps {
            add_scaled(&mut excess_mw, level_mw - program.level_mw[j], &self.weights(program, j));
            program.level_mw[j] = level_mw;
        }
        if let Some((i, r)) = self.active_rows().find(|&(_, r)| Index::Row(r) == enforced) {
            excess_mw[i] = program.rows[r].excess_mw(&program.level_mw);
        }
        let response = self.inverse.times(&excess_mw);
        self.move_unknowns(program, &response, -1.0);
        if !self.is_vertex() {
            let charges = self.charges(program, &response, -1.0);
            add_scaled(&mut self.reduced_costs, 1.0, &charges);
            for &j in &self.curved {
                program.level_mw[j] -= charges[j] / program.columns[j].slope;
            }
        }
    }

    fn move_unknowns(&self, program: &mut Program, direction: &[f64], factor: f64) {
        for (&index, change) in self.unknowns.iter().zip(direction) {
            match index {
                Index::Row(r) => program.shadow_price[r] += factor * change,
                Index::Column(j) => program.level_mw[j] += factor * change,
            }
        }
    }

    /// What the active rows charge each column, at `factor` times these prices.
    fn charges(&self, program: &Program, prices: &[f64], factor: f64) -> Vec<f64> {
        let mut charges = vec![0.0; program.columns.len()];
        for (i, r) in self.active_rows() {
            program.rows[r].add_to(&mut charges, factor * prices[i]);
        }
        charges
    }

    /// The vector with which a constraint borders `K`.
    fn constraint_border(&self, program: &Program, index: Index) -> Vec<f64> {
        let over_slope = |j: usize, weight: f64| -weight / program.columns[j].slope;
        match index {
            Index::Column(j) if program.columns[j].is_curved() => {
                self.weights(program, j).into_iter().map(|weight| over_slope(j, weight)).collect()
            }
            Index::Column(_) => self.unit_vector(index),
            Index::Row(r) => {
                let row = &program.rows[r];
                let curved: Vec<_> = (self.curved.iter())
                    .map(|&j| (j, over_slope(j, row.weight(j))))
                    .filter(|&(_, factor)| factor != 0.0)
                    .collect();
                let entry = |&unknown: &Index| match unknown {
                    Index::Row(active) => {
                        curved.iter().map(|&(j, x)| x * program.rows[active].weight(j)).sum()
                    }
                    Index::Column(j) => row.weight(j),
                };
                self.unknowns.iter().map(entry).collect()
            }
        }
    }

    /// The weights of a column in the active rows, by unknown.
    fn weights(&self, program: &Program, column: usize) -> Vec<f64> {
        let weight = |&unknown: &Index| match unknown {
            Index::Row(r) => program.rows[r].weight(column),
            Index::Column(_) => 0.0,
        };
        self.unknowns.iter().map(weight).collect()
    }

    fn unit_vector(&self, index: Index) -> Vec<f64> {
        self.unknowns.iter().map(|&unknown| f64::from(unknown == index)).collect()
    }

    /// Whether the free flat columns alone fix every price.
    fn is_vertex(&self) -> bool {
        2 * self.active_rows().count() == self.unknowns.len()
    }

    /// Each with its place among the unknowns.
    fn active_rows(&self) -> impl Iterator<Item = (usize, usize)> {
        self.unknowns.iter().enumerate().filter_map(|(i, index)| match *index {
            Index::Row(r) => Some((i, r)),
            Index::Column(_) => None,
        })
    }

    fn idle_rows(&self, program: &Program) -> Vec<usize> {
        let mut is_idle = vec![true; program.rows.len()];
        self.active_rows().for_each(|(_, r)| is_idle[r] = false);
        (0..is_idle.len()).filter(|&r| is_idle[r]).collect()
    }

    fn free_columns(&self) -> impl Iterator<Item = usize> {
        let flat = self.unknowns.iter().filter_map(|index| match *index {
            Index::Row(_) => None,
            Index::Column(j) => Some(j),
        });
        flat.chain(self.curved.iter().copied())
    }
}

/// An index that joins or leaves the set, by bordering `K` with a vector.
struct Change {
    index: Index,
    /// `K⁻¹` times that vector.
    response: Vec<f64>,
    /// The Schur complement of `K` in the bordered matrix.
    pivot: f64,
}

impl Violation {
    /// How far the sum or level lies above its bound.
    fn excess_mw(self, program: &Program) -> f64 {
        match self.index {
            Index::Row(r) => program.rows[r].excess_mw(&program.level_mw),
            Index::Column(j) => program.level_mw[j] - self.bound_mw(program, j),
        }
    }

    fn bound_mw(self, program: &Program, column: usize) -> f64 {
        if self.sign > 0.0 { program.columns[column].width_mw } else { 0.0 }
    }
}

/// The constraint that lies furthest beyond its bound.
fn worst(excesses_mw: impl Iterator<Item = (Index, f64)>) -> Option<Violation> {
    let (index, excess_mw) = excesses_mw
        .filter(|(_, mw)| mw.abs() > VIOLATION_MW)
        .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
    Some(Violation { index, sign: excess_mw.signum() })
}
