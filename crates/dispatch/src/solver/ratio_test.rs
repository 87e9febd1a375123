//! How far the price of a violated constraint can rise before the active set has to change.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Column, Program};

/// A price that changes more slowly than this counts as constant.
const LEAST_RATE: f64 = 1e-9;

/// A constraint that gives way more slowly than this, in MW per unit of price, does not give way.
const LEAST_YIELD: f64 = 1e-13;

/// Prices may pass zero by this much, so that a tie goes to the steadiest pivot (Harris's rule).
const PRICE_SLACK: f64 = 1e-9;

/// What ends a step.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Event {
    /// The constraint is met.
    Met,
    /// The shadow price of this row falls to zero.
    Releases(usize),
    /// The reduced cost of this column reaches zero.
    Frees(usize),
}

/// How everything changes as the price of the violated constraint rises by one.
pub(super) struct Ray<'a> {
    pub(super) excess_mw: f64,
    /// The fall of the excess.
    pub(super) yield_mw: f64,
    pub(super) reduced_costs: &'a [f64],
    /// The change of each reduced cost; zero for a free column.
    pub(super) rates: &'a [f64],
    /// Whether a flat column can go to its other bound without disturbing any price.
    pub(super) may_flip: bool,
}

pub(super) struct Step {
    /// The rise of the price.
    pub(super) length: f64,
    /// The columns that go to their other bound on the way, each with that bound.
    pub(super) flips: Vec<(usize, f64)>,
    pub(super) event: Event,
}

impl Ray<'_> {
    /// The longest step, given the change of each active row's price. `None` if nothing ends it.
    pub(super) fn step(
        &self,
        program: &Program,
        row_rates: impl Iterator<Item = (usize, f64)>,
    ) -> Option<Step> {
        // Positive floats are ordered as their bits are.
        let order = |gap: f64, rate: f64| ((gap.max(0.0) + PRICE_SLACK) / rate.abs()).to_bits();
        let mut stop = (u64::MAX, Event::Met, f64::INFINITY);
        let mut offer_stop = |event, gap: f64, rate: f64| {
            if order(gap, rate) < stop.0 {
                stop = (order(gap, rate), event, gap / rate.abs());
            }
        };
        for (r, rate) in row_rates {
            if rate < -LEAST_RATE && !program.rows[r].is_equality {
                offer_stop(Event::Releases(r), program.shadow_price[r], rate);
            }
        }
        let mut flippable = Vec::with_capacity(if self.may_flip { self.rates.len() } else { 0 });
        let columns = program.columns.iter().zip(&program.level_mw);
        for (j, ((column, &mw), &rate)) in columns.zip(self.rates).enumerate() {
            if rate.abs() > LEAST_RATE && mw != far_bound_mw(column, rate) {
                if self.may_flip && !column.is_curved() {
                    flippable.push(Reverse((order(self.gap(j), rate), j)));
                } else {
                    offer_stop(Event::Frees(j), self.gap(j), rate);
                }
            }
        }

        let (mut length, mut flips, mut excess_mw) = (0.0_f64, Vec::new(), self.excess_mw);
        let is_met_by = |length: f64, excess_mw: f64| {
            self.yield_mw > LEAST_YIELD && excess_mw <= self.yield_mw * length
        };
        let mut flippable = BinaryHeap::from(flippable);
        while let Some(Reverse((_, j))) = flippable.pop().filter(|next| next.0.0 < stop.0) {
            let (rate, reach) = (self.rates[j], self.gap(j) / self.rates[j].abs());
            let bound_mw = far_bound_mw(&program.columns[j], rate);
            let left_mw = excess_mw + rate * (bound_mw - program.level_mw[j]);
            if left_mw <= self.yield_mw * length.max(reach) + LEAST_RATE {
                (stop.1, stop.2) = (Event::Frees(j), reach);
                break;
            }
            (length, excess_mw) = (length.max(reach), left_mw);
            flips.push((j, bound_mw));
        }
        let (_, event, reach) = stop;
        if is_met_by(length.max(reach), excess_mw) {
            return Some(Step { length: excess_mw / self.yield_mw, flips, event: Event::Met });
        }
        (event != Event::Met).then(|| Step { length: length.max(reach), flips, event })
    }

    /// How far the reduced cost of a column has to go to reach zero.
    fn gap(&self, column: usize) -> f64 {
        -self.rates[column].signum() * self.reduced_costs[column]
    }
}

/// The bound that a column makes for, once its reduced cost has passed zero at this rate.
fn far_bound_mw(column: &Column, rate: f64) -> f64 {
    if rate < 0.0 { column.width_mw } else { 0.0 }
}
