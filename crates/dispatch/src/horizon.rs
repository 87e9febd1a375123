//! The optimum over consecutive periods, which are joined only where a ramp ties them together.

use std::slice;

use ampstream_grid::{HOUR_S, Time};
use serde::{Deserialize, Serialize};

use crate::operation::Operation;
use crate::period::Period;
use crate::solver::Failure;
use crate::window::{Congestion, Window};
use crate::{Dispatcher, Outcome};

/// What a stage hands from its latest period to the next.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Handover {
    /// When that period ended.
    pub(crate) end: Option<Time>,
    output_mw: Vec<f64>,
    congestion: Congestion,
}

impl Handover {
    /// Lets the next period start from anywhere.
    pub(crate) fn forget_outputs(&mut self) {
        self.output_mw.clear();
    }

    /// The outputs that a period must ramp from, if it follows the last one.
    fn outputs_before(&self, start: Time) -> Option<&[f64]> {
        (self.end == Some(start) && !self.output_mw.is_empty()).then_some(&self.output_mw)
    }
}

/// How one period of a horizon went.
pub(crate) struct Operated {
    pub(crate) operation: Operation,
    pub(crate) tripped_mw: f64,
    pub(crate) outcome: Outcome,
}

impl Dispatcher {
    /// Operates consecutive periods of one local day.
    pub(crate) fn operate(&self, handover: &mut Handover, periods: &[Period]) -> Vec<Operated> {
        let Some(start) = periods.first().map(|period| period.injections.time) else {
            return Vec::new();
        };
        let follows = handover.end == Some(start);
        // A guess can decide a tie, so none outlives its day: where a run starts must not matter.
        if !follows || self.calendar.day(start).start == start {
            handover.congestion.clear();
        }
        let previous_mw = handover.outputs_before(start).map(<[f64]>::to_vec);

        let optimum = self.optimum(periods, previous_mw.as_deref(), &mut handover.congestion);
        let mut optimum = optimum.ok().map(Vec::into_iter);
        let mut operated = Vec::new();
        for period in periods {
            let before_mw = handover.outputs_before(period.injections.time);
            let operation = (optimum.as_mut().and_then(Iterator::next))
                .unwrap_or_else(|| self.salvage(period, before_mw));
            let tripped_mw = operation.tripped_mw(&self.ranges(period, before_mw));
            let outcome = match optimum {
                None => Outcome::Failed,
                Some(_) if tripped_mw > 0.0 => Outcome::Tripped,
                Some(_) => Outcome::Optimal,
            };
            let length_s = (period.length_h * HOUR_S as f64).round() as i64;
            handover.end = Some(period.injections.time.plus_s(length_s));
            handover.output_mw.clone_from(&operation.output_mw);
            operated.push(Operated { operation, tripped_mw, outcome });
        }
        operated
    }

    /// Solves each period alone, then joins the neighbours between which a ramp is broken and
    /// solves them as one window, until no ramp is. Leaving out limits that hold anyway loses
    /// nothing, so this is the optimum of the whole.
    fn optimum(
        &self,
        periods: &[Period],
        previous_mw: Option<&[f64]>,
        guess: &mut Congestion,
    ) -> Result<Vec<Operation>, Failure> {
        let (mut operations, mut guesses) = (Vec::new(), Vec::new());
        for period in periods {
            for solved in Window::new(self, &[*period], None).solve(slice::from_ref(guess))? {
                guess.clone_from(&solved.congestion);
                guesses.push(solved.congestion);
                operations.push(solved.operation);
            }
        }

        // Whether each period is tied to the one before it.
        let mut tied = vec![false; periods.len()];
        loop {
            let is_broken = |t: usize| {
                let before_mw =
                    if t == 0 { previous_mw } else { Some(&operations[t - 1].output_mw[..]) };
                before_mw.is_some_and(|mw| {
                    !self.broken_ramps(&periods[t], mw, &operations[t].output_mw).is_empty()
                })
            };
            let broken: Vec<usize> =
                (0..periods.len()).filter(|&t| !tied[t] && is_broken(t)).collect();
            if broken.is_empty() {
                return Ok(operations);
            }
            for &t in &broken {
                tied[t] = true;
            }
            let mut start = 0;
            for ties in tied.chunk_by(|_, &is_tied| is_tied) {
                let span = start..start + ties.len();
                start = span.end;
                if broken.iter().any(|t| span.contains(t)) {
                    let window =
                        Window::new(self, &periods[span.clone()], previous_mw.filter(|_| ties[0]));
                    for (t, solved) in span.clone().zip(window.solve(&guesses[span])?) {
                        (operations[t], guesses[t]) = (solved.operation, solved.congestion);
                    }
                }
            }
        }
    }

    /// The best that can be done for a period of a horizon whose solve failed: its own optimum
    /// with no regard to later periods, or else the outputs before it.
    fn salvage(&self, period: &Period, before_mw: Option<&[f64]>) -> Operation {
        let alone = Window::new(self, &[*period], before_mw).solve(&[]).ok();
        (alone.and_then(|mut solved| solved.pop()))
            .map_or_else(|| self.hold(period, before_mw), |solved| solved.operation)
    }
}
