//! The real-time stage: the cheapest move from the schedule that the actual grid allows.

use std::collections::{BTreeMap, VecDeque};

use ampstream_grid::Time;
use serde::{Deserialize, Serialize};

use crate::horizon::{Handover, Operated};
use crate::period::Period;
use crate::{Actual, Costs, Dispatch, Dispatcher, PlannedHour, Schedule};

/// What the real-time stage of one policy remembers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RealTimeState {
    handover: Handover,
    /// The scheduled hours that are not over yet.
    planned: BTreeMap<Time, PlannedHour>,
    /// The intervals that await their schedule.
    waiting: VecDeque<Actual>,
}

impl Dispatcher {
    /// Takes a new schedule, the next closed interval, or both, and dispatches every interval that
    /// now has its schedule, in order.
    ///
    /// Schedules must come in order too. An interval that they have passed over is dropped.
    pub fn redispatch(
        &self,
        state: &mut RealTimeState,
        schedule: Option<&Schedule>,
        actual: Option<&Actual>,
    ) -> Vec<Dispatch> {
        let hours = schedule.into_iter().flat_map(|schedule| &schedule.hours);
        state.planned.extend(hours.map(|hour| (hour.time, hour.clone())));
        state.waiting.extend(actual.cloned());

        let mut dispatches = Vec::new();
        while let Some(actual) = state.waiting.front() {
            let hour = self.calendar.hour(actual.injections.time).start;
            state.planned.retain(|&time, _| time >= hour);
            if let Some(planned) = state.planned.get(&hour) {
                dispatches.extend(self.dispatch(&mut state.handover, planned, actual));
            } else if state.planned.is_empty() {
                break;
            }
            state.waiting.pop_front();
        }
        dispatches
    }

    fn dispatch(
        &self,
        handover: &mut Handover,
        planned: &PlannedHour,
        actual: &Actual,
    ) -> Option<Dispatch> {
        let period = Period {
            injections: &actual.injections,
            limit_mva: &actual.limit_mva(),
            scheduled_mw: Some(&planned.output_mw),
            length_h: self.calendar.step_h(),
        };
        let operated = self.operate(handover, &[period]).pop()?;
        let costs = self.costs(&planned.output_mw, &operated);
        let Operated { operation, outcome, .. } = operated;
        Some(Dispatch {
            time: actual.injections.time,
            scheduled_mw: planned.output_mw.clone(),
            curtailed_mw: self.curtailed_mw(&period, &operation.output_mw),
            output_mw: operation.output_mw,
            shed_mw: operation.shed_mw,
            spilled_mw: operation.spilled_mw,
            flow_mw: operation.flow_mw,
            planned_curtailed_mw: planned.curtailed_mw,
            costs,
            planned_load_basis: planned.load_basis,
            planned_renewables_basis: planned.renewables_basis,
            load_basis: actual.injections.load_basis,
            renewables_basis: actual.injections.renewables_basis,
            planned_outcome: planned.outcome,
            outcome,
        })
    }

    fn costs(&self, scheduled_mw: &[f64], operated: &Operated) -> Costs {
        let Operated { operation, tripped_mw, .. } = operated;
        let length_h = self.calendar.step_h();
        let lost_mw = operation.shed_mw.iter().sum::<f64>() + tripped_mw;
        let shed = length_h * self.settings.shed_cost_per_mwh * lost_mw;
        let mut costs = Costs { shed, ..Costs::default() };
        for ((unit, &scheduled_mw), &output_mw) in
            self.generators.iter().zip(scheduled_mw).zip(&operation.output_mw)
        {
            let cost_per_h = |mw: f64| (unit.cost_per_mwh + unit.cost_per_mw2h * mw) * mw;
            let (up, down) = self.surcharges_per_mwh(unit);
            let moved_mw = output_mw - scheduled_mw;
            let surcharge_per_h = (up * moved_mw).max(-down * moved_mw);
            costs.day_ahead += length_h * cost_per_h(scheduled_mw);
            costs.redispatch +=
                length_h * (cost_per_h(output_mw) - cost_per_h(scheduled_mw) + surcharge_per_h);
        }
        costs
    }
}
