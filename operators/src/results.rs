//! What comes out of the dataflow for one event.

use std::collections::BTreeMap;
use std::sync::Arc;

use ampstream_dispatch::{Dispatch, Policy, Schedule};
use ampstream_grid::{Event, FullClosing, Grid, Revision, Time};
use ampstream_issuing::RatingSeries;
use ampstream_margins::Margins;
use ampstream_offshore::Exports;
use ampstream_scores::{Scores, Subject, Tally};

use crate::collector::Collector;
use crate::plumbing::Timed;
use crate::redispatch::Dispatched;
use crate::schedule_days::Scheduled;
use crate::score::{Collection, Scored};
use crate::{Emergencies, Issue, Issued};

/// All that followed from one event.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq)]
pub struct EventResults {
    /// The event.
    pub event: Event,
    /// What was observed, if an interval closed.
    pub closing: Option<Arc<FullClosing>>,
    /// Its ratings.
    pub rated: Option<Arc<Issued>>,
    /// Its emergency ratings, if they were asked for.
    pub emergencies: Option<Arc<Emergencies>>,
    /// The forecast, if one was issued.
    pub issue: Option<Arc<Issue>>,
    /// The rating series that starts with it, if that was asked for.
    pub series: Option<Arc<RatingSeries>>,
    /// What the export cables did, or may do.
    pub exports: Option<Arc<Exports>>,
    /// The schedules that were made.
    pub schedules: BTreeMap<Policy, Arc<Schedule>>,
    /// The margins behind the schedule of `cost-optimal`, if that was made.
    pub margins: Option<Arc<Margins>>,
    /// The intervals that were dispatched. A hindsight policy gives a whole day when it ends.
    pub dispatches: BTreeMap<Policy, Arc<Vec<Dispatch>>>,
    /// The tallies of single intervals that are new, or replace those given before. After a
    /// restore, those of the whole window are given once more.
    pub tallies: BTreeMap<(Time, Subject), Tally>,
    /// The rolling scores after the event.
    pub scores: Scores,
}

impl EventResults {
    /// What late readings have changed in earlier intervals.
    pub fn revisions<'a>(&'a self, grid: &'a Grid) -> impl Iterator<Item = Revision<'a>> {
        let observed = self.closing.iter().flat_map(|closing| &closing.revised);
        let ratings = self.rated.iter().flat_map(|rated| &rated.revised);
        let now = self.event.time().plus_s(1);
        observed
            .zip(ratings)
            .map(move |(observed, ratings)| Revision::in_full(grid, now, observed, ratings))
    }

    /// An event from which nothing has followed yet.
    pub fn of(event: Event) -> Self {
        Self {
            event,
            closing: None,
            rated: None,
            emergencies: None,
            issue: None,
            series: None,
            exports: None,
            schedules: BTreeMap::new(),
            margins: None,
            dispatches: BTreeMap::new(),
            tallies: BTreeMap::new(),
            scores: Scores::default(),
        }
    }
}

/// The streams that leave the dataflow.
pub(crate) struct Outputs<'s> {
    pub closings: Timed<'s, Arc<FullClosing>>,
    pub ratings: Timed<'s, Arc<Issued>>,
    pub forecasts: Timed<'s, Arc<Issue>>,
    pub series: Option<Timed<'s, Arc<RatingSeries>>>,
    pub exports: Timed<'s, Arc<Exports>>,
    pub schedules: Timed<'s, Scheduled>,
    pub margins: Timed<'s, Arc<Margins>>,
    pub dispatches: Timed<'s, Dispatched>,
    pub scores: Collection<'s, Scored>,
    pub emergencies: Option<Timed<'s, Arc<Emergencies>>>,
}

impl<'s> Outputs<'s> {
    /// Has each stream filed in its field of [`EventResults`]. Gives back the scores, which come as changes.
    pub(crate) fn file_into(self, collector: &Collector) -> Collection<'s, Scored> {
        // Without `..`, a stream that is not filed does not compile.
        let Self {
            closings,
            ratings,
            forecasts,
            series,
            exports,
            schedules,
            margins,
            dispatches,
            scores,
            emergencies,
        } = self;
        collector.collect(closings, |to, closing| to.closing = Some(closing));
        collector.collect(ratings, |to, rated| to.rated = Some(rated));
        collector.collect(forecasts, |to, issue| to.issue = Some(issue));
        collector.collect(exports, |to, exports| to.exports = Some(exports));
        collector.collect(schedules, |to, made| to.schedules.extend([made]));
        collector.collect(margins, |to, margins| to.margins = Some(margins));
        collector.collect(dispatches, |to, made| to.dispatches.extend([made]));
        if let Some(series) = series {
            collector.collect(series, |to, series| to.series = Some(series));
        }
        if let Some(emergencies) = emergencies {
            collector.collect(emergencies, |to, all| to.emergencies = Some(all));
        }
        scores
    }
}
