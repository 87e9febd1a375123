//! Forecasts are moved until they are exceeded as often as they say.

use std::sync::Arc;

use crate::plumbing::{Context, Either, Route, RouteParts, Timed, Whole};
use crate::{Issue, Rated};

pub(crate) trait Calibrate<'s> {
    fn calibrate(self, ratings: &Timed<'s, Arc<Rated>>, cx: &Context) -> Timed<'s, Arc<Issue>>;
}

impl<'s> Calibrate<'s> for Timed<'s, Arc<Issue>> {
    fn calibrate(self, ratings: &Timed<'s, Arc<Rated>>, cx: &Context) -> Timed<'s, Arc<Issue>> {
        if cx.engine.options.uncalibrated {
            return self;
        }
        self.or(ratings).to_each::<Whole>(cx).stage(
            "calibrate",
            cx,
            |engine, _| engine.calibrator.state(),
            |engine, _, state, _, message| match message {
                Either::Left(mut issue) => {
                    let Issue { forecast, plan } = Arc::make_mut(&mut issue);
                    engine.calibrator.calibrate(state, forecast, plan.is_some());
                    Ok(Some(issue))
                }
                Either::Right(rated) => {
                    engine.calibrator.observe(state, &rated.ratings);
                    Ok(None)
                }
            },
        )
    }
}
