//! Checkpoints: everything that the service needs to carry on as if it had never stopped.
//!
//! A file is `ampstream-checkpoint`, then a CRC-32 of the rest, the format's version (both as
//! little-endian `u32`), and the [`Checkpoint`] in postcard.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use ampstream_operators::Snapshot;
use ampstream_operators::setup::Identity;
use ampstream_results::bad_input;
use ampstream_results::disk;
use ampstream_results::{Marks, RecorderState};
use ampstream_stream::{Alerts, IntakeState};
use anyhow::Context;
use serde::{Deserialize, Serialize};

const MAGIC: &[u8] = b"ampstream-checkpoint";
const FORMAT: u32 = 1;
const PREFIX: &str = "checkpoint-";
/// The newest one, and two to fall back on.
const KEPT: usize = 3;

#[derive(Default, Serialize, Deserialize)]
pub struct Checkpoint {
    /// Ties the state folder to its result folder.
    pub run_id: String,
    pub identity: Identity,
    pub intake: IntakeState,
    pub stages: Snapshot,
    pub alerts: Alerts,
    pub recorder: RecorderState,
    pub tables: Marks,
}

/// The state folder, locked.
pub struct Store {
    folder: PathBuf,
    /// The checkpoints in it, oldest first.
    numbers: Vec<u64>,
    _lock: File,
}

impl Store {
    pub fn open(folder: &Path) -> anyhow::Result<Self> {
        let lock = disk::lock(folder)?;
        let number =
            |entry: fs::DirEntry| entry.file_name().to_str()?.strip_prefix(PREFIX)?.parse().ok();
        let entries =
            fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?;
        let mut numbers: Vec<_> = entries.flatten().filter_map(number).collect();
        numbers.sort_unstable();
        Ok(Self { folder: folder.to_owned(), numbers, _lock: lock })
    }

    /// The newest checkpoint that is whole, or none in a new folder.
    pub fn load(&self) -> anyhow::Result<Option<Checkpoint>> {
        for path in self.numbers.iter().rev().map(|&number| self.path(number)) {
            let bytes =
                fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
            match verified(&bytes) {
                Some((FORMAT, body)) => {
                    return postcard::from_bytes(body)
                        .map(Some)
                        .with_context(|| format!("cannot read {}", path.display()));
                }
                Some((format, _)) => {
                    return Err(bad_input(format!(
                        "{} has format {format}, and this ampstream reads {FORMAT}",
                        path.display()
                    )));
                }
                None => tracing::warn!(
                    "{} is damaged, so the checkpoint before it is tried",
                    path.display()
                ),
            }
        }
        if self.numbers.is_empty() {
            return Ok(None);
        }
        Err(bad_input(format!(
            "every checkpoint in {} is damaged: restore one, or start anew with empty --state and --out",
            self.folder.display()
        )))
    }

    pub fn save(&mut self, checkpoint: &Checkpoint) -> anyhow::Result<()> {
        let content = postcard::to_extend(checkpoint, FORMAT.to_le_bytes().to_vec())?;
        let bytes = [MAGIC, &crc32fast::hash(&content).to_le_bytes(), &content].concat();
        let number = self.numbers.last().map_or(0, |last| last + 1);
        disk::replace(&self.path(number), &bytes, &self.folder)?;
        self.numbers.push(number);
        while self.numbers.len() > KEPT {
            let oldest = self.numbers.remove(0);
            fs::remove_file(self.path(oldest))
                .with_context(|| format!("cannot tidy {}", self.folder.display()))?;
        }
        Ok(())
    }

    fn path(&self, number: u64) -> PathBuf {
        self.folder.join(format!("{PREFIX}{number:010}"))
    }
}

/// The format and body of a file whose checksum holds.
fn verified(bytes: &[u8]) -> Option<(u32, &[u8])> {
    let (checksum, content) = bytes.strip_prefix(MAGIC)?.split_first_chunk()?;
    let (format, body) = content.split_first_chunk()?;
    (crc32fast::hash(content) == u32::from_le_bytes(*checksum))
        .then_some((u32::from_le_bytes(*format), body))
}
