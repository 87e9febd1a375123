//! A running dataflow, as the thread that feeds it sees it.

use std::sync::Arc;

use ampstream_grid::Tick;

use crate::workers::{Crew, Seat};
use crate::{Engine, FlowError, Results, Snapshot, Workers};

/// Events in flight at once: four days of hourly openings and closings. That keeps every worker
/// busy while one schedules a day, and bounds memory.
const IN_FLIGHT: usize = 192;

/// The dataflow on its workers, of which the calling thread is the first.
pub struct Flow {
    first: Seat,
    crew: Crew,
    /// What the flow was restored from. A part that has not run since is still in that state.
    restored: Snapshot,
}

impl Flow {
    /// Starts the workers from a snapshot, which is empty for a new run.
    pub fn start(
        engine: Arc<Engine>,
        workers: Workers,
        snapshot: Snapshot,
    ) -> Result<Self, FlowError> {
        let (mut first, crew) = workers.start(engine)?;
        first.courier.hand_out(snapshot.clone());
        first.work_until(|seat| seat.courier.reply())?;
        Ok(Self { first, crew, restored: snapshot })
    }

    /// Lends these workers to the flow that the first process of a cluster feeds, until it ends.
    pub fn follow(engine: Arc<Engine>, workers: Workers) -> Result<(), FlowError> {
        let (first, crew) = workers.start(engine)?;
        first.follow()?;
        crew.join()
    }

    /// Sends a tick, whose event must come after that of the one before. Returns the results of
    /// earlier ticks that had to be waited for, to bound the work in flight.
    pub fn send(&mut self, tick: Tick) -> Result<Vec<Results>, FlowError> {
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
    pub fn flush(&mut self) -> Result<Vec<Results>, FlowError> {
        self.drain_to(0)
    }

    /// Flushes, and then takes the state of every stage.
    pub fn snapshot(&mut self) -> Result<(Vec<Results>, Snapshot), FlowError> {
        let results = self.flush()?;
        self.first.courier.call_in();
        let mut snapshot = self.restored.clone();
        snapshot.merge(self.first.work_until(|seat| seat.courier.reply())?);
        Ok((results, snapshot))
    }

    /// Ends the run and waits for the other workers. Results not yet taken are dropped.
    pub fn finish(self) -> Result<(), FlowError> {
        self.first.follow()?;
        self.crew.join()
    }

    fn drain_to(&mut self, pending: usize) -> Result<Vec<Results>, FlowError> {
        let excess = self.first.collector.pending().saturating_sub(pending);
        (0..excess).map(|_| self.first.work_until(|seat| seat.collector.take())).collect()
    }
}
