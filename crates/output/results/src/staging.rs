//! A replay writes beside the result folder's contents, and replaces them only when it is done.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use anyhow::Context;

use super::{LAYOUT, Layout, SUMMARY, Summary, result_names};
use crate::bad_input;
use crate::disk;

/// A hidden folder inside the result folder, which is removed when this is dropped.
pub struct Staging {
    out: PathBuf,
    path: PathBuf,
    _lock: File,
}

impl Staging {
    /// Locks the result folder, unless it holds something that must not be replaced.
    pub fn begin(out: &Path) -> anyhow::Result<Self> {
        if let Some(reason) = reason_to_leave_alone(out) {
            return Err(bad_input(format!("{} {reason}: choose another --out", out.display())));
        }
        let lock = disk::lock(out)?;
        let path = out.join(".partial");
        unless_missing(fs::remove_dir_all(&path))
            .and_then(|()| fs::create_dir(&path))
            .with_context(|| format!("cannot write in {}", out.display()))?;
        Ok(Self { out: out.to_owned(), path, _lock: lock })
    }

    /// Where to write the tables.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Moves the new results into place, and leaves no table of an earlier replay among them.
    pub fn commit(self, summary: &Summary, layout: &Layout) -> anyhow::Result<()> {
        let replace = |name| {
            let (new, old) = (self.path.join(name), self.out.join(name));
            if new.exists() { fs::rename(new, old) } else { unless_missing(fs::remove_file(old)) }
        };
        let files = [(LAYOUT, layout.to_json()?), (SUMMARY, summary.to_json()?)];
        (files.iter().try_for_each(|(name, json)| fs::write(self.path.join(name), json)))
            .and_then(|()| result_names().try_for_each(replace))
            .with_context(|| format!("cannot write in {}", self.out.display()))
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        // What cannot be removed now is harmless, and the next replay clears it.
        let _ = fs::remove_dir_all(&self.path);
    }
}

/// Only the results of another replay may be replaced. A case, too, has a `ratings.parquet`.
fn reason_to_leave_alone(out: &Path) -> Option<String> {
    if out.join("case.toml").exists() {
        return Some("is a case".into());
    }
    let summary =
        fs::read(out.join(SUMMARY)).ok().and_then(|json| serde_json::from_slice(&json).ok());
    let ours = summary
        .is_some_and(|summary: serde_json::Value| summary.get("ampstream_version").is_some());
    let foreign = |name: &&str| out.join(name).is_dir() || (out.join(name).exists() && !ours);
    let name = result_names().find(foreign).or(Layout::is_foreign(out).then_some(LAYOUT))?;
    Some(format!("holds a {name} that is not from a replay"))
}

fn unless_missing(result: io::Result<()>) -> io::Result<()> {
    result
        .or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) })
}
