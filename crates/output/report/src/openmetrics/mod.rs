//! A stored run as the gauges that a live one would have shown.

mod samples;
mod tables;

use ampstream_results::Layout;
use ampstream_results::folder::Folder;

pub use self::samples::Samples;

/// The samples of a run. Of its lines, the `most_lines` most congested have series of their own.
pub fn read(folder: &Folder, layout: &Layout, most_lines: usize) -> anyhow::Result<Samples> {
    let mut samples = Samples::default();
    tables::lines(&mut samples, folder, layout, most_lines)?;
    tables::scores(&mut samples, folder)?;
    tables::costs(&mut samples, folder)?;
    tables::cables(&mut samples, folder, layout)?;
    Ok(samples)
}
