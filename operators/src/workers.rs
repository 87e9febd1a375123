//! The threads of one process, and their part in the dataflow.

use std::mem::ManuallyDrop;
use std::net::TcpStream;
use std::num::NonZeroUsize;
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use ampstream_grid::{AnySeries, Tick};
use timely::WorkerConfig;
use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::{
    CommsGuard, initialize_networking_from_sockets,
};
use timely::communication::{Allocator, Hooks};
use timely::dataflow::InputHandleVec;
use timely::worker::Worker;

use crate::Engine;
use crate::collector::Collector;
use crate::plumbing::{Context, StateTransfer, Timed};
use crate::wiring::wire;

/// How long a parked worker may take to notice that the run has failed.
const PARK: Duration = Duration::from_millis(250);

/// Why a run could not go on.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct FlowError(String);

/// Is told the name of a stage, and how long a step of it took.
pub type Stopwatch = Arc<dyn Fn(&'static str, Duration) + Send + Sync>;

/// Does a little other work, and says whether there was any.
pub type IdleTask = Arc<dyn Fn() -> bool + Send + Sync>;

/// This process's share of the workers.
pub struct Workers {
    /// How many it has. Every process of a cluster must have as many.
    pub threads: NonZeroUsize,
    /// A connection to each process of the cluster, in order, with `None` in the place of this one.
    pub sockets: Vec<Option<TcpStream>>,
    /// Times their stages.
    pub stopwatch: Stopwatch,
    /// The idle task: what they do while they wait for each other.
    pub chore: IdleTask,
}

/// Makes a worker's channels, on the thread that will use them.
type Channels = Box<dyn FnOnce() -> Allocator + Send>;

impl Workers {
    /// So many threads in one process, untimed and with no idle task.
    pub fn threads(threads: NonZeroUsize) -> Self {
        Self {
            threads,
            sockets: vec![None],
            stopwatch: Arc::new(|_, _| ()),
            chore: Arc::new(|| false),
        }
    }

    /// Makes the calling thread the first worker, and starts the others.
    pub(crate) fn start(self, engine: Arc<Engine>) -> Result<(LocalWorker, Pool), FlowError> {
        let failed =
            |error: std::io::Error| FlowError(format!("cannot start the workers: {error}"));
        let (mut channels, network) = channels(self.threads.get(), self.sockets).map_err(failed)?;
        let (stopwatch, failure) = (self.stopwatch, Arc::<OnceLock<String>>::default());
        let worker = move |channels: Channels| {
            LocalWorker::new(
                channels(),
                Context { engine, stopwatch, failure, states: Default::default() },
                self.chore,
            )
        };

        let spawn = |channels| {
            let worker = worker.clone();
            std::thread::Builder::new()
                .name("worker".into())
                .spawn(move || worker(channels).follow())
        };
        let threads = channels.drain(1..).map(spawn).collect::<Result<_, _>>().map_err(failed)?;
        Ok((worker(channels.remove(0)), Pool { threads, network: ManuallyDrop::new(network) }))
    }
}

fn channels(
    threads: usize,
    sockets: Vec<Option<TcpStream>>,
) -> std::io::Result<(Vec<Channels>, Option<CommsGuard>)> {
    let hooks = Hooks::default();
    let local = ProcessBuilder::new_typed_vector(threads, hooks.refill.clone(), None);
    let Some(process) = sockets.iter().position(Option::is_none).filter(|_| sockets.len() > 1)
    else {
        let channels = local
            .into_iter()
            .map(|builder| Box::new(|| Allocator::Process(builder.build())) as Channels);
        return Ok((channels.collect(), None));
    };
    let (remote, network) =
        initialize_networking_from_sockets(local, sockets, process, threads, hooks)?;
    let channels =
        remote.into_iter().map(|builder| Box::new(|| Allocator::Tcp(builder.build())) as Channels);
    Ok((channels.collect(), Some(network)))
}

/// The threads of a process other than its first worker.
pub(crate) struct Pool {
    threads: Vec<JoinHandle<Result<(), FlowError>>>,
    /// Dropping it waits for the other processes to finish, which after a failure they never do.
    network: ManuallyDrop<Option<CommsGuard>>,
}

impl Pool {
    pub(crate) fn join(self) -> Result<(), FlowError> {
        for thread in self.threads {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        }
        drop(ManuallyDrop::into_inner(self.network));
        Ok(())
    }
}

/// One worker, with its ends of the dataflow.
pub(crate) struct LocalWorker {
    pub ticks: InputHandleVec<i64, Tick<AnySeries>>,
    pub collector: Collector,
    pub transfer: StateTransfer,
    worker: Worker,
    idle_task: IdleTask,
    failure: FailureOnPanic,
}

/// The run's failure, which a panic sets too, since the other workers would wait for ever.
struct FailureOnPanic(Arc<OnceLock<String>>);

impl Drop for FailureOnPanic {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.get_or_init(|| "a worker failed".into());
        }
    }
}

impl LocalWorker {
    fn new(channels: Allocator, cx: Context, idle_task: IdleTask) -> Self {
        // A worker without a timer never parks.
        let mut worker = Worker::new(WorkerConfig::default(), channels, Some(Instant::now()));
        let mut ticks = InputHandleVec::new();
        let collector = worker.dataflow(|scope| {
            Collector::new(wire(Timed::from_stream(ticks.to_stream(scope)), &cx))
        });
        let transfer = worker.dataflow(|scope| StateTransfer::new(scope, &cx));
        Self { ticks, collector, transfer, worker, idle_task, failure: FailureOnPanic(cx.failure) }
    }

    pub(crate) fn work_until<T>(
        &mut self,
        mut done: impl FnMut(&mut Self) -> Option<T>,
    ) -> Result<T, FlowError> {
        loop {
            check(&self.failure.0)?;
            if let Some(value) = done(self) {
                return Ok(value);
            }
            step(&mut self.worker, &self.idle_task);
        }
    }

    /// Gives up the inputs, and works until everyone has done so or the run has failed.
    pub(crate) fn follow(self) -> Result<(), FlowError> {
        let Self { ticks, transfer, mut worker, idle_task, failure, .. } = self;
        drop((ticks, transfer));
        while step(&mut worker, &idle_task) {
            check(&failure.0)?;
        }
        Ok(())
    }
}

/// Works on the dataflow, or else on the idle task, or else sleeps. Says whether the dataflow goes on.
fn step(worker: &mut Worker, idle_task: &IdleTask) -> bool {
    let is_idle = worker.activations().borrow().empty_for() != Some(Duration::ZERO);
    if is_idle && !idle_task() { worker.step_or_park(Some(PARK)) } else { worker.step() }
}

fn check(failure: &OnceLock<String>) -> Result<(), FlowError> {
    failure.get().map_or(Ok(()), |failure| Err(FlowError(failure.clone())))
}
