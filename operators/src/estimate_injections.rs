//! Load and renewables, as expected at each gate closure and as they came.

use std::sync::Arc;

use ampstream_forecast::EstimatorState;
use ampstream_grid::{Basis, CarryOver, FullClosing, Injections, Opening};
use ampstream_offshore::Exports;
use serde::{Deserialize, Serialize};

use crate::Engine;
use crate::plumbing::{Context, Either, Route, RouteParts, Timed, Whole};
use crate::state::{Edit, Stage};

/// The injections of the hours to be scheduled.
pub(crate) type Expected = Arc<Vec<Injections>>;

/// The injections of an interval to be dispatched.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Estimated {
    /// Its own.
    pub injections: Injections,
    /// Those that are expected of the intervals that real time looks ahead to.
    pub coming: Vec<Injections>,
    /// Whether the run ends with it.
    pub last: bool,
}

impl Engine {
    /// The hours to schedule at an opening.
    pub fn expect(
        &self,
        state: &mut EstimatorState,
        opening: &Opening,
        exports: Option<&Exports>,
    ) -> Vec<Injections> {
        let with_farms = exports.map(|exports| exports.opening(opening));
        let mut hours = self.estimator.expect(state, with_farms.as_ref().unwrap_or(opening));
        if let Some(exports) = exports {
            hours.iter_mut().for_each(|hour| exports.cap(hour));
        }
        hours
    }

    /// The interval to dispatch at a closing. There is none before anything is known of the load.
    pub fn estimate(
        &self,
        state: &mut EstimatorState,
        FullClosing { observed, last, .. }: &FullClosing,
        exports: Option<&Exports>,
    ) -> Option<Estimated> {
        let with_farms = exports.map(|exports| exports.observed(observed));
        let mut injections = self.estimator.observe(state, with_farms.as_ref().unwrap_or(observed));
        if !self.dispatches(injections.time) || injections.load_basis == Basis::Unknown {
            return None;
        }
        let mut coming = self.estimator.coming(state, &injections, self.look_ahead_intervals);
        if let Some(exports) = exports {
            coming.iter_mut().chain([&mut injections]).for_each(|each| exports.cap(each));
        }
        Some(Estimated { injections, coming, last: *last })
    }
}

/// Keeps the forecasts and the last day of load and renewables.
pub(crate) struct Estimation;

impl Stage for Estimation {
    const NAME: &str = "injections";
    const LABEL: &str = "outlook";
    type Part = Whole;
    type State = EstimatorState;

    fn start(engine: &Engine, _: Whole) -> Self::State {
        engine.estimator.state()
    }

    fn carry_over(state: &mut Self::State, _: Whole, edit: &Edit) {
        state.carry_over(&edit.change);
    }
}

pub(crate) trait EstimateInjections<'s> {
    /// Every day is expected, even one that is not dispatched, so that its errors can be learnt from.
    fn estimate_injections(
        &self,
        openings: &Timed<'s, Arc<Opening>>,
        exports: &Timed<'s, Arc<Exports>>,
        cx: &Context,
    ) -> (Timed<'s, Expected>, Timed<'s, Estimated>);
}

impl<'s> EstimateInjections<'s> for Timed<'s, Arc<FullClosing>> {
    fn estimate_injections(
        &self,
        openings: &Timed<'s, Arc<Opening>>,
        exports: &Timed<'s, Arc<Exports>>,
        cx: &Context,
    ) -> (Timed<'s, Expected>, Timed<'s, Estimated>) {
        let events = openings.or(self).to_each::<Whole>(cx).pair(exports.to_each(cx), cx);
        let estimates = events.stage(Estimation, cx, |engine, _, state, _, (event, exports)| {
            Ok(event.and_then(|event| match event {
                Either::Left(opening) => {
                    let hours = engine.expect(state, &opening, exports.as_deref());
                    (!hours.is_empty()).then(|| Either::Left(Arc::new(hours)))
                }
                Either::Right(closing) => {
                    engine.estimate(state, &closing, exports.as_deref()).map(Either::Right)
                }
            }))
        });
        (estimates.clone().flat_map(Either::left), estimates.flat_map(Either::right))
    }
}
