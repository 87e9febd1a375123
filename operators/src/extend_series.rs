//! Each forecast is carried on to the full length of the rating series.

use std::sync::Arc;

use ampstream_conditional::{LongRange, LongRangeState};
use ampstream_grid::CarryOver;
use ampstream_issuing::{Issuer, IssuerState, RatingSeries};

use crate::plumbing::{Context, Either, Route, RouteParts, Timed, Whole};
use crate::rate_weather::Request;
use crate::state::{Edit, Stage};
use crate::{Engine, Issue, Issued};

/// Learns what the weather forecast says of the hours beyond the model's reach.
pub(crate) struct LongRangeForecast;

impl Stage for LongRangeForecast {
    const NAME: &str = "long-range";
    type Part = Whole;
    type State = LongRangeState;

    fn is_used(engine: &Engine) -> bool {
        SeriesExtension::is_used(engine)
    }

    fn start(_: &Engine, _: Whole) -> Self::State {
        LongRangeState::default()
    }

    fn carry_over(state: &mut Self::State, _: Whole, edit: &Edit) {
        state.carry_over(&edit.change);
        if edit.has_new_model {
            state.forget_model();
        }
    }
}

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
        let Engine { grid, calendar, options, .. } = &*cx.engine;
        let quantile = options.series?;
        let long_range = LongRange::new(grid, calendar, RatingSeries::HOURS, !options.uncalibrated);
        let extended = self.zip(requests, cx).or(ratings).to_each::<Whole>(cx).stage(
            LongRangeForecast,
            cx,
            move |_, _, state, _, message| match message {
                Either::Left((issue, Request { plan, outlook, air, .. })) => {
                    if plan.is_some() {
                        long_range.remember(state, &issue.forecast, &outlook);
                    }
                    let further = long_range.issue(state, &issue.forecast, &outlook, quantile);
                    Ok(Some((issue, Arc::new(further), air)))
                }
                Either::Right(rated) => {
                    long_range.observe(state, &rated.ratings);
                    Ok(None)
                }
            },
        );

        let issuer = Issuer::new(grid, quantile);
        Some(extended.or(ratings).to_each::<Whole>(cx).stage(
            SeriesExtension,
            cx,
            move |engine, _, state, _, message| match message {
                Either::Left((issue, further, air)) => {
                    let series =
                        issuer.issue_further(state, &engine.rater, &issue.forecast, &air, &further);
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
