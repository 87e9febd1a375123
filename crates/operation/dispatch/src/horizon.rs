//! The optimum over consecutive periods, which are joined only where a ramp ties them together.

use ampstream_grid::{CarryOver, GridChange, Time};
use serde::{Deserialize, Serialize};

use crate::part::Solved;
use crate::period::{Origins, Period};
use crate::solver::Failure;
use crate::window::Window;
use crate::{Dispatcher, Outcome, Prices};

/// What a stage hands from its latest period to the next.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Handover {
    /// When that period ended.
    pub(crate) end: Option<Time>,
    output_mw: Vec<Option<f64>>,
}

impl Handover {
    /// Lets the next period start from anywhere.
    pub(crate) fn forget_outputs(&mut self) {
        self.output_mw.clear();
    }

    /// The outputs that a period must ramp from, if it follows the last one.
    fn outputs_before(&self, period: &Period) -> Option<&Origins> {
        let follows = self.end == Some(period.injections.time);
        (follows && !self.output_mw.is_empty()).then_some(&self.output_mw)
    }
}

impl CarryOver for Handover {
    /// A new unit, or one with other limits, starts as after an outage: from anywhere.
    fn carry_over(&mut self, change: &GridChange) {
        if !self.output_mw.is_empty() {
            change.unaltered_generators.carry(&mut self.output_mw);
        }
    }
}

/// How one period of a horizon went.
pub(crate) struct Operated {
    pub(crate) solved: Solved,
    pub(crate) tripped_mw: f64,
    pub(crate) outcome: Outcome,
}

impl Dispatcher {
    /// Operates consecutive periods.
    pub(crate) fn operate(&self, handover: &mut Handover, periods: &[Period]) -> Vec<Operated> {
        let optimum = self.optimum(handover, &periods.iter().collect::<Vec<_>>());
        let mut optimum = optimum.unwrap_or_default().into_iter();
        periods.iter().map(|period| self.apply(handover, period, optimum.next())).collect()
    }

    /// Operates one period, in the way that is best for it and the `coming` ones together.
    pub(crate) fn operate_first(
        &self,
        handover: &mut Handover,
        period: &Period,
        coming: &[Period],
    ) -> Operated {
        let optimum =
            self.optimum(handover, &[period].into_iter().chain(coming).collect::<Vec<_>>());
        self.apply(handover, period, optimum.unwrap_or_default().into_iter().next())
    }

    /// Runs a period at its optimum, or as well as can be if none was found.
    fn apply(&self, handover: &mut Handover, period: &Period, optimum: Option<Solved>) -> Operated {
        let before_mw = handover.outputs_before(period);
        let has_failed = optimum.is_none();
        let solved = optimum.unwrap_or_else(|| self.salvage(period, before_mw));
        let tripped_mw = solved.operation.tripped_mw(&self.ranges(period, before_mw));
        let outcome = match has_failed {
            true => Outcome::Failed,
            false if tripped_mw > 0.0 => Outcome::Tripped,
            false => Outcome::Optimal,
        };
        let output_mw = period.origins(&solved.operation.output_mw);
        *handover = Handover { end: Some(period.end()), output_mw };
        Operated { solved, tripped_mw, outcome }
    }

    fn optimum(&self, handover: &Handover, periods: &[&Period]) -> Result<Vec<Solved>, Failure> {
        let Some(first) = periods.first() else { return Ok(Vec::new()) };
        let (previous_mw, start) = (handover.outputs_before(first), first.injections.time);
        // Even a ramp that does not bind can decide a tie, so a day is first tried without those
        // from the day before: where a run starts must not matter.
        if let Some(previous_mw) = previous_mw
            && self.calendar.day(start).start == start
        {
            let free = self.optimum_from(None, periods)?;
            if self.broken_ramps(first, previous_mw, &free[0].operation.output_mw).is_empty() {
                return Ok(free);
            }
        }
        self.optimum_from(previous_mw, periods)
    }

    /// Solves each period alone, then joins the neighbours between which a ramp is broken and
    /// solves them as one window, until no ramp is. Leaving out limits that hold anyway loses
    /// nothing, so this is the optimum of the whole.
    fn optimum_from(
        &self,
        mut previous_mw: Option<&Origins>,
        periods: &[&Period],
    ) -> Result<Vec<Solved>, Failure> {
        let mut windows: Vec<Window> = Vec::new();
        for period in periods {
            let mut latest = Window::solved(self, period, previous_mw.take())?;
            while let Some(mut earlier) = windows.pop_if(|earlier| earlier.clashes_with(&latest)) {
                earlier.append(latest);
                earlier.solve()?;
                latest = earlier;
            }
            windows.push(latest);
        }
        Ok(windows.into_iter().flat_map(Window::finish).collect())
    }

    /// The best that can be done for a period of a horizon whose solve failed: its own optimum
    /// with no regard to later periods, or else the outputs before it.
    fn salvage(&self, period: &Period, before_mw: Option<&Origins>) -> Solved {
        let alone = Window::solved(self, period, before_mw).ok();
        alone.and_then(|window| window.finish().next()).unwrap_or_else(|| {
            let operation = self.hold(period, before_mw);
            let prices = Prices {
                nodal_per_mwh: vec![0.0; operation.shed_mw.len()],
                congestion_per_mwh: vec![0.0; operation.flow_mw.len()],
            };
            Solved { overloads: period.overloads(&operation.flow_mw), operation, prices }
        })
    }
}
