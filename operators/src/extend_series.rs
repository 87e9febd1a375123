//! Each forecast is carried on to the full length of the rating series.

use std::sync::Arc;

use ampstream_grid::CarryOver;
use ampstream_issuing::{Issuer, IssuerState, RatingSeries};

use crate::plumbing::{Context, Either, Route, RouteParts, Timed, Whole};
use crate::rate_weather::Request;
use crate::state::{Edit, Stage};
use crate::{Engine, Issue, Issued};

/// Keeps when each line last had a real rating.
pub(crate) struct SeriesExtension;

impl Stage for SeriesExtension {
    const NAME: &str = "series";
    type Part = Whole;
    type State = IssuerState;

    fn is_used(engine: &Engine) -> bool {
        engine.options.series.is_some()
    }

    fn start(_: &Engine, _: Whole) -> Self::State {
        IssuerState::default()
    }

    fn carry_over(state: &mut Self::State, _: Whole, edit: &Edit) {
        state.carry_over(&edit.change);
    }
}

pub(crate) trait ExtendSeries<'s> {
    /// There is no stream unless the series was asked for.
    fn extend_series(
        &self,
        requests: &Timed<'s, Request>,
        ratings: &Timed<'s, Arc<Issued>>,
        cx: &Context,
    ) -> Option<Timed<'s, Arc<RatingSeries>>>;
}

impl<'s> ExtendSeries<'s> for Timed<'s, Arc<Issue>> {
    fn extend_series(
        &self,
        requests: &Timed<'s, Request>,
        ratings: &Timed<'s, Arc<Issued>>,
        cx: &Context,
    ) -> Option<Timed<'s, Arc<RatingSeries>>> {
        let issuer = Issuer::new(&cx.engine.grid, cx.engine.options.series?);
        Some(self.zip(requests, cx).or(ratings).to_each::<Whole>(cx).stage(
            SeriesExtension,
            cx,
            move |engine, _, state, _, message| match message {
                Either::Left((issue, Request { air, .. })) => {
                    let series = issuer.issue(state, &engine.rater, &issue.forecast, &air);
                    Ok(Some(Arc::new(series)))
                }
                Either::Right(rated) => {
                    issuer.observe(state, &rated.ratings);
                    Ok(None)
                }
            },
        ))
    }
}
