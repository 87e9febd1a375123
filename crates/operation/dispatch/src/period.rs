//! What one hour or interval asks for, and what each way of meeting it costs.

use std::sync::Arc;

use ampstream_grid::{Generator, GeneratorKind, HOUR_S, Injections, Time};

use crate::Dispatcher;
use crate::security::Topology;
use crate::solver::{DUST_MW, TOLERANCE_MW};

/// The output from which each generator ramps: none for a unit that was out of service.
pub(crate) type Origins = [Option<f64>];

/// One planned hour, or one interval of real time.
pub(crate) struct Period<'a> {
    pub(crate) injections: &'a Injections,
    /// By line.
    pub(crate) limit_mva: &'a [f64],
    /// By line, with N-1 security.
    pub(crate) emergency_mva: Option<&'a [f64]>,
    /// The lines in service.
    pub(crate) topology: Arc<Topology>,
    /// Whether the outages leave flows undefined. `topology` then has no line in service.
    pub(crate) is_singular: bool,
    /// In real time, the outputs from which it costs extra to move.
    pub(crate) scheduled_mw: Option<&'a [f64]>,
    pub(crate) length_h: f64,
}

/// The outputs between which a unit may run without being tripped.
#[derive(Clone, Copy)]
pub(crate) struct Range {
    pub(crate) floor_mw: f64,
    pub(crate) ceiling_mw: f64,
}

impl Range {
    /// The least output of all: a trip takes a unit towards zero, and never past it.
    pub(crate) fn lowest_mw(self) -> f64 {
        self.floor_mw.min(0.0)
    }

    /// How far an output lies outside the range.
    pub(crate) fn tripped_mw(self, output_mw: f64) -> f64 {
        let outside = (self.floor_mw - output_mw).max(output_mw - self.ceiling_mw);
        if outside > TOLERANCE_MW { outside } else { 0.0 }
    }
}

/// Who gives the power of an offer.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Supplier {
    Generator(usize),
    /// The load of the bus: a positive one by being shed, a negative one by not being spilled.
    Load,
}

/// A stretch of one supplier's cost curve over which its marginal cost is linear.
pub(crate) struct Offer {
    pub(crate) supplier: Supplier,
    pub(crate) bus: usize,
    pub(crate) from_mw: f64,
    pub(crate) to_mw: f64,
    /// The marginal cost at `from_mw`.
    pub(crate) price_per_mwh: f64,
    /// Its rise with each MW taken.
    pub(crate) slope_per_mw2h: f64,
}

impl Offer {
    /// An output with `taken_mw` of this offer on top. Whole offers add up without rounding.
    pub(crate) fn raise(&self, output_mw: f64, taken_mw: f64) -> f64 {
        let is_whole = output_mw == self.from_mw && taken_mw == self.to_mw - self.from_mw;
        if is_whole { self.to_mw } else { self.to_mw.min(output_mw + taken_mw) }
    }
}

impl Period<'_> {
    /// The range of generator `g`, narrowed by its ramp if the previous outputs are given.
    #[inline]
    pub(crate) fn range(&self, g: usize, unit: &Generator, previous_mw: Option<&Origins>) -> Range {
        if self.is_out(g) {
            return Range { floor_mw: 0.0, ceiling_mw: 0.0 };
        }
        if unit.kind == GeneratorKind::Renewable {
            let ceiling_mw = self.injections.available_mw[g].max(0.0).min(unit.pmax_mw);
            return Range { floor_mw: 0.0, ceiling_mw };
        }
        let mut range = Range { floor_mw: unit.pmin_mw, ceiling_mw: unit.pmax_mw };
        if let Some((previous_mw, ramp_mw)) =
            previous_mw.and_then(|mw| mw[g]).zip(self.ramp_mw(unit))
        {
            range.floor_mw = range.floor_mw.max(previous_mw - ramp_mw);
            range.ceiling_mw = range.ceiling_mw.min(previous_mw + ramp_mw);
        }
        range
    }

    /// How far a unit may move from the period before, if that is limited.
    pub(crate) fn ramp_mw(&self, unit: &Generator) -> Option<f64> {
        let ramp_mw_per_h = unit.ramp_mw_per_h.filter(|_| unit.kind == GeneratorKind::Controllable);
        ramp_mw_per_h.map(|ramp| ramp * self.length_h)
    }

    /// What the next period ramps from, if this one has these outputs.
    pub(crate) fn origins(&self, output_mw: &[f64]) -> Vec<Option<f64>> {
        output_mw.iter().enumerate().map(|(g, &mw)| (!self.is_out(g)).then_some(mw)).collect()
    }

    pub(crate) fn end(&self) -> Time {
        self.injections.time.plus_s((self.length_h * HOUR_S as f64).round() as i64)
    }

    fn is_out(&self, g: usize) -> bool {
        self.injections.outages.generators.binary_search(&g).is_ok()
    }

    /// Whether the loads and limits are numbers that a solver can work with.
    pub(crate) fn is_sound(&self) -> bool {
        !self.is_singular
            && self.injections.load_mw.iter().all(|mw| mw.is_finite())
            && self.injections.available_mw.iter().chain(self.limit_mva).all(|&mw| mw >= 0.0)
    }
}

impl Dispatcher {
    /// An hour to be scheduled.
    pub(crate) fn period<'a>(
        &self,
        injections: &'a Injections,
        limit_mva: &'a [f64],
        emergency_mva: Option<&'a [f64]>,
    ) -> Period<'a> {
        let topology = self.topologies.without(&injections.outages.lines);
        Period {
            injections,
            limit_mva,
            emergency_mva,
            is_singular: topology.is_none(),
            topology: topology.unwrap_or_else(|| self.topologies.unconnected()),
            scheduled_mw: None,
            length_h: 1.0,
        }
    }

    /// What each MWh above and below its schedule adds to a unit's own cost.
    pub fn surcharges_per_mwh(&self, unit: &Generator) -> (f64, f64) {
        let cost = match unit.kind {
            GeneratorKind::Controllable => unit.cost_per_mwh.abs(),
            GeneratorKind::Renewable => 0.0,
        };
        (self.settings.up_premium * cost, self.settings.down_discount * cost)
    }

    /// The range of every generator.
    pub(crate) fn ranges(&self, period: &Period, previous_mw: Option<&Origins>) -> Vec<Range> {
        let units = self.generators.iter().enumerate();
        units.map(|(g, unit)| period.range(g, unit, previous_mw)).collect()
    }

    /// The renewable output on offer that these outputs leave untaken.
    pub(crate) fn curtailed_mw(&self, period: &Period, output_mw: &[f64]) -> f64 {
        (self.generators.iter().enumerate())
            .filter(|(_, unit)| unit.kind == GeneratorKind::Renewable)
            .map(|(g, unit)| period.range(g, unit, None).ceiling_mw - output_mw[g])
            .fold(0.0, |sum, mw| sum + mw)
    }

    /// The generators that move faster into a period than they may, each with its ramp.
    pub(crate) fn broken_ramps(
        &self,
        period: &Period,
        before_mw: &Origins,
        after_mw: &[f64],
    ) -> Vec<(usize, f64)> {
        (self.generators.iter().enumerate())
            .filter_map(|(g, unit)| Some((g, period.ramp_mw(unit)?)))
            .filter(|&(g, ramp_mw)| {
                before_mw[g].is_some_and(|mw| (after_mw[g] - mw).abs() > ramp_mw + DUST_MW)
                    && !period.is_out(g)
            })
            .collect()
    }

    /// Every way to add power to a grid that has each unit at its lowest and serves all load.
    /// The offers of one generator come in rising order.
    pub(crate) fn offers(&self, period: &Period, ranges: &[Range]) -> Vec<Offer> {
        let shed_price = self.settings.shed_cost_per_mwh;
        let load_mw = &period.injections.load_mw;
        // No unit can give more than the grid can take, and far larger bounds stall the solver.
        let most_mw = load_mw.iter().map(|mw| mw.max(0.0)).sum::<f64>()
            - ranges.iter().map(|range| range.lowest_mw()).sum::<f64>();

        let mut offers = Vec::with_capacity(2 * ranges.len() + load_mw.len());
        for (g, (unit, range)) in self.generators.iter().zip(ranges).enumerate() {
            let scheduled_mw = period.scheduled_mw.map(|mw| mw[g]);
            let (up, down) = self.surcharges_per_mwh(unit);
            let highest_mw = range.ceiling_mw.max(0.0).min(most_mw);
            let kinks = [range.floor_mw, range.ceiling_mw, scheduled_mw.unwrap_or(highest_mw)];
            let slope_per_mw2h = 2.0 * unit.cost_per_mw2h;
            let mut from_mw = range.lowest_mw();
            while from_mw < highest_mw {
                let to_mw = kinks.into_iter().filter(|&mw| mw > from_mw).fold(highest_mw, f64::min);
                let moving = scheduled_mw.map_or(0.0, |mw| if from_mw < mw { -down } else { up });
                let tripping = match from_mw {
                    mw if mw < range.floor_mw => -shed_price,
                    mw if mw >= range.ceiling_mw => shed_price,
                    _ => 0.0,
                };
                offers.push(Offer {
                    supplier: Supplier::Generator(g),
                    bus: unit.bus,
                    from_mw,
                    to_mw,
                    price_per_mwh: unit.cost_per_mwh + slope_per_mw2h * from_mw + moving + tripping,
                    slope_per_mw2h,
                });
                from_mw = to_mw;
            }
        }
        for (bus, &mw) in load_mw.iter().enumerate().filter(|&(_, &mw)| mw != 0.0) {
            offers.push(Offer {
                supplier: Supplier::Load,
                bus,
                from_mw: 0.0,
                to_mw: mw.abs(),
                price_per_mwh: shed_price.copysign(mw),
                slope_per_mw2h: 0.0,
            });
        }
        offers
    }
}
