//! A running dataflow, as the thread that feeds it sees it.

use std::num::NonZeroUsize;
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use ampstream_grid::Tick;
use timely::WorkerConfig;
use timely::communication::allocator::ProcessBuilder;
use timely::communication::{Allocator, Hooks};
use timely::dataflow::InputHandleVec;
use timely::worker::Worker;

use crate::plumbing::{Context, Courier};
use crate::results::Collector;
use crate::wiring::wire;
use crate::{Engine, Results, Snapshot};

/// Events in flight at once: four days of hourly openings and closings. That keeps every worker
/// busy while one schedules a day, and bounds memory.
const IN_FLIGHT: usize = 192;

/// How long a parked worker may take to notice that the run has failed.
const PARK: Duration = Duration::from_millis(250);

/// Why a run could not go on.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct FlowError(String);

/// The dataflow on its workers, of which the calling thread is the first.
pub struct Flow {
    first: Seat,
    others: Vec<JoinHandle<()>>,
    /// What the flow was restored from. A part that has not run since is still in that state.
    restored: Snapshot,
}

/// One worker, with its ends of the dataflow.
struct Seat {
    ticks: InputHandleVec<i64, Tick>,
    collector: Collector,
    courier: Courier,
    worker: Worker,
    failure: Arc<OnceLock<String>>,
}

impl Flow {
    /// Starts the workers from a snapshot, which is empty for a new run.
    pub fn start(
        engine: Arc<Engine>,
        workers: NonZeroUsize,
        snapshot: Snapshot,
    ) -> Result<Self, FlowError> {
        let mut builders =
            ProcessBuilder::new_typed_vector(workers.get(), Hooks::default().refill, None);
        let failure = Arc::<OnceLock<String>>::default();
        let follow = |builder| {
            let (engine, failure) = (engine.clone(), failure.clone());
            let thread = std::thread::Builder::new().name("worker".into());
            thread.spawn(move || Seat::new(builder, engine, failure).follow())
        };
        let others = builders.drain(1..).map(follow).collect::<Result<_, _>>();
        let others =
            others.map_err(|error| FlowError(format!("cannot start a worker: {error}")))?;

        let mut first = Seat::new(builders.remove(0), engine, failure);
        first.courier.hand_out(snapshot.clone());
        first.work_until(|seat| seat.courier.reply())?;
        Ok(Self { first, others, restored: snapshot })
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
    pub fn finish(self) {
        self.first.follow();
        for worker in self.others {
            if let Err(panic) = worker.join() {
                std::panic::resume_unwind(panic);
            }
        }
    }

    fn drain_to(&mut self, pending: usize) -> Result<Vec<Results>, FlowError> {
        let excess = self.first.collector.pending().saturating_sub(pending);
        (0..excess).map(|_| self.first.work_until(|seat| seat.collector.take())).collect()
    }
}

impl Seat {
    fn new(builder: ProcessBuilder, engine: Arc<Engine>, failure: Arc<OnceLock<String>>) -> Self {
        // A worker without a timer never parks.
        let timer = Some(Instant::now());
        let mut worker =
            Worker::new(WorkerConfig::default(), Allocator::Process(builder.build()), timer);
        let cx = Context { engine, states: Default::default(), failure: failure.clone() };
        let mut ticks = InputHandleVec::new();
        let collector = worker.dataflow(|scope| Collector::new(wire(ticks.to_stream(scope), &cx)));
        let courier = worker.dataflow(|scope| Courier::new(scope, &cx));
        Self { ticks, collector, courier, worker, failure }
    }

    fn work_until<T>(
        &mut self,
        mut done: impl FnMut(&mut Self) -> Option<T>,
    ) -> Result<T, FlowError> {
        loop {
            if let Some(failure) = self.failure.get() {
                return Err(FlowError(failure.clone()));
            }
            if let Some(value) = done(self) {
                return Ok(value);
            }
            self.worker.step_or_park(Some(PARK));
        }
    }

    /// Gives up the inputs, and works until everyone has done so or the run has failed.
    fn follow(self) {
        let Self { ticks, courier, mut worker, failure, .. } = self;
        drop((ticks, courier));
        while failure.get().is_none() && worker.step_or_park(Some(PARK)) {}
    }
}
