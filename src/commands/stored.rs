//! The result folder that a command reads, and the case that may explain it.

use std::path::PathBuf;

use ampstream_results::Layout;
use ampstream_results::folder::Folder;

#[derive(clap::Args)]
pub struct StoredArgs {
    /// The result folder of a replay or a live run
    #[arg(value_name = "DIR")]
    pub results: PathBuf,
    /// Its case, for a folder that has no grid.json
    #[arg(long, value_name = "CASE")]
    pub case: Option<PathBuf>,
}

impl StoredArgs {
    pub fn open(&self) -> anyhow::Result<(Folder, Layout)> {
        Folder::open_with_layout(&self.results, self.case.as_deref())
    }
}
