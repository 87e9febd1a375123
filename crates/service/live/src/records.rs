//! The state folder and the result folder, which only make sense together.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use ampstream_operators::setup::Identity;
use ampstream_results::bad_input;
use ampstream_results::disk;
use ampstream_results::{LAYOUT, Layout, PartFiles, SUMMARY, Summary, result_names};

use super::checkpoint::{Checkpoint, Store};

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
        identity: Identity,
        layout: &Layout,
        fresh: ampstream_stream::IntakeState,
    ) -> anyhow::Result<(Self, Checkpoint)> {
        let mut store = Store::open(state)?;
        let same_folder = fs::canonicalize(out).ok() == fs::canonicalize(state).ok();
        let lock = (!same_folder).then(|| disk::lock(out)).transpose()?;
        let saved = store.load()?;
        if let Some(difference) =
            saved.as_ref().and_then(|saved| identity.difference(&saved.identity))
        {
            let advice = "run as before, or start anew with empty --state and --out";
            return Err(bad_input(format!(
                "the checkpoint in {} is from {difference}: {advice}",
                state.display()
            )));
        }

        let owner = fs::read_to_string(out.join(OWNER)).ok();
        let ours = saved.as_ref().is_some_and(|saved| owner.as_ref() == Some(&saved.run_id));
        if let Some(name) =
            result_names().chain(["case.toml"]).find(|name| !ours && out.join(name).exists())
        {
            return Err(bad_input(format!(
                "{} holds a {name} that does not belong to the state in {}",
                out.display(),
                state.display()
            )));
        }

        let checkpoint = match saved {
            Some(saved) => saved,
            None => {
                let run_id = format!(
                    "{:x}",
                    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos()
                );
                let first = Checkpoint { run_id, identity, intake: fresh, ..Checkpoint::default() };
                store.save(&first)?;
                first
            }
        };
        let tables = PartFiles::resume(out, &checkpoint.tables)?;
        disk::replace(&out.join(OWNER), checkpoint.run_id.as_bytes(), out)?;
        if Layout::is_foreign(out) {
            tracing::warn!("the {LAYOUT} in {} is not a result, and is left alone", out.display());
        } else {
            disk::replace(&out.join(LAYOUT), layout.to_json()?.as_bytes(), out)?;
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
        self.store.save(checkpoint)
    }
}
