//! `ampstream report`: a result folder as one HTML file.

use ampstream_report::page;
use ampstream_results::{REPORT, disk};

use super::stored::StoredArgs;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    pub stored: StoredArgs,
    /// Show this line's forecast first, and over the whole period; repeat it for more
    #[arg(long = "line", value_name = "ID")]
    pub lines: Vec<String>,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let (folder, layout) = args.stored.open()?;
    let page = page::render(&folder, &layout, &args.lines)?;
    let path = folder.path.join(REPORT);
    disk::write_whole(&path, |file| file.write_all(page.as_bytes()))?;
    tracing::info!("the report is {}", path.display());
    Ok(())
}
