//! Which columns of a series table hold what.
//!
//! A table is wide, with a column for each asset, or long, with a key column that names the asset
//! and a column for each quantity.

use std::collections::HashMap;

use ampstream_grid::spelling::{Names, resembling};
use ampstream_grid::{AnySeries, Quantity};

use super::source::Source;
use crate::problems::{listed, quoted};
use crate::table::Table;

/// How many unknown columns are compared with the assets' names, which is slow on a large grid.
const SUSPECTS: usize = 20;

/// The first asset's channel of each quantity that has a column, and that column.
pub(super) fn quantity_columns(table: &mut Table, source: &Source) -> Vec<(u32, usize)> {
    let series = source.series;
    let rates_lines = series == AnySeries::Weather && !source.grid.lines.is_empty();
    let found = |(name, channel): (&&str, u32)| Some((channel, table.column(name)?));
    let channels: Vec<_> = series.quantities().iter().zip(0..).filter_map(found).collect();
    if channels.is_empty() {
        table.give_up(format!("has none of the columns {}", series.quantities().join(", ")));
    }
    for needed in [Quantity::AirTempC, Quantity::WindSpeedMs].map(Quantity::name) {
        if rates_lines && table.column(needed).is_none() {
            table.warn(format!("has no column `{needed}`, without which ratings fall back"));
        }
    }
    channels
}

/// The channel of each asset that has a column, and that column.
pub(super) fn asset_columns(
    table: &mut Table,
    source: &Source,
    ids: &[&str],
    assets: &Names,
) -> Vec<(u32, usize)> {
    let kind = &source.series.description().assets[0];
    let noun = kind.noun;
    let takes_readings = |asset: usize| kind.is_not(&source.grid, asset).is_none();
    let mut columns = HashMap::new();
    let mut unknown = Vec::new();
    for (column, heading) in table.other_columns() {
        match assets.find(&heading) {
            Some(asset) if let Some(adjective) = kind.is_not(&source.grid, asset) => {
                table.refuse_at(
                    None,
                    Some(column),
                    format!("this {} is not {adjective}", kind.key),
                );
            }
            Some(asset) if columns.insert(asset, column).is_some() => {
                table.refuse_at(None, Some(column), "appears twice");
            }
            Some(_) => {}
            None => unknown.push((column, heading)),
        }
    }

    for (column, heading) in unknown.iter().take(SUSPECTS) {
        let lacking = (0..ids.len()).filter(|&a| takes_readings(a) && !columns.contains_key(&a));
        if let Some(id) = resembling(heading, lacking.map(|asset| ids[asset])) {
            let cause = format!("names no {noun}: is it {}, which has no column?", quoted(id));
            table.refuse_at(None, Some(*column), cause);
        }
    }
    let unknown = listed(unknown.iter().map(|(_, heading)| heading));
    if columns.is_empty() {
        let found = unknown.map(|headings| format!(" (it has {headings})")).unwrap_or_default();
        table.give_up(format!("has no column that is named after a {noun}{found}"));
    } else if let Some(unknown) = unknown {
        table.warn(format!("columns that name no {noun}, and are not read: {unknown}"));
    }
    let mut channels: Vec<_> = columns.into_iter().map(|(a, column)| (a as u32, column)).collect();
    channels.sort_unstable();
    channels
}
