//! A running dataflow, as the thread that feeds it sees it.

use std::sync::Arc;

use ampstream_grid::{AnySeries, Tick};

use crate::workers::{LocalWorker, Pool};
use crate::{Engine, EventResults, FlowError, Snapshot, Workers};

/// Events in flight at once: four days of hourly openings and closings. That keeps every worker
/// busy while one schedules a day, and bounds memory.
const IN_FLIGHT: usize = 192;

/// The dataflow on its workers, of which the calling thread is the first.
#[doc(hidden)]
pub struct Dataflow {
    engine: Arc<Engine>,
    first: LocalWorker,
    pool: Pool,
    /// What the flow was restored from. A part that has not run since is still in that state.
    restored: Snapshot,
}

impl Dataflow {
    /// Starts the workers from a snapshot, which is empty for a new run. It must be from an engine
    /// like this one, or have been [restored](Snapshot::restored) for it.
    pub fn start(
        engine: Arc<Engine>,
        workers: Workers,
        snapshot: Snapshot,
    ) -> Result<Self, FlowError> {
        let (mut first, pool) = workers.start(engine.clone())?;
        first.transfer.restore(snapshot.clone());
        first.work_until(|worker| worker.transfer.reply())?;
        Ok(Self { engine, first, pool, restored: snapshot })
    }

    /// Lends these workers to the flow that the first process of a cluster feeds, until it ends.
    pub fn follow(engine: Arc<Engine>, workers: Workers) -> Result<(), FlowError> {
        let (first, pool) = workers.start(engine)?;
        first.follow()?;
        pool.join()
    }

    /// Sends a tick, whose event must come after that of the one before. Returns the results of
    /// earlier ticks that had to be waited for, to bound the work in flight.
    pub fn send(&mut self, tick: Tick<AnySeries>) -> Result<Vec<EventResults>, FlowError> {
        let time = tick.event.time().unix_s();
        self.first.collector.expect(tick.event);
        self.first.ticks.advance_to(time);
        self.first.ticks.send(tick);
        self.first.ticks.advance_to(time + 1);
        // Draining by half lets each operator work on batches of times.
        let full = self.first.collector.pending() >= IN_FLIGHT;
        self.drain_to(if full { IN_FLIGHT / 2 } else { IN_FLIGHT })
    }

    /// Waits for the results of every tick that has been sent.
    pub fn flush(&mut self) -> Result<Vec<EventResults>, FlowError> {
        self.drain_to(0)
    }

    /// Flushes, and then takes the state of every stage.
    pub fn snapshot(&mut self) -> Result<(Vec<EventResults>, Snapshot), FlowError> {
        let results = self.flush()?;
        self.first.transfer.ask();
        let mut snapshot = self.restored.clone();
        snapshot.merge(self.first.work_until(|worker| worker.transfer.reply())?);
        Ok((results, snapshot.completed(&self.engine)))
    }

    /// Ends the run and waits for the other workers. Results not yet taken are dropped.
    pub fn finish(self) -> Result<(), FlowError> {
        self.first.follow()?;
        self.pool.join()
    }

    fn drain_to(&mut self, pending: usize) -> Result<Vec<EventResults>, FlowError> {
        let excess = self.first.collector.pending().saturating_sub(pending);
        (0..excess).map(|_| self.first.work_until(|worker| worker.collector.take())).collect()
    }
}
