//! Each cable is heated by what its farms gave, and by what they may give.

use std::sync::Arc;

use ampstream_cable::LinkState;
use ampstream_grid::FullClosing;
use ampstream_offshore::{Exports, Sampled};

use crate::Engine;
use crate::plumbing::{Cable, Context, Either, Route, RouteParts, Timed};
use crate::state::{Edit, Stage};

/// Keeps the heat of each cable and its soil.
pub(crate) struct CableHeating;

impl Stage for CableHeating {
    const NAME: &str = "cable";
    type Part = Cable;
    type State = LinkState;

    fn start(_: &Engine, _: Cable) -> Self::State {
        LinkState::default()
    }

    fn carry_over(state: &mut Self::State, cable: Cable, edit: &Edit) {
        let Edit { before, engine, change, .. } = edit;
        if let Some(was) = change.cables.before(cable.0) {
            let link = engine.connections[cable.0].link();
            link.take_over(state, &before.grid.cables[was], before.settings.cables.ladder);
        }
    }
}

pub(crate) trait TrackCables<'s> {
    /// The stream is silent on a grid without cables.
    fn track_cables(
        self,
        closings: &Timed<'s, Arc<FullClosing>>,
        cx: &Context,
    ) -> Timed<'s, Arc<Exports>>;
}

impl<'s> TrackCables<'s> for Timed<'s, (Cable, Sampled)> {
    fn track_cables(
        self,
        closings: &Timed<'s, Arc<FullClosing>>,
        cx: &Context,
    ) -> Timed<'s, Arc<Exports>> {
        self.map(|(cable, sampled)| (cable, Either::Left(sampled)))
            .concat(closings.clone().map(Either::Right).to_each(cx))
            .stage(CableHeating, cx, |engine, cable, state, _, event| {
                let connection = &engine.connections[cable.0];
                let exports = match event {
                    Either::Left(sampled) => {
                        connection.forecast(state, &sampled, engine.options.hourly_forecasts)
                    }
                    Either::Right(closing) => connection.operate(state, &closing.observed),
                };
                Ok(Some((cable, exports)))
            })
            .gather(cx, Exports::append)
            .map(Arc::new)
    }
}
