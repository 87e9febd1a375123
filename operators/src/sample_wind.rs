//! Each hour, the farms behind each cable get their paths of wind power.

use std::sync::Arc;

use ampstream_grid::{Closing, Opening};
use ampstream_offshore::Sampled;

use crate::plumbing::{Cable, Context, Either, Route, RouteParts, Timed};

pub(crate) trait SampleWind<'s> {
    fn sample_wind(
        &self,
        closings: &Timed<'s, Arc<Closing>>,
        cx: &Context,
    ) -> Timed<'s, (Cable, Sampled)>;
}

impl<'s> SampleWind<'s> for Timed<'s, Arc<Opening>> {
    fn sample_wind(
        &self,
        closings: &Timed<'s, Arc<Closing>>,
        cx: &Context,
    ) -> Timed<'s, (Cable, Sampled)> {
        self.or(closings).to_each::<Cable>(cx).stage(
            "wind",
            cx,
            |engine, cable| engine.connections[cable.0].wind_state(),
            |engine, cable, state, now, event| {
                let connection = &engine.connections[cable.0];
                match event {
                    Either::Left(opening) => {
                        let wanted = opening.plan.is_some() || engine.dispatches(now);
                        let sampled = connection.sample(state, &opening, wanted)?;
                        Ok(sampled.map(|sampled| (cable, sampled)))
                    }
                    Either::Right(closing) => {
                        connection.observe(state, &closing.observed);
                        Ok(None)
                    }
                }
            },
        )
    }
}
