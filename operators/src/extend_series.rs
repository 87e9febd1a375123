//! Each forecast is carried on to the full length of the rating series.

use std::sync::Arc;

use ampstream_issuing::{Issuer, IssuerState, RatingSeries};

use crate::plumbing::{Context, Either, Route, RouteParts, Timed, Whole};
use crate::rate_weather::Request;
use crate::{Issue, Rated};

pub(crate) trait ExtendSeries<'s> {
    /// There is no stream unless the series was asked for.
    fn extend_series(
        &self,
        requests: &Timed<'s, Request>,
        ratings: &Timed<'s, Arc<Rated>>,
        cx: &Context,
    ) -> Option<Timed<'s, Arc<RatingSeries>>>;
}

impl<'s> ExtendSeries<'s> for Timed<'s, Arc<Issue>> {
    fn extend_series(
        &self,
        requests: &Timed<'s, Request>,
        ratings: &Timed<'s, Arc<Rated>>,
        cx: &Context,
    ) -> Option<Timed<'s, Arc<RatingSeries>>> {
        let issuer = Issuer::new(&cx.engine.grid, cx.engine.options.series?);
        Some(self.zip(requests, cx).or(ratings).to_each::<Whole>(cx).stage(
            "series",
            cx,
            |_, _| IssuerState::default(),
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
