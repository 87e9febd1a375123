//! Reads the prices of two zones from a table with a row for each time and zone.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use ampstream_case::{Problems, Table, listed, quoted};
use ampstream_grid::{Calendar, Time};

use crate::{PriceSeries, Zone};

const REQUIRED: [&str; 5] =
    ["time", "zone", "price_per_mwh", "up_cost_per_mwh", "down_cost_per_mwh"];
const FORECAST: &str = "price_forecast_per_mwh";
/// As for a generator's cost.
const GREATEST_PER_MWH: f64 = 1e6;

/// Reads the zones of these `names` from a CSV, Parquet or Excel file, and logs its warnings.
pub fn read_prices(
    path: &Path,
    names: &[String; 2],
    calendar: &Calendar,
) -> Result<[Zone; 2], Problems> {
    let (mut table, [time, zone, price, up, down]) = Table::open(path, REQUIRED, &[FORECAST])?;
    table.warn_of_unread(table.other_columns().into_iter().map(|(_, heading)| heading));
    let columns = [Some(price), table.column(FORECAST), Some(up), Some(down)];
    let wanted = names.each_ref().map(|name| name.to_lowercase());
    let mut readings: [[BTreeMap<Time, f64>; 4]; 2] = Default::default();
    let mut found = BTreeSet::new();
    while table.next_row() {
        let Some(name) = table.text(zone) else { continue };
        let end = wanted.iter().position(|wanted| *wanted == name.to_lowercase());
        found.insert(name);
        let Some(end) = end else { continue };
        let Some(time) = table.time(time, calendar) else { continue };
        for (series, column) in readings[end].iter_mut().zip(columns) {
            let Some((column, per_mwh)) = column.and_then(|c| Some((c, table.number(c)?))) else {
                continue;
            };
            if per_mwh.abs() > GREATEST_PER_MWH {
                table.refuse::<()>(column, format!("{per_mwh:?} is beyond ±{GREATEST_PER_MWH}"));
            } else if let Some(other) =
                series.insert(time, per_mwh).filter(|&other| other != per_mwh)
            {
                table.refuse::<()>(column, format!("is already {other} for this zone and time"));
            }
        }
    }
    table.verdict()?;
    for (name, _) in names.iter().zip(&readings).filter(|(_, [price, ..])| price.is_empty()) {
        let found = listed(&found).unwrap_or_else(|| "none".to_owned());
        let cause = format!("has no price for the zone {}: its zones are {found}", quoted(name));
        table.refuse_at(None, None, cause);
    }
    table.finish()?.iter().for_each(|warning| tracing::warn!("{warning}"));
    Ok(readings.map(|columns| {
        let [price, price_forecast, up_cost, down_cost] =
            columns.map(|readings| PriceSeries::new(&readings, calendar));
        Zone { price, price_forecast, up_cost, down_cost }
    }))
}
