//! All farms learn together what their weather forecasts mean, and their paths are drawn anew.

use std::sync::Arc;

use ampstream_grid::{FullClosing, Opening};
use ampstream_offshore::{Drafts, Sampled};
use ampstream_wind::WindLearnerState;

use crate::Engine;
use crate::plumbing::{Cable, Context, Either, Route, RouteParts, Timed, Whole};
use crate::sample_wind::has_same_wind;
use crate::state::{Edit, Stage};

/// Keeps the forest that the farms share, and how well it has done at each.
pub(crate) struct WindLearning;

impl Stage for WindLearning {
    const NAME: &str = "learn-wind";
    type Part = Whole;
    type State = WindLearnerState;

    fn is_used(engine: &Engine) -> bool {
        !engine.connections.is_empty()
    }

    fn start(_: &Engine, _: Whole) -> Self::State {
        WindLearnerState::default()
    }

    fn carry_over(state: &mut Self::State, _: Whole, edit: &Edit) {
        state.carry_over(&edit.change.farms.filtered(|_, farm| has_same_wind(farm, edit)));
    }
}

pub(crate) trait LearnWind<'s> {
    fn learn_wind(
        self,
        openings: &Timed<'s, Arc<Opening>>,
        closings: &Timed<'s, Arc<FullClosing>>,
        cx: &Context,
    ) -> Timed<'s, (Cable, Sampled)>;
}

impl<'s> LearnWind<'s> for Timed<'s, (Cable, Drafts)> {
    fn learn_wind(
        self,
        openings: &Timed<'s, Arc<Opening>>,
        closings: &Timed<'s, Arc<FullClosing>>,
        cx: &Context,
    ) -> Timed<'s, (Cable, Sampled)> {
        if !WindLearning::is_used(&cx.engine) {
            return self.flat_map(|_| None);
        }
        let drafts = self.map(|(cable, drafts)| (cable, vec![drafts])).gather(cx, Vec::extend);
        openings.zip(&drafts, cx).or(closings).to_each::<Whole>(cx).stage(
            WindLearning,
            cx,
            |engine, _, state, _, event| match event {
                Either::Left((opening, drafts)) => {
                    let sampled = engine.fleet.refine(state, &opening, drafts).into_iter();
                    let addressed =
                        |(cable, sampled): (_, Option<_>)| Some((Cable(cable), sampled?));
                    Ok(sampled.enumerate().filter_map(addressed).collect())
                }
                Either::Right(closing) => {
                    engine.fleet.observe(state, &closing.observed);
                    Ok(Vec::new())
                }
            },
        )
    }
}
