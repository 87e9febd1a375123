//! Reads one line's day-ahead forecasts and actual ratings from a result folder.

use std::collections::BTreeMap;
use std::path::Path;

use ampstream_case::{Case, Problems, Table};
use ampstream_grid::{Quantile, Time, TimeRange};
use ampstream_interconnector::Interval;
use ampstream_results as results;
use ampstream_results::lines::is_actual;

type Quantiles = [f64; Quantile::COUNT];

/// The intervals in the period that have a forecast from before their day's gate closure.
pub fn read(
    folder: &Path,
    case: &Case,
    line: &str,
    period: TimeRange,
) -> Result<Vec<Interval>, Problems> {
    let ratings = ratings(&folder.join(results::Table::Ratings.file_name()), case, line)?;
    let forecasts = forecasts(&folder.join(results::Table::Forecasts.file_name()), case, line)?;
    let mut intervals = Vec::new();
    for (hour, (issued, quantiles_mva)) in forecasts {
        let times = case.calendar.hour(hour).steps(case.calendar.step_s());
        intervals.extend(times.filter(|&time| period.contains(time)).map(|time| Interval {
            time,
            issued,
            quantiles_mva,
            rating_mva: ratings.get(&time).copied(),
        }));
    }
    Ok(intervals)
}

/// For each hour, the latest issue that was in time, and its quantiles.
fn forecasts(
    path: &Path,
    case: &Case,
    id: &str,
) -> Result<BTreeMap<Time, (Time, Quantiles)>, Problems> {
    let Case { calendar, settings, .. } = case;
    let required: [_; 3 + Quantile::COUNT] = {
        let mut names =
            ["issued", "time", "line"].into_iter().chain(Quantile::all().map(Quantile::name));
        std::array::from_fn(|_| names.next().unwrap_or_default())
    };
    let mut forecasts = BTreeMap::new();
    for part in Table::parts(path)? {
        let (mut table, [issued, time, line, levels @ ..]) = Table::open(&part, required, &[])?;
        while next_row_of(id, &mut table, line) {
            let times = table.time(issued, calendar).zip(table.time(time, calendar));
            let mva: Vec<_> = levels.iter().filter_map(|&column| table.number(column)).collect();
            let (Some((issued, time)), Ok(mva)) = (times, Quantiles::try_from(mva)) else {
                continue;
            };
            let gate = calendar.day(time).start.plus_hours(-i64::from(settings.gate_closure_h));
            if issued <= gate && forecasts.get(&time).is_none_or(|&(kept, _)| kept < issued) {
                forecasts.insert(time, (issued, mva));
            }
        }
        table.finish()?;
    }
    Ok(forecasts)
}

/// A fallback is no actual rating.
fn ratings(path: &Path, case: &Case, id: &str) -> Result<BTreeMap<Time, f64>, Problems> {
    let mut ratings = BTreeMap::new();
    for part in Table::parts(path)? {
        let (mut table, [time, line, mva, source]) =
            Table::open(&part, ["time", "line", "mva", "source"], &[])?;
        while next_row_of(id, &mut table, line) {
            if table.text(source).is_some_and(|source| is_actual(&source)) {
                ratings.extend(table.time(time, &case.calendar).zip(table.number(mva)));
            }
        }
        table.finish()?;
    }
    Ok(ratings)
}

fn next_row_of(id: &str, table: &mut Table, line: usize) -> bool {
    while table.next_row() {
        if table.text(line).as_deref() == Some(id) {
            return true;
        }
    }
    false
}
