//! How the grid runs in one period.

use crate::Dispatcher;
use crate::network::Network;
use crate::period::{Origins, Period, Range};
use crate::solver::DUST_MW;

/// A balanced operating point.
#[derive(Default)]
pub(crate) struct Operation {
    /// By generator.
    pub(crate) output_mw: Vec<f64>,
    /// By bus.
    pub(crate) shed_mw: Vec<f64>,
    /// By bus.
    pub(crate) spilled_mw: Vec<f64>,
    /// By line.
    pub(crate) flow_mw: Vec<f64>,
}

impl Operation {
    /// The output outside the units' ranges, with the negative load that is spilled.
    pub(crate) fn tripped_mw(&self, ranges: &[Range]) -> f64 {
        let units = ranges.iter().zip(&self.output_mw).map(|(range, &mw)| range.tripped_mw(mw));
        units.chain(self.spilled_mw.iter().copied()).sum()
    }
}

impl Dispatcher {
    /// The operation that has these outputs and serves this much of each bus's load.
    pub(crate) fn operation(
        &self,
        network: &Network,
        load_mw: &[f64],
        served_mw: &[f64],
        output_mw: Vec<f64>,
    ) -> Operation {
        let unserved_mw = |sign: f64| {
            let gaps = load_mw.iter().zip(served_mw).map(|(load, served)| sign * (load - served));
            gaps.map(|mw| if mw > 0.0 { mw } else { 0.0 }).collect()
        };
        Operation {
            shed_mw: unserved_mw(1.0),
            spilled_mw: unserved_mw(-1.0),
            flow_mw: network.flows_mw(self.injections_mw(served_mw, &output_mw)),
            output_mw,
        }
    }

    /// The net injection at each bus.
    pub(crate) fn injections_mw(&self, served_mw: &[f64], output_mw: &[f64]) -> Vec<f64> {
        let mut injection_mw: Vec<f64> = served_mw.iter().map(|mw| -mw).collect();
        for (unit, mw) in self.generators.iter().zip(output_mw) {
            injection_mw[unit.bus] += mw;
        }
        injection_mw
    }

    /// A safe operation that needs no solver. It keeps the previous outputs, scales supply or load
    /// down until each island balances, and then scales both until no line is overloaded.
    pub(crate) fn hold(&self, period: &Period, previous_mw: Option<&Origins>) -> Operation {
        let (network, island) = (&period.topology.network, &period.topology.network.island);
        let load_mw: Vec<f64> = period
            .injections
            .load_mw
            .iter()
            .map(|&mw| if mw.is_finite() { mw } else { 0.0 })
            .collect();
        let total_mw = load_mw.iter().fold(0.0, |sum, mw| sum + mw.max(0.0));
        let held_mw: Vec<f64> = (self.ranges(period, previous_mw).iter().enumerate())
            .map(|(g, range)| {
                previous_mw
                    .map_or(range.ceiling_mw, |mw| mw[g].unwrap_or(0.0).min(range.ceiling_mw))
            })
            .map(|mw| mw.clamp(0.0, total_mw))
            .collect();

        let mut supply_mw = vec![0.0; network.references.len()];
        let mut demand_mw = supply_mw.clone();
        for (unit, mw) in self.generators.iter().zip(&held_mw) {
            supply_mw[island[unit.bus]] += mw;
        }
        for (&i, &mw) in island.iter().zip(&load_mw) {
            demand_mw[i] += mw.max(0.0);
            supply_mw[i] -= mw.min(0.0);
        }
        let delivering = |delivered_mw: &[f64]| {
            let scaled = |mw: f64, i: usize, of_mw: &[f64]| {
                if mw == 0.0 { 0.0 } else { mw * (delivered_mw[i] / of_mw[i]) }
            };
            let output_mw = (self.generators.iter().zip(&held_mw))
                .map(|(unit, &mw)| scaled(mw, island[unit.bus], &supply_mw))
                .collect();
            let served_mw: Vec<f64> = (island.iter().zip(&load_mw))
                .map(|(&i, &mw)| scaled(mw, i, if mw > 0.0 { &demand_mw } else { &supply_mw }))
                .collect();
            self.operation(network, &load_mw, &served_mw, output_mw)
        };

        let balanced_mw: Vec<f64> =
            supply_mw.iter().zip(&demand_mw).map(|(s, &d)| s.min(d)).collect();
        let mut safe_mw = balanced_mw.clone();
        let flows_mw = delivering(&balanced_mw).flow_mw;
        for ((line, flow_mw), limit_mva) in
            network.branches.iter().zip(flows_mw).zip(period.limit_mva)
        {
            let (i, limit_mva) = (island[line.from_bus], limit_mva.max(0.0));
            if flow_mw.abs() > limit_mva + DUST_MW {
                safe_mw[i] = safe_mw[i].min(balanced_mw[i] * limit_mva / flow_mw.abs());
            }
        }
        delivering(&safe_mw)
    }
}
