//! Consecutive periods solved as one program, which gains each limit only once it is violated.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::Dispatcher;
use crate::operation::Operation;
use crate::period::{Offer, Period, Range, Supplier, TOLERANCE_MW};
use crate::solver::{Column, DUST_MW, Failure, Program, Row};

/// The worst overloads of a period that become rows in one round. Relieving them cures most others.
const LINES_PER_ROUND: usize = 8;

/// A line loaded above this share of its limit is expected to matter in the next period.
const NEARLY_FULL: f64 = 0.95;

/// A smaller shift factor is rounding error.
const NEGLIGIBLE_SHIFT: f64 = 1e-11;

/// The sign of a flow, or of a change in output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Direction {
    Positive,
    Negative,
}

impl Direction {
    fn of(mw: f64) -> Self {
        if mw < 0.0 { Self::Negative } else { Self::Positive }
    }

    fn sign(self) -> f64 {
        if self == Self::Positive { 1.0 } else { -1.0 }
    }
}

/// The lines that were nearly full, with their shadow prices: a starting guess for a similar period.
pub(crate) type Congestion = BTreeMap<(usize, Direction), f64>;

/// The optimum of one period of a window.
pub(crate) struct Solved {
    pub(crate) operation: Operation,
    pub(crate) congestion: Congestion,
}

/// One period's part of the program.
struct Part<'a> {
    period: Period<'a>,
    ranges: Vec<Range>,
    /// Each with its column.
    offers: Vec<(usize, Offer)>,
    /// The net injection at each bus while no offer is taken.
    base_mw: Vec<f64>,
    /// The row of each line limit.
    limits: BTreeMap<(usize, Direction), usize>,
    /// The generators whose ramp from the period before has a row.
    ramps: BTreeSet<(usize, Direction)>,
}

pub(crate) struct Window<'a> {
    dispatcher: &'a Dispatcher,
    parts: Vec<Part<'a>>,
    program: Program,
    /// The rows that balance each island in each period.
    balances: Vec<usize>,
}

impl<'a> Window<'a> {
    /// The first period ramps from `previous_mw`, if that is given.
    pub(crate) fn new(
        dispatcher: &'a Dispatcher,
        periods: &[Period<'a>],
        previous_mw: Option<&[f64]>,
    ) -> Self {
        let mut window = Self {
            dispatcher,
            parts: Vec::new(),
            program: Program::default(),
            balances: Vec::new(),
        };
        for (t, period) in periods.iter().enumerate() {
            window.add_period(*period, previous_mw.filter(|_| t == 0));
        }
        window
    }

    /// The optimum of each period, given a guess of its congestion.
    pub(crate) fn solve(mut self, guesses: &[Congestion]) -> Result<Vec<Solved>, Failure> {
        if !self.parts.iter().all(|part| part.period.is_sound()) {
            return Err(Failure);
        }
        self.program.clear_in_merit_order(&self.balances);
        let mut operations = self.operations();
        let is_congested = (self.parts.iter().zip(&operations))
            .any(|(part, operation)| !part.overloads(operation).is_empty());
        if is_congested && guesses.iter().any(|guess| !guess.is_empty()) {
            for (t, guess) in guesses.iter().enumerate() {
                for (&limit, &price) in guess {
                    self.add_limit(t, limit, price);
                }
            }
            self.program.clear_in_merit_order(&self.balances);
            self.program.solve(TOLERANCE_MW)?;
            operations = self.operations();
        }
        while self.add_violated(&operations) {
            self.program.solve(TOLERANCE_MW)?;
            operations = self.operations();
        }
        if !self.program.is_feasible(TOLERANCE_MW) {
            return Err(Failure);
        }
        let solved = |(part, operation): (&Part, Operation)| Solved {
            congestion: part.congestion(&operation, &self.program),
            operation,
        };
        Ok(self.parts.iter().zip(operations).map(solved).collect())
    }

    fn add_period(&mut self, period: Period<'a>, previous_mw: Option<&[f64]>) {
        let network = &self.dispatcher.network;
        let ranges = self.dispatcher.ranges(&period, previous_mw);
        let (served_mw, output_mw) = untaken(&period, &ranges);
        let base_mw = self.dispatcher.injections_mw(&served_mw, &output_mw);

        let empty = |_| Row { terms: Vec::new(), bound_mw: 0.0, is_equality: true };
        let mut balances: Vec<Row> = network.references.iter().map(empty).collect();
        for (&island, mw) in network.island.iter().zip(&base_mw) {
            balances[island].bound_mw -= mw;
        }
        let offers = (self.dispatcher.offers(&period, &ranges).into_iter())
            .map(|offer| {
                let column = self.program.add_column(Column {
                    width_mw: offer.to_mw - offer.from_mw,
                    price: offer.price_per_mwh,
                    slope: offer.slope_per_mw2h,
                });
                balances[network.island[offer.bus]].terms.push((column, 1.0));
                (column, offer)
            })
            .collect();
        self.balances.extend(balances.into_iter().map(|row| self.program.add_row(row, 0.0)));
        let (limits, ramps) = Default::default();
        self.parts.push(Part { period, ranges, offers, base_mw, limits, ramps });
    }

    /// Adds rows for limits and ramps that the operations violate, and says whether there were any.
    fn add_violated(&mut self, operations: &[Operation]) -> bool {
        let mut any = false;
        for (t, operation) in operations.iter().enumerate() {
            let batch = LINES_PER_ROUND + self.parts[t].limits.len() / 2;
            // Parallel lines share one row but for its scale, so the worst of them speaks for all.
            let mut corridors = BTreeSet::new();
            let overloads = (self.parts[t].overloads(operation).into_iter())
                .filter(|&(line, _)| corridors.insert(self.dispatcher.network.corridor(line)));
            for limit in overloads.take(batch) {
                self.add_limit(t, limit, 0.0);
                any = true;
            }
        }
        for t in 1..operations.len() {
            let period = self.parts[t].period;
            let (before_mw, after_mw) = (&operations[t - 1].output_mw, &operations[t].output_mw);
            for (g, ramp_mw) in self.dispatcher.broken_ramps(&period, before_mw, after_mw) {
                let direction = Direction::of(after_mw[g] - before_mw[g]);
                if self.parts[t].ramps.insert((g, direction)) {
                    self.add_ramp(t, g, direction, ramp_mw);
                    any = true;
                }
            }
        }
        any
    }

    fn add_limit(&mut self, t: usize, (line, direction): (usize, Direction), price: f64) {
        let part = &mut self.parts[t];
        let limit_mva = part.period.limit_mva[line];
        let mut shift = self.dispatcher.network.shift_factors(line);
        shift.iter_mut().for_each(|factor| *factor *= direction.sign());
        let base_flow_mw: f64 =
            shift.iter().zip(&part.base_mw).map(|(factor, mw)| factor * mw).sum();
        // A guess may name a line whose limit is now beyond any flow, and such a row stalls the solver.
        let most_mw: f64 = (part.offers.iter())
            .map(|(_, offer)| shift[offer.bus].max(0.0) * (offer.to_mw - offer.from_mw))
            .sum();
        if limit_mva > base_flow_mw + most_mw {
            return;
        }
        let terms = (part.offers.iter().map(|(column, offer)| (*column, shift[offer.bus])))
            .filter(|(_, factor)| factor.abs() > NEGLIGIBLE_SHIFT)
            .collect();
        let row = Row { terms, bound_mw: limit_mva - base_flow_mw, is_equality: limit_mva == 0.0 };
        part.limits.insert((line, direction), self.program.add_row(row, price));
    }

    /// Limits the change of generator `g` from period `t − 1` to `t`.
    fn add_ramp(&mut self, t: usize, g: usize, direction: Direction, ramp_mw: f64) {
        let (before, after) = (&self.parts[t - 1], &self.parts[t]);
        // A fall counts only as far as the floor, since the offers already charge for the rest.
        let from_mw = match direction {
            Direction::Positive => after.ranges[g].lowest_mw(),
            Direction::Negative => after.ranges[g].floor_mw,
        };
        let (sign, before_mw) = (direction.sign(), before.ranges[g].lowest_mw());
        let mut terms: Vec<_> = (after.columns(g, from_mw).map(|column| (column, sign)))
            .chain(before.columns(g, before_mw).map(|column| (column, -sign)))
            .collect();
        if direction == Direction::Negative {
            let trip = self.program.add_column(Column {
                width_mw: before.base_demand_mw() - from_mw.min(0.0),
                price: self.dispatcher.settings.shed_cost_per_mwh,
                slope: 0.0,
            });
            terms.push((trip, -1.0));
        }
        let bound_mw = ramp_mw - sign * (from_mw - before_mw);
        self.program.add_row(Row { terms, bound_mw, is_equality: false }, 0.0);
    }

    fn operations(&self) -> Vec<Operation> {
        let operation = |part: &Part| {
            let (mut served_mw, mut output_mw) = untaken(&part.period, &part.ranges);
            for (column, offer) in &part.offers {
                let taken_mw = self.program.level_mw[*column];
                match offer.supplier {
                    Supplier::Generator(g) => output_mw[g] = offer.raise(output_mw[g], taken_mw),
                    Supplier::Load => served_mw[offer.bus] -= taken_mw,
                }
            }
            self.dispatcher.operation(&part.period.injections.load_mw, &served_mw, output_mw)
        };
        self.parts.iter().map(operation).collect()
    }
}

/// The load served at each bus and the output of each generator, while no offer is taken.
fn untaken(period: &Period, ranges: &[Range]) -> (Vec<f64>, Vec<f64>) {
    let served_mw = period.injections.load_mw.iter().map(|mw| mw.max(0.0)).collect();
    (served_mw, ranges.iter().map(|range| range.lowest_mw()).collect())
}

impl Part<'_> {
    /// The violated line limits that have no row yet, worst first.
    fn overloads(&self, operation: &Operation) -> Vec<(usize, Direction)> {
        let excess_mw = |line: usize| operation.flow_mw[line].abs() - self.period.limit_mva[line];
        let mut overloads: Vec<_> = (0..operation.flow_mw.len())
            .filter(|&line| excess_mw(line) > DUST_MW)
            .map(|line| (line, Direction::of(operation.flow_mw[line])))
            .filter(|limit| !self.limits.contains_key(limit))
            .collect();
        overloads.sort_by(|a, b| excess_mw(b.0).total_cmp(&excess_mw(a.0)));
        overloads
    }

    fn congestion(&self, operation: &Operation, program: &Program) -> Congestion {
        (self.limits.iter())
            .filter(|&(&(line, direction), _)| {
                direction.sign() * operation.flow_mw[line]
                    > NEARLY_FULL * self.period.limit_mva[line]
            })
            .map(|(&limit, &row)| (limit, program.shadow_price[row]))
            .collect()
    }

    /// The columns that take generator `g` above `from_mw`.
    fn columns(&self, g: usize, from_mw: f64) -> impl Iterator<Item = usize> {
        (self.offers.iter())
            .filter(move |(_, offer)| {
                offer.supplier == Supplier::Generator(g) && offer.from_mw >= from_mw
            })
            .map(|(column, _)| *column)
    }

    /// All the power that the grid can take.
    fn base_demand_mw(&self) -> f64 {
        -self.base_mw.iter().sum::<f64>()
    }
}
