//! The dataflow as version 0.2.0 shows it. Programs may name every field of these types, so they
//! are views of the engine's own, which can grow.

use std::collections::BTreeMap;
use std::sync::Arc;

use ampstream_dispatch::{Dispatch, Policy, Schedule};
use ampstream_grid::{Closing, Event, Grid, Record, Revision, Tick, Time};
use ampstream_issuing::RatingSeries;
use ampstream_margins::Margins;
use ampstream_offshore::Exports;
use ampstream_scores::{Scores, Subject, Tally};

use crate::{
    Dataflow, Emergencies, Engine, EventResults, FlowError, Issue, Rated, Snapshot, Workers,
};

/// The dataflow on its workers, of which the calling thread is the first.
pub struct Flow(Dataflow);

impl Flow {
    /// Starts the workers from a snapshot, which is empty for a new run.
    pub fn start(
        engine: Arc<Engine>,
        workers: Workers,
        snapshot: Snapshot,
    ) -> Result<Self, FlowError> {
        Dataflow::start(engine, workers, snapshot).map(Self)
    }

    /// Lends these workers to the flow that the first process of a cluster feeds, until it ends.
    pub fn follow(engine: Arc<Engine>, workers: Workers) -> Result<(), FlowError> {
        Dataflow::follow(engine, workers)
    }

    /// Sends a tick, whose event must come after that of the one before. Returns the results of
    /// earlier ticks that had to be waited for, to bound the work in flight.
    pub fn send(&mut self, Tick { records, event }: Tick) -> Result<Vec<Results>, FlowError> {
        let records = records.into_iter().map(Record::widen).collect();
        self.0.send(Tick { records, event }).map(views)
    }

    /// Waits for the results of every tick that has been sent.
    pub fn flush(&mut self) -> Result<Vec<Results>, FlowError> {
        self.0.flush().map(views)
    }

    /// Flushes, and then takes the state of every stage.
    pub fn snapshot(&mut self) -> Result<(Vec<Results>, Snapshot), FlowError> {
        self.0.snapshot().map(|(results, snapshot)| (views(results), snapshot))
    }

    /// Ends the run and waits for the other workers. Results not yet taken are dropped.
    pub fn finish(self) -> Result<(), FlowError> {
        self.0.finish()
    }
}

fn views(results: Vec<EventResults>) -> Vec<Results> {
    results.into_iter().map(Results::view).collect()
}

/// All that followed from one event.
#[derive(Clone, Debug, PartialEq)]
pub struct Results {
    /// The event.
    pub event: Event,
    /// What was observed, if an interval closed.
    pub closing: Option<Arc<Closing>>,
    /// Its ratings.
    pub rated: Option<Arc<Rated>>,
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

impl Results {
    /// What late readings have changed in earlier intervals.
    pub fn revisions<'a>(&'a self, grid: &'a Grid) -> impl Iterator<Item = Revision<'a>> {
        let observed = self.closing.iter().flat_map(|closing| &closing.revised);
        let ratings = self.rated.iter().flat_map(|rated| &rated.revised);
        let now = self.event.time().plus_s(1);
        observed
            .zip(ratings)
            .map(move |(observed, ratings)| Revision::new(grid, now, observed, ratings))
    }

    /// An event from which nothing has followed yet.
    pub fn of(event: Event) -> Self {
        Self::view(EventResults::of(event))
    }

    fn view(all: EventResults) -> Self {
        Self {
            event: all.event,
            closing: all.closing.map(|closing| Arc::new(Closing::from(&*closing))),
            rated: all.rated.map(|issued| Arc::new(issued.rated.clone())),
            emergencies: all.emergencies,
            issue: all.issue,
            series: all.series,
            exports: all.exports,
            schedules: all.schedules,
            margins: all.margins,
            dispatches: all.dispatches,
            tallies: all.tallies,
            scores: all.scores,
        }
    }
}
