//! The flows heat the conductors, and what is left to their limit gives the emergency ratings.

use std::sync::Arc;

use ampstream_grid::{ByAsset, FullClosing, Time};
use ampstream_thermal::{Emergency, Temperatures};
use serde::{Deserialize, Serialize};

use crate::plumbing::{Context, Route, RouteParts, Shard, Timed};
use crate::redispatch::Dispatched;
use crate::state::{Edit, Stage};
use crate::{Engine, Issued};

/// The emergency ratings as one interval leaves them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Emergencies {
    /// The start of the interval.
    pub time: Time,
    /// By line.
    pub lines: Vec<Emergency>,
}

/// Keeps the temperature of each conductor.
pub(crate) struct EmergencyRating;

impl Stage for EmergencyRating {
    const NAME: &str = "emergency";
    type Part = Shard;
    type State = Temperatures;

    fn is_used(engine: &Engine) -> bool {
        engine.options.emergency
    }

    fn start(_: &Engine, _: Shard) -> Self::State {
        Temperatures::default()
    }

    fn carry_over(state: &mut Self::State, shard: Shard, edit: &Edit) {
        // A line has a point abreast of each station near it.
        let have_points_moved = edit.before.grid.stations != edit.engine.grid.stations;
        let carried = |(index, line)| {
            let mut points_c = state.entry(index);
            if edit.is_unfamiliar(line) {
                points_c.clear();
            } else if have_points_moved {
                let hottest_c = points_c.iter().copied().fold(f64::MIN, f64::max);
                points_c.fill(hottest_c);
            }
            points_c
        };
        let entries = edit.engine.lines(shard.0).enumerate().map(carried).collect();
        state.set_entries(entries);
    }
}

pub(crate) trait RateEmergencies<'s> {
    /// There is no stream unless emergency ratings were asked for.
    fn rate_emergencies(
        &self,
        closings: &Timed<'s, Arc<FullClosing>>,
        ratings: &Timed<'s, Arc<Issued>>,
        cx: &Context,
    ) -> Option<Timed<'s, Arc<Emergencies>>>;
}

impl<'s> RateEmergencies<'s> for Timed<'s, Dispatched> {
    fn rate_emergencies(
        &self,
        closings: &Timed<'s, Arc<FullClosing>>,
        ratings: &Timed<'s, Arc<Issued>>,
        cx: &Context,
    ) -> Option<Timed<'s, Arc<Emergencies>>> {
        if !EmergencyRating::is_used(&cx.engine) {
            return None;
        }
        let operated = cx.engine.options.operated;
        let flows = self.clone().flat_map(move |(policy, intervals)| {
            let dispatch = intervals.last().filter(|_| Some(policy) == operated)?;
            Some(Arc::new(dispatch.flow_mw.clone()))
        });
        let shards = closings.zip(ratings, cx).to_each::<Shard>(cx).pair(flows.to_each(cx), cx);
        let shards =
            shards.stage(EmergencyRating, cx, |engine, shard, state, _, (closed, flow_mva)| {
                let Some((closing, rated)) = closed else { return Ok(None) };
                let (observed, lines) = (&closing.observed, engine.lines(shard.0));
                let (assessment, ratings) = (&rated.assessment, &rated.issued[lines.clone()]);
                let flow_mva = flow_mva.as_ref().map(|all| &all[lines.clone()]);
                let lines = engine
                    .rater
                    .issue_emergency(state, lines, observed, assessment, ratings, flow_mva);
                Ok(Some((shard, Emergencies { time: observed.time, lines })))
            });
        Some(shards.gather(cx, |all, shard| all.lines.extend(shard.lines)).map(Arc::new))
    }
}
