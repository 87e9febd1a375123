//! Load and renewables, as expected at each gate closure and as they came.

use std::sync::Arc;

use ampstream_dispatch::Actual;
use ampstream_grid::{Basis, Closing, Injections, Opening};

use crate::Rated;
use crate::plumbing::{Context, Either, Route, RouteParts, Timed, Whole};

/// The injections of the hours to be scheduled.
pub(crate) type Expected = Arc<Vec<Injections>>;

/// An interval to be dispatched, and whether the run ends with it.
pub(crate) type Happened = (Arc<Actual>, bool);

pub(crate) trait EstimateInjections<'s> {
    /// Every day is expected, so that its errors can be learnt from. The intervals leave out the
    /// days that are not dispatched, and all before anything is known of the load.
    fn estimate_injections(
        &self,
        openings: &Timed<'s, Arc<Opening>>,
        ratings: &Timed<'s, Arc<Rated>>,
        cx: &Context,
    ) -> (Timed<'s, Expected>, Timed<'s, Happened>);
}

impl<'s> EstimateInjections<'s> for Timed<'s, Arc<Closing>> {
    fn estimate_injections(
        &self,
        openings: &Timed<'s, Arc<Opening>>,
        ratings: &Timed<'s, Arc<Rated>>,
        cx: &Context,
    ) -> (Timed<'s, Expected>, Timed<'s, Happened>) {
        let estimates = openings.or(self).to_each::<Whole>(cx).stage(
            "outlook",
            cx,
            |engine, _| engine.outlook.state(),
            |engine, _, state, _, event| {
                Ok(match event {
                    Either::Left(opening) => {
                        let hours = engine.outlook.expect(state, &opening);
                        (!hours.is_empty()).then(|| Either::Left(Arc::new(hours)))
                    }
                    Either::Right(closing) => {
                        let injections = engine.outlook.observe(state, &closing.observed);
                        (engine.dispatches(injections.time)
                            && injections.load_basis != Basis::Unknown)
                            .then_some(Either::Right((injections, closing.last)))
                    }
                })
            },
        );
        let actuals = estimates.clone().flat_map(Either::right).zip(ratings, cx).map(
            |((injections, last), rated)| {
                (Arc::new(Actual::new(injections, rated.ratings.clone())), last)
            },
        );
        (estimates.flat_map(Either::left), actuals)
    }
}
