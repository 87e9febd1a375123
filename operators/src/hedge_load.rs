//! For `cost-optimal`, the expected load gets a margin from the errors of earlier days.

use std::sync::Arc;

use ampstream_dispatch::Policy;
use ampstream_grid::{FullClosing, Injections};
use ampstream_margins::{HedgedHour, HedgerState};
use serde::{Deserialize, Serialize};

use crate::Engine;
use crate::estimate_injections::Expected;
use crate::plumbing::{Context, Either, Route, RouteParts, Timed, Whole};
use crate::state::{Edit, Stage};

/// The hours to be scheduled.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Hours {
    pub expected: Vec<Injections>,
    /// It is empty unless `cost-optimal` runs.
    pub hedged: Vec<HedgedHour>,
}

/// Learns the errors of load and renewables, for as long as `cost-optimal` runs.
pub(crate) struct Hedging;

impl Stage for Hedging {
    const NAME: &str = "hedge-load";
    type Part = Whole;
    type State = HedgerState;

    fn start(_: &Engine, _: Whole) -> Self::State {
        HedgerState::default()
    }

    fn carry_over(state: &mut Self::State, _: Whole, edit: &Edit) {
        match &edit.islands_before {
            Some(islands) => edit.engine.hedger.carry_over(state, &edit.change, islands),
            None => *state = HedgerState::default(),
        }
    }
}

pub(crate) trait HedgeLoad<'s> {
    /// Learns from every day, and passes on those that are dispatched.
    fn hedge_load(
        &self,
        closings: &Timed<'s, Arc<FullClosing>>,
        cx: &Context,
    ) -> Timed<'s, Arc<Hours>>;
}

impl<'s> HedgeLoad<'s> for Timed<'s, Expected> {
    fn hedge_load(
        &self,
        closings: &Timed<'s, Arc<FullClosing>>,
        cx: &Context,
    ) -> Timed<'s, Arc<Hours>> {
        let is_wanted = cx.engine.options.policies.contains(&Policy::CostOptimal);
        let closings = closings.clone().flat_map(move |closing| is_wanted.then_some(closing));
        self.or(&closings).to_each::<Whole>(cx).stage(
            Hedging,
            cx,
            move |engine, _, state, _, message| match message {
                Either::Left(hours) => {
                    let mut expected = Arc::unwrap_or_clone(hours);
                    let mut hedged =
                        if is_wanted { engine.hedger.expect(state, &expected) } else { Vec::new() };
                    expected.retain(|hour| engine.dispatches(hour.time));
                    hedged.retain(|hour| engine.dispatches(hour.injections.time));
                    Ok((!expected.is_empty()).then(|| Arc::new(Hours { expected, hedged })))
                }
                Either::Right(closing) => {
                    engine.hedger.observe(state, &closing.observed);
                    Ok(None)
                }
            },
        )
    }
}
