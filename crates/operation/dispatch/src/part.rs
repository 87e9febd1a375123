//! One period's part of a program, which gains each line limit only once it is violated.

use std::collections::BTreeMap;

use crate::operation::Operation;
use crate::period::{Offer, Origins, Period, Range, Supplier};
use crate::solver::{Column, DUST_MW, Row, Solver, TOLERANCE_MW};
use crate::{Dispatcher, Overload, Prices};

/// The worst overloads that become rows in the first round. Relieving them cures most others.
const LINES_PER_ROUND: usize = 8;

/// The optimum of one period.
pub(crate) struct Solved {
    pub(crate) operation: Operation,
    pub(crate) prices: Prices,
    pub(crate) overloads: Vec<Overload>,
}

/// A limit on a line's flow in one direction.
#[derive(Clone, Copy, PartialEq)]
struct Limit {
    line: usize,
    /// For an emergency limit, the line that is lost and the share of its flow that comes over.
    outage: Option<(usize, f64)>,
    sign: f64,
}

impl Limit {
    /// The limited flow, as a weighted sum of the present ones.
    fn flows(self, scale: f64) -> impl Iterator<Item = (usize, f64)> {
        let flows = [(self.line, 1.0)].into_iter().chain(self.outage);
        flows.map(move |(line, weight)| (line, scale * self.sign * weight))
    }
}

pub(crate) struct Part<'a> {
    dispatcher: &'a Dispatcher,
    pub(crate) period: &'a Period<'a>,
    pub(crate) ranges: Vec<Range>,
    /// As of the last [`update`](Self::update).
    pub(crate) operation: Operation,
    overloads: Vec<Overload>,
    /// They have the columns from `first_column` on.
    offers: Vec<Offer>,
    first_column: usize,
    /// The balances of the islands have the rows from here on.
    first_row: usize,
    /// The net injection at each bus while no offer is taken.
    base_mw: Vec<f64>,
    /// Each with its row.
    limits: Vec<(Limit, usize)>,
    /// By line, the column that buys leave to pass its emergency limit.
    excuses: BTreeMap<usize, usize>,
}

impl<'a> Part<'a> {
    /// A period that ramps from `previous_mw`, with a program that only balances its islands.
    pub(crate) fn new(
        dispatcher: &'a Dispatcher,
        period: &'a Period<'a>,
        previous_mw: Option<&Origins>,
    ) -> (Self, Solver) {
        let network = &period.topology.network;
        let ranges = dispatcher.ranges(period, previous_mw);
        let (served_mw, output_mw) = untaken(period, &ranges);
        let base_mw = dispatcher.injections_mw(&served_mw, &output_mw);
        let offers = dispatcher.offers(period, &ranges);

        let mut balances = vec![Row::equal_to(0.0); network.references.len()];
        for (&island, mw) in network.island.iter().zip(&base_mw) {
            balances[island].bound_mw -= mw;
        }
        let mut first = 0;
        for run in offers.chunk_by(|a, b| network.island[a.bus] == network.island[b.bus]) {
            balances[network.island[run[0].bus]].extend(first, run.iter().map(|_| 1.0));
            first += run.len();
        }
        let columns = offers.iter().map(|offer| Column {
            width_mw: offer.to_mw - offer.from_mw,
            price: offer.price_per_mwh,
            slope: offer.slope_per_mw2h,
        });
        let solver = Solver::new(columns.collect(), balances);
        let (operation, overloads, first_column, first_row, limits, excuses) = Default::default();
        let part = Self {
            dispatcher,
            period,
            ranges,
            operation,
            overloads,
            offers,
            first_column,
            first_row,
            base_mw,
            limits,
            excuses,
        };
        (part, solver)
    }

    /// Follows its columns and rows into a larger program.
    pub(crate) fn shift(&mut self, columns: usize, rows: usize) {
        self.first_column += columns;
        self.first_row += rows;
        self.excuses.values_mut().for_each(|column| *column += columns);
        self.limits.iter_mut().for_each(|(_, row)| *row += rows);
    }

    /// Reads the operation off the solver's levels.
    pub(crate) fn update(&mut self, solver: &Solver) {
        let (mut served_mw, mut output_mw) = untaken(self.period, &self.ranges);
        for (column, offer) in (self.first_column..).zip(&self.offers) {
            let taken_mw = solver.level_mw(column);
            match offer.supplier {
                Supplier::Generator(g) => output_mw[g] = offer.raise(output_mw[g], taken_mw),
                Supplier::Load => served_mw[offer.bus] -= taken_mw,
            }
        }
        let (network, load_mw) = (&self.period.topology.network, &self.period.injections.load_mw);
        self.operation = self.dispatcher.operation(network, load_mw, &served_mw, output_mw);
    }

    /// Adds rows for the worst violated limits, and says whether there were any. Emergency limits
    /// are looked at only once all normal ones hold.
    pub(crate) fn add_violated(&mut self, solver: &mut Solver) -> bool {
        let mut violated = self.violated_normal_limits();
        if violated.is_empty() {
            violated = self.violated_emergency_limits(solver);
        }
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        // Parallel lines share one row but for its scale, so the worst of them speaks for all.
        let mut corridors = Vec::new();
        let batch = LINES_PER_ROUND + self.limits.len() / 2;
        for (_, limit) in violated {
            let corridor = self.period.topology.network.branches[limit.line].corridor();
            if corridors.len() < batch && !corridors.contains(&corridor) {
                corridors.push(corridor);
                self.add_limit(solver, limit);
            }
        }
        !corridors.is_empty()
    }

    /// Those without a row, each with its excess.
    fn violated_normal_limits(&self) -> Vec<(f64, Limit)> {
        (self.operation.flow_mw.iter().zip(self.period.limit_mva).enumerate())
            .filter(|&(_, (mw, mva))| mw.abs() > mva + DUST_MW)
            .map(|(line, (mw, mva))| {
                (mw.abs() - mva, Limit { line, outage: None, sign: mw.signum() })
            })
            .filter(|&(_, limit)| !self.has_row(limit))
            .collect()
    }

    fn violated_emergency_limits(&mut self, solver: &Solver) -> Vec<(f64, Limit)> {
        let (topology, flow_mw) = (&self.period.topology, &self.operation.flow_mw);
        self.overloads = self.period.overloads(flow_mw);
        let violation = |&Overload { line, outage, excess_mw }: &Overload| {
            let excused_mw = self.excuses.get(&line).map_or(0.0, |&column| solver.level_mw(column));
            let excess_mw = Some(excess_mw - excused_mw).filter(|&mw| mw > DUST_MW)?;
            let factor = topology.outage_factor(line, outage);
            let sign = (flow_mw[line] + factor * flow_mw[outage]).signum();
            let limit = Limit { line, outage: Some((outage, factor)), sign };
            (!self.has_row(limit)).then_some((excess_mw, limit))
        };
        self.overloads.iter().filter_map(violation).collect()
    }

    fn has_row(&self, limit: Limit) -> bool {
        self.limits.iter().any(|&(known, _)| known == limit)
    }

    fn add_limit(&mut self, solver: &mut Solver, limit: Limit) {
        let shift = self.period.topology.network.shift_factors(limit.flows(1.0));
        let base_flow_mw: f64 = shift.iter().zip(&self.base_mw).map(|(x, mw)| x * mw).sum();
        let emergency_mva = limit.outage.and(self.period.emergency_mva);
        let limit_mva = emergency_mva.unwrap_or(self.period.limit_mva)[limit.line];
        let mut row = Row::at_most(limit_mva - base_flow_mw);
        row.is_equality = limit_mva == 0.0 && emergency_mva.is_none();
        row.extend(self.first_column, self.offers.iter().map(|offer| shift[offer.bus]));
        if emergency_mva.is_some() {
            let price = self.dispatcher.settings.overload_cost_per_mwh;
            // Negative reactances can make a flow larger than the power that causes it.
            let excuse = Column { width_mw: 10.0 * self.base_demand_mw(), price, slope: 0.0 };
            let column =
                self.excuses.entry(limit.line).or_insert_with(|| solver.add_column(excuse));
            row.extend(*column, [-1.0]);
        }
        self.limits.push((limit, solver.add_row(row)));
    }

    /// The columns that take generator `g` above `from_mw`.
    pub(crate) fn columns(&self, g: usize, from_mw: f64) -> impl Iterator<Item = usize> {
        ((self.first_column..).zip(&self.offers))
            .filter(move |(_, offer)| {
                offer.supplier == Supplier::Generator(g) && offer.from_mw >= from_mw
            })
            .map(|(column, _)| column)
    }

    /// All the power that the grid can take.
    pub(crate) fn base_demand_mw(&self) -> f64 {
        -self.base_mw.iter().sum::<f64>()
    }

    pub(crate) fn finish(mut self, solver: &Solver) -> Solved {
        self.overloads.retain(|overload| overload.excess_mw > TOLERANCE_MW);
        let binding: Vec<(Limit, f64)> = (self.limits.iter())
            .map(|&(limit, row)| (limit, solver.shadow_price(row)))
            .filter(|&(_, price)| price != 0.0)
            .collect();
        let prices = Prices {
            nodal_per_mwh: self.nodal_prices(solver, &binding),
            congestion_per_mwh: self.congestion_prices(&binding),
        };
        Solved { operation: self.operation, prices, overloads: self.overloads }
    }

    fn nodal_prices(&self, solver: &Solver, binding: &[(Limit, f64)]) -> Vec<f64> {
        let (network, most) =
            (&self.period.topology.network, self.dispatcher.settings.shed_cost_per_mwh);
        let charges = network.shift_factors(binding.iter().flat_map(|&(limit, y)| limit.flows(y)));
        let energy = |island: usize| 0.0 - solver.shadow_price(self.first_row + island);
        let price = |(&island, charge): (&usize, f64)| (energy(island) - charge).clamp(-most, most);
        network.island.iter().zip(charges).map(price).collect()
    }

    fn congestion_prices(&self, binding: &[(Limit, f64)]) -> Vec<f64> {
        let branches = &self.period.topology.network.branches;
        let full: Vec<usize> = (0..branches.len())
            .filter(|&l| self.operation.flow_mw[l].abs() >= self.period.limit_mva[l] - TOLERANCE_MW)
            .filter(|&l| branches[l].is_in_service())
            .collect();
        let mut prices = vec![0.0; branches.len()];
        for &(Limit { line, outage, .. }, price) in binding {
            let is_twin = |&other: &usize| {
                other != line
                    && outage.is_none()
                    && branches[other].corridor() == branches[line].corridor()
            };
            let sharing = || full.iter().copied().filter(is_twin).chain([line]);
            let susceptance = |line: usize| branches[line].susceptance.abs();
            let share = susceptance(line) / sharing().map(susceptance).sum::<f64>();
            sharing().for_each(|line| prices[line] += share * price.abs());
        }
        prices
    }
}

impl Period<'_> {
    /// With N-1 security, the lines that these flows leave insecure.
    pub(crate) fn overloads(&self, flow_mw: &[f64]) -> Vec<Overload> {
        self.emergency_mva.map_or_else(Vec::new, |mva| self.topology.overloads(flow_mw, mva))
    }
}

/// The load served at each bus and the output of each generator, while no offer is taken.
fn untaken(period: &Period, ranges: &[Range]) -> (Vec<f64>, Vec<f64>) {
    let served_mw = period.injections.load_mw.iter().map(|mw| mw.max(0.0)).collect();
    (served_mw, ranges.iter().map(|range| range.lowest_mw()).collect())
}
