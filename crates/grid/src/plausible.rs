//! Whether a reading can be true.

use crate::checks::{SENTINELS, sentinel};
use crate::description::{Check, Checked, Field};
use crate::{AnySeries, Grid, quoted};

/// Checks a reading, and gives the value to use or the reason to refuse it.
///
/// Irradiance and renewable output slightly below zero become zero.
///
/// ```
/// use ampstream_grid::{Bus, Grid, Series, plausible};
///
/// let grid = Grid { buses: vec![Bus::default()], ..Grid::default() };
/// assert_eq!(plausible(&grid, Series::Load, 0, -12.5), Ok(-12.5));
/// assert!(plausible(&grid, Series::Load, 0, -9999.0).is_err());
/// ```
pub fn plausible(
    grid: &Grid,
    series: impl Into<AnySeries>,
    channel: u32,
    value: f64,
) -> Result<f64, String> {
    let series = series.into();
    let description = series.description();
    let (asset, field) = series.of_channel(channel);
    let Some((kind, asset)) = description.locate(grid, asset) else {
        return Err(format!("{} has no channel {channel}", series.name()));
    };
    if !value.is_finite() {
        return Err(format!("{value} is not a finite number"));
    }
    let kind = &description.assets[kind];
    if let Some(adjective) = kind.is_not(grid, asset) {
        return Err(format!("{} {} is not {adjective}", kind.key, quoted((kind.id)(grid, asset))));
    }
    let checked = match description.fields[field].check {
        Check::Value(check) => check(value),
        Check::Asset(check) => check(grid, asset, value),
    };
    checked.map_err(|cause| explained(value, cause))
}

impl Field {
    /// The same check of a finite reading where the grid is unknown, if it needs none.
    pub fn plausible_anywhere(&self, value: f64) -> Option<Checked> {
        let Check::Value(check) = self.check else { return None };
        Some(check(value).map_err(|cause| explained(value, cause)))
    }
}

/// A code for a missing reading is the likelier cause of a refusal, where the value is one.
fn explained(value: f64, cause: String) -> String {
    if SENTINELS.contains(&value) { sentinel(value) } else { cause }
}
