//! The quantiles of each line's rating in the hours ahead.

use ampstream_grid::{Quantile, RatingForecast, Time};

use super::Due;
use super::Ids;
use super::columns::{Batch, Batches, batch, singles, times};
use crate::gauges::{Board, Gauge, Gauges, Rows};
use crate::{Row, Table};

pub(super) fn rows(due: &Due<'_>) -> Batches {
    due.forecasts.iter().map(|(issue, time)| hour(due.ids, &issue.forecast, *time)).collect()
}

/// One hour of a forecast.
pub fn hour(ids: &Ids, forecast: &RatingForecast, hour: Time) -> Batch {
    let lines: Vec<_> = forecast.at(hour).into_iter().flatten().collect();
    let keys = [
        ("issued", times(forecast.issued, lines.len())),
        ("time", times(hour, lines.len())),
        ("line", ids.lines.clone()),
    ];
    batch(keys.into_iter().chain(
        Quantile::all().map(|quantile| {
            (quantile.name(), singles(lines.iter().map(|mva| mva[quantile.index()])))
        }),
    ))
}

pub const GAUGES: Gauges = Gauges { all: &[LINE_FORECAST], show };

const LINE_FORECAST: &Gauge = &Gauge {
    name: "line_forecast_mva",
    labels: &["line", "level"],
    help: "The latest forecast that was made for the last closed interval.",
};

const BAND: [Quantile; 3] = [Quantile::Q05, Quantile::Q50, Quantile::Q95];

/// Issues come in order, so the latest for each hour is the one that stays.
fn show(rows: &Rows<'_>, board: &mut dyn Board) -> anyhow::Result<()> {
    rows.read(Table::Forecasts, ["line"], BAND.map(Quantile::name), |row| {
        let Row { time, texts: [line], numbers: band_mva, .. } = row;
        if rows.lines.contains_key(line) {
            for (level, mva) in BAND.into_iter().zip(band_mva) {
                board.set(LINE_FORECAST, &[line, level.name()], time, mva);
            }
        }
    })
}
