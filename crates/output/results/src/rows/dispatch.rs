//! The tables about dispatch.

use ampstream_dispatch::{Dispatch, Policy};
use ampstream_margins::HourMargins;
use arrow_array::Array;

use super::Rows;
use super::columns::{Batch, batch, gappy, integers, numbers, same, singles, texts, times};

impl Rows {
    pub fn dispatch(&self, policy: Policy, dispatch: &Dispatch) -> Batch {
        let rows = self.generators.len();
        batch([
            ("time", times(dispatch.time, rows)),
            ("policy", same(policy, rows)),
            ("generator", self.generators.clone()),
            ("scheduled_mw", numbers(dispatch.scheduled_mw.iter().copied())),
            ("output_mw", numbers(dispatch.output_mw.iter().copied())),
        ])
    }

    pub fn costs(&self, policy: Policy, dispatch: &Dispatch) -> Batch {
        let Dispatch { costs, .. } = dispatch;
        batch([
            ("time", times(dispatch.time, 1)),
            ("policy", same(policy, 1)),
            ("day_ahead_cost", numbers([costs.day_ahead])),
            ("redispatch_cost", numbers([costs.redispatch])),
            ("shed_cost", numbers([costs.shed])),
            ("total_cost", numbers([costs.total()])),
            ("curtailed_mw", numbers([dispatch.curtailed_mw])),
            ("shed_mw", numbers([dispatch.shed_mw.iter().sum()])),
            ("planned_curtailed_mw", numbers([dispatch.planned_curtailed_mw])),
            ("planned_outcome", texts([dispatch.planned_outcome.name()])),
            ("outcome", texts([dispatch.outcome.name()])),
            ("insecure_lines", integers([dispatch.overloads.len() as i64])),
            ("load_source", texts([dispatch.load_basis.name()])),
            ("renewables_source", texts([dispatch.renewables_basis.name()])),
            ("planned_load_source", texts([dispatch.planned_load_basis.name()])),
            ("planned_renewables_source", texts([dispatch.planned_renewables_basis.name()])),
        ])
    }

    /// A row for each bus whose load was not met as it came.
    pub fn shedding(
        &self,
        policy: Policy,
        Dispatch { time, shed_mw, spilled_mw, .. }: &Dispatch,
    ) -> Batch {
        let buses: Vec<_> = (0..self.buses.len())
            .filter(|&bus| shed_mw[bus] > 0.0 || spilled_mw[bus] > 0.0)
            .collect();
        batch([
            ("time", times(*time, buses.len())),
            ("policy", same(policy, buses.len())),
            ("bus", texts(buses.iter().map(|&bus| self.buses.value(bus)))),
            ("shed_mw", numbers(buses.iter().map(|&bus| shed_mw[bus]))),
            ("spilled_mw", numbers(buses.iter().map(|&bus| spilled_mw[bus]))),
        ])
    }

    pub fn flows(&self, policy: Policy, dispatch: &Dispatch) -> Batch {
        let rows = self.lines.len();
        batch([
            ("time", times(dispatch.time, rows)),
            ("policy", same(policy, rows)),
            ("line", self.lines.clone()),
            ("flow_mw", rounded(&dispatch.flow_mw)),
            ("loading", singles((0..rows).map(|line| dispatch.loading(line) as f32))),
            ("congestion_price_per_mwh", rounded(&dispatch.prices.congestion_per_mwh)),
            (
                "planned_congestion_price_per_mwh",
                rounded(&dispatch.planned_prices.congestion_per_mwh),
            ),
        ])
    }

    pub fn nodal_prices(&self, policy: Policy, dispatch: &Dispatch) -> Batch {
        let rows = self.buses.len();
        batch([
            ("time", times(dispatch.time, rows)),
            ("policy", same(policy, rows)),
            ("bus", self.buses.clone()),
            ("price_per_mwh", rounded(&dispatch.prices.nodal_per_mwh)),
            ("planned_price_per_mwh", rounded(&dispatch.planned_prices.nodal_per_mwh)),
        ])
    }

    /// A row for each line that the loss of another would overload.
    pub fn overloads(&self, policy: Policy, Dispatch { time, overloads, .. }: &Dispatch) -> Batch {
        batch([
            ("time", times(*time, overloads.len())),
            ("policy", same(policy, overloads.len())),
            ("line", texts(overloads.iter().map(|each| self.lines.value(each.line)))),
            ("outage", texts(overloads.iter().map(|each| self.lines.value(each.outage)))),
            ("excess_mw", numbers(overloads.iter().map(|each| each.excess_mw))),
        ])
    }

    pub fn line_margins(&self, HourMargins { time, lines, .. }: &HourMargins) -> Batch {
        batch([
            ("time", times(*time, lines.len())),
            ("line", self.lines.clone()),
            ("quantile", gappy(lines.iter().map(|line| line.quantile))),
            ("limit_mva", numbers(lines.iter().map(|line| line.limit_mva))),
            (
                "congestion_price_per_mwh",
                numbers(lines.iter().map(|line| line.congestion_price_per_mwh)),
            ),
            (
                "redispatch_cost_per_mwh",
                numbers(lines.iter().map(|line| line.redispatch_cost_per_mwh)),
            ),
        ])
    }

    pub fn load_margins(&self, HourMargins { time, load, .. }: &HourMargins) -> Batch {
        batch([
            ("time", times(*time, load.len())),
            ("island", texts(load.iter().map(|island| self.buses.value(island.bus)))),
            ("quantile", gappy(load.iter().map(|island| island.quantile))),
            ("added_mw", numbers(load.iter().map(|island| island.added_mw))),
        ])
    }
}

fn rounded(values: &[f64]) -> arrow_array::ArrayRef {
    singles(values.iter().map(|&value| value as f32))
}
