//! A result folder together with its grid, which an old folder takes from its case.

use std::path::Path;

use ampstream_case::Case;

use crate::folder::Folder;
use crate::{LAYOUT, Layout, bad_input};

impl Folder {
    /// Opens a folder and its `grid.json`. Without that file, `case` supplies the grid.
    pub fn open_with_layout(path: &Path, case: Option<&Path>) -> anyhow::Result<(Self, Layout)> {
        let mut folder = Self::open(path)?;
        let layout = match (folder.layout()?, case) {
            (Some(layout), _) => layout,
            (None, Some(case)) => explain(&mut folder, case)?,
            (None, None) => {
                tracing::warn!(
                    "there is no {LAYOUT}, so static ratings, positions and limits are left out; \
                     --case supplies them"
                );
                return Ok((folder, Layout::default()));
            }
        };
        let mut cables = folder.summary.cables.iter().map(|summary| &summary.cable);
        if let Some(id) = cables.find(|id| layout.cable(id).is_none()) {
            return Err(bad_input(format!(
                "the results have a cable `{id}`, which their grid lacks"
            )));
        }
        Ok((folder, layout))
    }
}

/// Takes from a case what the folder does not say.
fn explain(folder: &mut Folder, path: &Path) -> anyhow::Result<Layout> {
    let case = Case::open(path).map_err(bad_input)?;
    if case.name != folder.summary.case {
        return Err(bad_input(format!(
            "the results are of the case `{}`, and {} is `{}`",
            folder.summary.case,
            path.display(),
            case.name
        )));
    }
    folder.summary.gate_closure_h = case.settings.gate_closure_h;
    Ok(Layout::of(&case.grid))
}
