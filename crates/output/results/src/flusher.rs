//! Waits for the disk while the work goes on, so that little is left to wait for at the end.

use std::fs::File;
use std::io;
use std::sync::mpsc::{Sender, channel};
use std::thread::JoinHandle;

pub struct Flusher {
    files: Sender<File>,
    thread: JoinHandle<io::Result<()>>,
}

impl Flusher {
    pub fn start() -> Self {
        let (files, queue) = channel::<File>();
        let thread = std::thread::spawn(|| queue.into_iter().try_for_each(|file| file.sync_data()));
        Self { files, thread }
    }

    /// Starts to put what a file holds so far on the disk.
    pub fn flush(&self, file: &File) {
        // A file that is missed is synced when it is closed, and `finish` tells of any failure.
        let _ = file.try_clone().map(|file| self.files.send(file));
    }

    pub fn finish(self) -> io::Result<()> {
        drop(self.files);
        self.thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}
