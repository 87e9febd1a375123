//! The state folder: numbered checkpoint files, each with a checksum.
//!
//! A file is `ampstream-checkpoint`, then a CRC-32 of the rest, the format's version (both as
//! little-endian `u32`), and the body.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use ampstream_results::{bad_input, disk};
use anyhow::Context;

const MAGIC: &[u8] = b"ampstream-checkpoint";
const CHECKPOINT: &str = "checkpoint-";
/// A checkpoint as it was before an upgrade or an edit changed it.
const BEFORE_CHANGE: &str = "before-change-";
/// Of each kind: the newest one, and two to fall back on.
const KEPT: usize = 3;

/// A checkpoint file whose checksum holds.
pub struct Stored {
    pub path: PathBuf,
    pub format: u32,
    pub body: Vec<u8>,
}

/// The state folder, locked.
pub struct Store {
    folder: PathBuf,
    _lock: File,
}

impl Store {
    pub fn open(folder: &Path) -> anyhow::Result<Self> {
        Ok(Self { _lock: disk::lock(folder)?, folder: folder.to_owned() })
    }

    /// The newest checkpoint that is whole, or none in a new folder.
    pub fn load(&self) -> anyhow::Result<Option<Stored>> {
        let numbers = self.numbers(CHECKPOINT)?;
        for path in numbers.iter().rev().map(|&number| self.path(CHECKPOINT, number)) {
            let bytes =
                fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
            match verified(&bytes) {
                Some((format, body)) => {
                    return Ok(Some(Stored { path, format, body: body.into() }));
                }
                None => tracing::warn!(
                    "{} is damaged, so the checkpoint before it is tried",
                    path.display()
                ),
            }
        }
        if numbers.is_empty() {
            return Ok(None);
        }
        Err(bad_input(format!(
            "every checkpoint in {} is damaged: restore one, or start anew with empty --state and --out",
            self.folder.display()
        )))
    }

    pub fn save(&self, format: u32, body: &[u8]) -> anyhow::Result<()> {
        self.append(CHECKPOINT, format, body).map(drop)
    }

    /// Keeps a copy that later checkpoints do not push out, and says where.
    pub fn keep(&self, stored: &Stored) -> anyhow::Result<PathBuf> {
        self.append(BEFORE_CHANGE, stored.format, &stored.body)
    }

    fn append(&self, prefix: &str, format: u32, body: &[u8]) -> anyhow::Result<PathBuf> {
        let mut checksum = crc32fast::Hasher::new();
        checksum.update(&format.to_le_bytes());
        checksum.update(body);
        let bytes =
            [MAGIC, &checksum.finalize().to_le_bytes(), &format.to_le_bytes(), body].concat();

        let earlier = self.numbers(prefix)?;
        let path = self.path(prefix, earlier.last().map_or(0, |last| last + 1));
        disk::replace(&path, &bytes, &self.folder)?;
        for &number in earlier.iter().rev().skip(KEPT - 1) {
            fs::remove_file(self.path(prefix, number))
                .with_context(|| format!("cannot tidy {}", self.folder.display()))?;
        }
        Ok(path)
    }

    /// Those of the files of one kind, oldest first.
    fn numbers(&self, prefix: &str) -> anyhow::Result<Vec<u64>> {
        let number =
            |entry: fs::DirEntry| entry.file_name().to_str()?.strip_prefix(prefix)?.parse().ok();
        let entries = fs::read_dir(&self.folder)
            .with_context(|| format!("cannot read {}", self.folder.display()))?;
        let mut numbers: Vec<_> = entries.flatten().filter_map(number).collect();
        numbers.sort_unstable();
        Ok(numbers)
    }

    fn path(&self, prefix: &str, number: u64) -> PathBuf {
        self.folder.join(format!("{prefix}{number:010}"))
    }
}

/// The format and body of a file whose checksum holds.
fn verified(bytes: &[u8]) -> Option<(u32, &[u8])> {
    let (checksum, content) = bytes.strip_prefix(MAGIC)?.split_first_chunk()?;
    let (format, body) = content.split_first_chunk()?;
    (crc32fast::hash(content) == u32::from_le_bytes(*checksum))
        .then_some((u32::from_le_bytes(*format), body))
}
