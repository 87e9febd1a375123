//! How far the prices should move along a ray: to the top of the dual function, whose slope falls
//! in a jump at each flat column and steadily across each curved one.

use super::basis::Variable;
use super::{Column, PRICE_TOLERANCE, Program};

/// A price that changes more slowly than this counts as constant.
const LEAST_RATE: f64 = 1e-9;

/// Prices may pass zero by this much, so that a tie goes to the steadiest pivot (Harris's rule).
const PRICE_SLACK: f64 = 1e-8;

/// A smaller slope is the top.
const LEAST_SLOPE_MW: f64 = 1e-9;

/// So many breakpoints are sought at first. Few steps pass more.
const FIRST_BREAKPOINTS: usize = 6;

/// A direction in which the shadow prices move.
pub(super) struct Ray<'a> {
    pub(super) program: &'a Program,
    /// The curved columns.
    pub(super) curved: &'a [usize],
    /// By column, the price of its first MW with what the rows charge.
    pub(super) net_prices: &'a [f64],
    /// The change of each net price.
    pub(super) rates: &'a [f64],
    /// The change of each shadow price.
    pub(super) row_rates: &'a [f64],
}

pub(super) struct Step {
    pub(super) length: f64,
    /// The flat columns that go to their other bound on the way, each with that bound.
    pub(super) flips: Vec<(usize, f64)>,
    /// The variable at whose kink the step ends, or the curved column that bends the top most.
    pub(super) stop: Variable,
    pub(super) is_at_kink: bool,
}

#[derive(Clone, Copy)]
enum Event {
    /// The reduced cost of a flat column or a slack reaches zero.
    Kink(Variable),
    /// A curved column leaves its bound.
    Starts(usize),
    /// A curved column reaches its bound.
    Stops(usize),
}

#[derive(Clone, Copy)]
struct Breakpoint {
    event: Event,
    length: f64,
    /// The length at which the price has used up its slack too.
    order: f64,
}

impl Ray<'_> {
    /// The best step from a start with this slope, or `None` if there is no top.
    pub(super) fn step(&self, mut slope_mw: f64) -> Option<Step> {
        let Program { columns, level_mw, .. } = self.program;
        let bend = |j: usize| self.rates[j] * self.rates[j] / columns[j].slope;
        let mut moving: Vec<usize> = (self.curved.iter().copied())
            .filter(|&j| self.span(j).is_some_and(|(start, _)| start <= 0.0))
            .collect();
        let mut curvature: f64 = moving.iter().map(|&j| bend(j)).sum();
        let (mut length, mut flips) = (0.0_f64, Vec::new());
        let (mut passed, mut count) = (0, FIRST_BREAKPOINTS);
        loop {
            let nearest = self.nearest(count);
            for breakpoint in nearest.iter().skip(passed) {
                let stretch = (breakpoint.length - length).max(0.0);
                if slope_mw <= curvature * stretch + LEAST_SLOPE_MW
                    && let Some(&j) = moving.iter().max_by(|&&a, &&b| bend(a).total_cmp(&bend(b)))
                {
                    length += (slope_mw / curvature).max(0.0).min(stretch);
                    return Some(Step {
                        length,
                        flips,
                        stop: Variable::Column(j),
                        is_at_kink: false,
                    });
                }
                length += stretch;
                slope_mw -= curvature * stretch;
                match breakpoint.event {
                    Event::Starts(j) => {
                        moving.push(j);
                        curvature += bend(j);
                    }
                    Event::Stops(j) => {
                        moving.retain(|&other| other != j);
                        curvature = moving.iter().map(|&j| bend(j)).sum();
                    }
                    Event::Kink(stop) => {
                        if let Variable::Column(j) = stop {
                            let bound_mw = far_bound_mw(&columns[j], self.rates[j]);
                            slope_mw += self.rates[j] * (bound_mw - level_mw[j]);
                            if slope_mw > LEAST_SLOPE_MW {
                                flips.push((j, bound_mw));
                                continue;
                            }
                        }
                        return Some(Step { length, flips, stop, is_at_kink: true });
                    }
                }
            }
            if nearest.len() < count {
                return None;
            }
            (passed, count) = (count, 5 * count);
        }
    }

    /// The lengths between which a curved column moves, if it still will.
    fn span(&self, j: usize) -> Option<(f64, f64)> {
        let (column, rate) = (&self.program.columns[j], self.rates[j]);
        if rate.abs() <= LEAST_RATE {
            return None;
        }
        let empty = -self.net_prices[j] / rate;
        let full = empty - column.slope * column.width_mw / rate;
        let (start, stop) = if rate < 0.0 { (empty, full) } else { (full, empty) };
        (stop > 0.0).then_some((start, stop))
    }

    /// The first `count` breakpoints, in order.
    fn nearest(&self, count: usize) -> Vec<Breakpoint> {
        let Program { columns, rows, level_mw, shadow_price } = self.program;
        let mut nearest: Vec<Breakpoint> = Vec::with_capacity(count + 1);
        // Returns the order beyond which no breakpoint is wanted any more.
        let mut offer = |event: Event, length: f64, slack: f64| {
            let order = length.max(0.0) + slack;
            let place = nearest.partition_point(|known| known.order <= order);
            nearest.insert(place, Breakpoint { event, length, order });
            nearest.truncate(count);
            nearest.get(count - 1).map_or(f64::MAX, |last| last.order)
        };
        let mut horizon = f64::MAX;
        for (r, &rate) in self.row_rates.iter().enumerate() {
            if rate < -LEAST_RATE && !rows[r].is_equality {
                let event = Event::Kink(Variable::Slack(r));
                horizon = offer(event, shadow_price[r] / -rate, PRICE_SLACK / -rate);
            }
        }
        for (j, (&rate, &price)) in self.rates.iter().zip(self.net_prices).enumerate() {
            // The first test is rough, but turns nearly all columns away without a division.
            if price.abs() - PRICE_TOLERANCE < horizon * rate.abs()
                && rate.abs() > LEAST_RATE
                && level_mw[j] != far_bound_mw(&columns[j], rate)
                && !columns[j].is_curved()
            {
                let (event, per_rate) = (Event::Kink(Variable::Column(j)), rate.recip());
                let (length, slack) = (-price * per_rate, PRICE_SLACK * per_rate.abs());
                if length + slack < horizon {
                    horizon = offer(event, length, slack);
                }
            }
        }
        for &j in self.curved {
            let Some((start, stop)) = self.span(j) else { continue };
            if 0.0 < start && start < horizon {
                horizon = offer(Event::Starts(j), start, 0.0);
            }
            if stop < horizon {
                horizon = offer(Event::Stops(j), stop, 0.0);
            }
        }
        nearest
    }
}

/// The bound that a flat column makes for, once its net price has passed zero at this rate.
fn far_bound_mw(column: &Column, rate: f64) -> f64 {
    if rate < 0.0 { column.width_mw } else { 0.0 }
}
