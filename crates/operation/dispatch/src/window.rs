//! Consecutive periods solved as one program, which gains each ramp only once it is broken.

use std::collections::BTreeSet;

use crate::Dispatcher;
use crate::part::{Part, Solved};
use crate::period::{Origins, Period};
use crate::solver::{Column, Failure, Row, Solver};

pub(crate) struct Window<'a> {
    dispatcher: &'a Dispatcher,
    /// Never empty.
    parts: Vec<Part<'a>>,
    /// The ramps that have a row: the later part, the generator, and whether it is the rise.
    ramps: BTreeSet<(usize, usize, bool)>,
    solver: Solver,
}

impl<'a> Window<'a> {
    /// The optimum of one period, which ramps from `previous_mw` if that is given.
    pub(crate) fn solved(
        dispatcher: &'a Dispatcher,
        period: &'a Period<'a>,
        previous_mw: Option<&Origins>,
    ) -> Result<Self, Failure> {
        if !period.is_sound() {
            return Err(Failure);
        }
        let (mut part, solver) = Part::new(dispatcher, period, previous_mw);
        part.update(&solver);
        let mut window = Self { dispatcher, parts: vec![part], ramps: BTreeSet::new(), solver };
        window.solve()?;
        Ok(window)
    }

    /// Whether a ramp is broken on the way from this window into the `next`.
    pub(crate) fn clashes_with(&self, next: &Self) -> bool {
        !self.broken_ramps(&self.parts[self.parts.len() - 1], &next.parts[0]).is_empty()
    }

    /// Takes in the `next` window. The next solve starts from the optima of both.
    pub(crate) fn append(&mut self, mut next: Self) {
        let (columns, rows) = self.solver.append(next.solver);
        next.parts.iter_mut().for_each(|part| part.shift(columns, rows));
        self.ramps.extend(next.ramps.into_iter().map(|(t, g, up)| (t + self.parts.len(), g, up)));
        self.parts.extend(next.parts);
    }

    /// Adds the limits and ramps that are violated, and solves again, until none is.
    pub(crate) fn solve(&mut self) -> Result<(), Failure> {
        loop {
            let mut any = self.add_broken_ramps();
            for part in &mut self.parts {
                any |= part.add_violated(&mut self.solver);
            }
            if !any {
                return self.solver.is_feasible().then_some(()).ok_or(Failure);
            }
            self.solver.solve()?;
            self.parts.iter_mut().for_each(|part| part.update(&self.solver));
        }
    }

    pub(crate) fn finish(self) -> impl Iterator<Item = Solved> {
        self.parts.into_iter().map(move |part| part.finish(&self.solver))
    }

    fn broken_ramps(&self, before: &Part, after: &Part) -> Vec<(usize, f64)> {
        let before_mw = before.period.origins(&before.operation.output_mw);
        self.dispatcher.broken_ramps(after.period, &before_mw, &after.operation.output_mw)
    }

    fn add_broken_ramps(&mut self) -> bool {
        let known = self.ramps.len();
        for t in 1..self.parts.len() {
            for (g, ramp_mw) in self.broken_ramps(&self.parts[t - 1], &self.parts[t]) {
                let output_mw = |t: usize| self.parts[t].operation.output_mw[g];
                let rises = output_mw(t) > output_mw(t - 1);
                if self.ramps.insert((t, g, rises)) {
                    self.add_ramp(t, g, rises, ramp_mw);
                }
            }
        }
        self.ramps.len() > known
    }

    /// Limits the rise or the fall of generator `g` from period `t − 1` to `t`.
    fn add_ramp(&mut self, t: usize, g: usize, rises: bool, ramp_mw: f64) {
        let (before, after) = (&self.parts[t - 1], &self.parts[t]);
        // A fall counts only as far as the floor, since the offers already charge for the rest.
        let (sign, from_mw) = if rises {
            (1.0, after.ranges[g].lowest_mw())
        } else {
            (-1.0, after.ranges[g].floor_mw)
        };
        let before_mw = before.ranges[g].lowest_mw();
        let mut row = Row::at_most(ramp_mw - sign * (from_mw - before_mw));
        before.columns(g, before_mw).for_each(|column| row.extend(column, [-sign]));
        after.columns(g, from_mw).for_each(|column| row.extend(column, [sign]));
        if !rises {
            let trip = self.solver.add_column(Column {
                width_mw: before.base_demand_mw() - from_mw.min(0.0),
                price: self.dispatcher.settings.shed_cost_per_mwh,
                slope: 0.0,
            });
            row.extend(trip, [-1.0]);
        }
        self.solver.add_row(row);
    }
}
