//! The real-time stage: the cheapest move from the schedule that the actual grid allows.

use std::collections::{BTreeMap, VecDeque};

use ampstream_grid::{Basis, CarryOver, GridChange, Time};
use serde::{Deserialize, Serialize};

use crate::horizon::{Handover, Operated};
use crate::part::Solved;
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

impl CarryOver for RealTimeState {
    fn carry_over(&mut self, change: &GridChange) {
        self.handover.carry_over(change);
        self.planned.values_mut().for_each(|hour| hour.carry_over(change));
        self.waiting.iter_mut().for_each(|actual| actual.carry_over(change));
    }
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

        let mut dispatches = Vec::new();
        let mut waiting = std::mem::take(&mut state.waiting);
        while waiting.front().is_some_and(|actual| self.take_up(state, actual, &mut dispatches)) {
            waiting.pop_front();
        }
        let must_wait =
            |actual: &&Actual| !waiting.is_empty() || !self.take_up(state, actual, &mut dispatches);
        let left = actual.filter(must_wait);
        waiting.extend(left.cloned());
        state.waiting = waiting;
        dispatches
    }

    /// Dispatches an interval or drops it, unless its schedule is still to come: then returns false.
    fn take_up(
        &self,
        state: &mut RealTimeState,
        actual: &Actual,
        done: &mut Vec<Dispatch>,
    ) -> bool {
        let RealTimeState { handover, planned, .. } = state;
        let hour = self.calendar.hour(actual.injections.time).start;
        planned.retain(|&time, _| time >= hour);
        if let Some(this_hour) = planned.get(&hour) {
            done.push(self.dispatch(handover, this_hour, planned, actual));
        }
        !planned.is_empty()
    }

    fn dispatch(
        &self,
        handover: &mut Handover,
        planned: &PlannedHour,
        schedule: &BTreeMap<Time, PlannedHour>,
        actual: &Actual,
    ) -> Dispatch {
        // Beyond the end of the schedule, its last hour stands in.
        let interval = |injections, limit_mva, emergency_mva| {
            let period = self.period(injections, limit_mva, emergency_mva);
            let latest = schedule.range(..=period.injections.time).next_back();
            let scheduled_mw = Some(&latest.map_or(planned, |(_, hour)| hour).output_mw[..]);
            Period { scheduled_mw, length_h: self.calendar.step_h(), ..period }
        };
        let (limit_mva, headroom) = (actual.limit_mva(), self.headroom(actual));
        let emergency_mva = self.emergency_limits(&limit_mva, &headroom);
        let period = interval(&actual.injections, &limit_mva, emergency_mva.as_deref());

        let coming: Vec<_> = (actual.coming.iter().take(self.settings.look_ahead_intervals))
            .map(|next| (next, self.emergency_limits(&next.limit_mva, &headroom)))
            .collect();
        let mut end = period.end();
        let coming: Vec<Period> = (coming.iter())
            .map(|(next, mva)| interval(&next.injections, &next.limit_mva, mva.as_deref()))
            .take_while(|next| {
                let follows = std::mem::replace(&mut end, next.end()) == next.injections.time;
                follows && next.is_sound() && next.injections.load_basis != Basis::Unknown
            })
            .collect();

        let operated = self.operate_first(handover, &period, &coming);
        let costs = self.costs(&period, &operated);
        let Operated { solved: Solved { operation, prices, overloads }, outcome, .. } = operated;
        Dispatch {
            time: actual.injections.time,
            scheduled_mw: planned.output_mw.clone(),
            curtailed_mw: self.curtailed_mw(&period, &operation.output_mw),
            output_mw: operation.output_mw,
            shed_mw: operation.shed_mw,
            spilled_mw: operation.spilled_mw,
            flow_mw: operation.flow_mw,
            prices,
            overloads,
            rating_mva: actual.limit_mva(),
            planned_prices: planned.prices.clone(),
            planned_curtailed_mw: planned.curtailed_mw,
            costs,
            planned_load_basis: planned.load_basis,
            planned_renewables_basis: planned.renewables_basis,
            load_basis: actual.injections.load_basis,
            renewables_basis: actual.injections.renewables_basis,
            planned_outcome: planned.outcome,
            outcome,
        }
    }

    /// What a period cost. One without a schedule is its own.
    pub(crate) fn costs(&self, period: &Period, operated: &Operated) -> Costs {
        let Operated { solved: Solved { operation, .. }, tripped_mw, .. } = operated;
        let scheduled_mw = period.scheduled_mw.unwrap_or(&operation.output_mw);
        let length_h = period.length_h;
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
