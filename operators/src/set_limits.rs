//! An interval's injections meet its ratings, and those of the next ones their latest forecast.

use std::sync::Arc;

use ampstream_dispatch::{Actual, Outlook};
use ampstream_grid::{Injections, Quantile, rounded_down};

use crate::plumbing::{Context, Either, Route, RouteParts, Timed, Whole};
use crate::state::{Edit, Stage};
use crate::{Engine, Estimated, Issue, Issued, Rated};

/// An interval to be dispatched, and whether the run ends with it.
pub(crate) type Happened = (Arc<Actual>, bool);

/// Real time looks ahead to this quantile. It only decides how the generators are pre-positioned.
const LOOK_AHEAD_QUANTILE: Quantile = Quantile::Q10;

impl Engine {
    /// All that real time faces in an interval, given the `latest` forecast.
    pub fn actual(&self, estimated: Estimated, rated: &Rated, latest: Option<&Issue>) -> Actual {
        let outlook = |injections: Injections| {
            let hour = self.calendar.hour(injections.time).start;
            let forecast = latest.and_then(|issue| issue.forecast.at(hour));
            let limit_mva = match forecast {
                Some(lines) => {
                    lines.map(|mva| f64::from(mva[LOOK_AHEAD_QUANTILE.index()])).collect()
                }
                None => rated.ratings.lines.iter().map(|rating| rating.mva).collect(),
            };
            Outlook { injections, limit_mva }
        };
        Actual {
            injections: estimated.injections,
            ratings: rated.ratings.clone(),
            emergency_mva: rated.contingency_mva.clone(),
            coming: estimated.coming.into_iter().map(outlook).collect(),
        }
    }
}

/// Keeps the latest forecast, for real time to look ahead to.
pub(crate) struct LookAhead;

impl Stage for LookAhead {
    const NAME: &str = "limits";
    type Part = Whole;
    type State = Option<Arc<Issue>>;

    fn start(_: &Engine, _: Whole) -> Self::State {
        None
    }

    fn carry_over(state: &mut Self::State, _: Whole, edit: &Edit) {
        let Some(Issue { forecast, .. }) = state.as_mut().map(Arc::make_mut) else { return };
        let hours = forecast.hours;
        let mut lines: Vec<_> = forecast.mva.chunks(hours).map(<[_]>::to_vec).collect();
        edit.change.unaltered_lines.carry_or(&mut lines, |number| {
            let line = &edit.engine.grid.lines[number];
            let mva = line.capped(line.static_mva * edit.share_of_static(number));
            vec![[rounded_down(mva); Quantile::COUNT]; hours]
        });
        forecast.mva = lines.concat();
    }
}

pub(crate) trait SetLimits<'s> {
    fn set_limits(
        &self,
        ratings: &Timed<'s, Arc<Issued>>,
        forecasts: &Timed<'s, Arc<Issue>>,
        cx: &Context,
    ) -> Timed<'s, Happened>;
}

impl<'s> SetLimits<'s> for Timed<'s, Estimated> {
    fn set_limits(
        &self,
        ratings: &Timed<'s, Arc<Issued>>,
        forecasts: &Timed<'s, Arc<Issue>>,
        cx: &Context,
    ) -> Timed<'s, Happened> {
        let looks_ahead = cx.engine.look_ahead_intervals > 0;
        let forecasts = forecasts.clone().flat_map(move |issue| looks_ahead.then_some(issue));
        forecasts.or(&self.zip(ratings, cx)).to_each::<Whole>(cx).stage(
            LookAhead,
            cx,
            |engine, _, latest, _, message| match message {
                Either::Left(issue) => {
                    *latest = Some(issue);
                    Ok(None)
                }
                Either::Right((estimated, rated)) => {
                    let last = estimated.last;
                    Ok(Some((Arc::new(engine.actual(estimated, &rated, latest.as_deref())), last)))
                }
            },
        )
    }
}
