//! A replay's results are written by whichever worker has nothing else to do.
//!
//! Writing is a quarter of the work and waits for nothing, so it fills the gaps that the stages
//! leave, wherever those happen to be.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use ampstream_operators::EventResults;
use anyhow::anyhow;

use super::totals::Totals;
use super::{Recorder, TableFiles};

/// With more events than this waiting, writing goes before the dataflow. Those that do wait are
/// work in store for an idle worker.
const BACKLOG: usize = 384;
/// With more than this, the dataflow waits for it.
const MOST_BACKLOG: usize = 576;

/// Queues a replay's results, for any thread to write.
pub struct Writer {
    waiting: Mutex<VecDeque<EventResults>>,
    sink: Mutex<Sink>,
}

/// What one thread at a time writes to.
struct Sink {
    recorder: Recorder,
    files: TableFiles,
    /// What went wrong for an idle worker. Nothing is written until it has been passed on.
    failure: Option<anyhow::Error>,
}

impl Writer {
    /// Writes to `files` what `recorder` keeps.
    pub fn new(recorder: Recorder, files: TableFiles) -> Self {
        Self {
            waiting: Mutex::default(),
            sink: Mutex::new(Sink { recorder, files, failure: None }),
        }
    }

    /// Takes the next event's results, and writes some earlier ones if many are waiting.
    pub fn push(&self, results: EventResults) -> anyhow::Result<()> {
        self.waiting().push_back(results);
        while self.waiting().len() > BACKLOG && self.write_one() {}
        if self.waiting().len() > MOST_BACKLOG {
            self.write_next(&mut *self.sink()?)?;
        }
        Ok(())
    }

    /// Writes one event's results, unless there are none or another thread is at it.
    pub fn write_one(&self) -> bool {
        let Ok(mut sink) = self.sink.try_lock() else { return false };
        self.write_next(&mut sink).unwrap_or_else(|error| {
            sink.failure = Some(error);
            false
        })
    }

    /// Writes the rest, and completes the files.
    pub fn finish(&self) -> anyhow::Result<Totals> {
        let mut sink = self.sink()?;
        while self.write_next(&mut sink)? {}
        sink.files.close()?;
        Ok(sink.recorder.state().totals.clone())
    }

    fn write_next(&self, sink: &mut Sink) -> anyhow::Result<bool> {
        sink.failure.take().map_or(Ok(()), Err)?;
        let Some(results) = self.waiting().pop_front() else { return Ok(false) };
        sink.recorder.record(&results, &mut sink.files).map(|()| true)
    }

    fn waiting(&self) -> MutexGuard<'_, VecDeque<EventResults>> {
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn sink(&self) -> anyhow::Result<MutexGuard<'_, Sink>> {
        self.sink.lock().map_err(|_| anyhow!("a worker failed while it wrote the results"))
    }
}
