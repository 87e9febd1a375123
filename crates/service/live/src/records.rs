//! The state folder and the result folder, which only make sense together.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use ampstream_operators::setup::Setup;
use ampstream_results::{
    LAYOUT, Layout, PartFiles, SUMMARY, Summary, bad_input, disk, result_names,
};
use ampstream_stream::IntakeState;

use super::checkpoint::{Checkpoint, FORMAT, Store};

/// The file in the result folder that names the run which writes there.
const OWNER: &str = ".run";

/// Both folders, locked, and brought to the last checkpoint.
pub struct Records {
    store: Store,
    out: PathBuf,
    pub tables: PartFiles,
    _lock: Option<File>,
}

impl Records {
    /// Opens the folders of a run, or starts one from `fresh` if they have none.
    pub fn open(
        state: &Path,
        out: &Path,
        setup: &Setup,
        topic_prefix: &str,
        fresh: IntakeState,
    ) -> anyhow::Result<(Self, Checkpoint)> {
        let store = Store::open(state)?;
        let same_folder = fs::canonicalize(out).ok() == fs::canonicalize(state).ok();
        let lock = (!same_folder).then(|| disk::lock(out)).transpose()?;
        let stored = store.load()?;
        let (checkpoint, notices) = match &stored {
            Some(stored) => Checkpoint::resumed(stored, setup, topic_prefix)?,
            None => (Checkpoint::first(setup, topic_prefix, fresh), Vec::new()),
        };

        let ours = fs::read_to_string(out.join(OWNER)).is_ok_and(|id| id == checkpoint.run_id);
        if let Some(name) =
            result_names().chain(["case.toml"]).find(|name| !ours && out.join(name).exists())
        {
            return Err(bad_input(format!(
                "{} holds a {name} that does not belong to the state in {}",
                out.display(),
                state.display()
            )));
        }

        let tables = PartFiles::resume(out, &checkpoint.tables)?;
        notices.iter().for_each(|notice| tracing::warn!("{}", notice.text));
        let changed =
            stored.as_ref().filter(|stored| stored.format != FORMAT || !notices.is_empty());
        if let Some(stored) = changed {
            let kept = store.keep(stored)?;
            tracing::info!(
                "the checkpoint is carried over, and kept as it was in {}",
                kept.display()
            );
        }
        if stored.is_none() || changed.is_some() {
            store.save(FORMAT, &checkpoint.encode())?;
        }
        disk::replace(&out.join(OWNER), checkpoint.run_id.as_bytes(), out)?;
        if Layout::is_foreign(out) {
            tracing::warn!("the {LAYOUT} in {} is not a result, and is left alone", out.display());
        } else {
            disk::replace(&out.join(LAYOUT), checkpoint.layout.to_json()?.as_bytes(), out)?;
        }
        Ok((Self { store, out: out.to_owned(), tables, _lock: lock }, checkpoint))
    }

    /// Saves the tables, and only then the checkpoint that counts on them.
    pub fn save(
        &mut self,
        checkpoint: &mut Checkpoint,
        summary: Option<&Summary>,
    ) -> anyhow::Result<()> {
        checkpoint.tables = self.tables.sync()?;
        if let Some(summary) = summary {
            disk::replace(&self.out.join(SUMMARY), summary.to_json()?.as_bytes(), &self.out)?;
        }
        self.store.save(FORMAT, &checkpoint.encode())
    }
}
