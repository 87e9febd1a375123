//! The risk that is measured at left-out stations, and the readings that were not believed.

use ampstream_grid::{Suspect, Time};
use ampstream_offshore::Exports;
use ampstream_operators::Issued;
use ampstream_thermal::{Exceedance, RatingKind};

use super::Due;
use super::columns::{Batches, batch, numbers, texts, times};
use crate::gauges::{Board, Gauge, Gauges, Rows};
use crate::{Row, Table};

pub fn rows(due: &Due<'_>, rated: Option<&Issued>) -> Batches {
    let rows = |rated: &Issued| {
        let of = |kind| Some((kind, Exceedance::of(kind, &rated.assessment.rolling)?));
        let kinds: Vec<_> = RatingKind::all().map(of).collect::<Option<_>>()?;
        let worst = || kinds.iter().map(|(_, it)| it.worst);
        let id = |(station, _): (usize, f64)| due.engine.grid.stations[station].id.as_str();
        Some(batch([
            ("time", times(rated.ratings.time, kinds.len())),
            ("rating", texts(kinds.iter().map(|(kind, _)| kind.name()))),
            ("station_hours", numbers(kinds.iter().map(|(_, it)| it.hours))),
            ("exceedance", numbers(kinds.iter().map(|(_, it)| it.overall))),
            ("worst_station", texts(worst().map(id))),
            ("worst_exceedance", numbers(worst().map(|(_, share)| share))),
        ]))
    };
    rated
        .filter(|rated| due.period.contains(rated.ratings.time))
        .and_then(rows)
        .into_iter()
        .collect()
}

pub fn suspects(due: &Due<'_>, rated: Option<&Issued>, exports: Option<&Exports>) -> Batches {
    let grid = &due.engine.grid;
    let rows = |(time, suspects): (Time, &Vec<Suspect>)| {
        batch([
            ("time", times(time, suspects.len())),
            ("series", texts(suspects.iter().map(|it| it.series.name()))),
            ("asset", texts(suspects.iter().map(|it| it.series.asset(grid, it.channel)))),
            ("quantity", texts(suspects.iter().map(|it| it.series.quantity(it.channel)))),
            ("value", numbers(suspects.iter().map(|it| it.value))),
            ("fault", texts(suspects.iter().map(|it| it.fault.name()))),
        ])
    };
    let of_lines = rated.map(|rated| (rated.ratings.time, &rated.assessment.suspects));
    let of_cables = exports.and_then(|it| Some((it.operations.first()?.time, &it.suspects)));
    (of_lines.into_iter().chain(of_cables))
        .filter(|(time, suspects)| due.period.contains(*time) && !suspects.is_empty())
        .map(rows)
        .collect()
}

pub const GAUGES: Gauges = Gauges { all: &[OVERALL, WORST], show };

const OVERALL: &Gauge = &Gauge {
    name: "thermal_risk_ratio",
    labels: &["rating"],
    help: "How often a rating was too high at left-out stations, over about the last month.",
};
const WORST: &Gauge = &Gauge {
    name: "worst_thermal_risk_ratio",
    labels: &["rating"],
    help: "The same at the worst of them.",
};

fn show(rows: &Rows<'_>, board: &mut dyn Board) -> anyhow::Result<()> {
    rows.read(Table::ThermalRisk, ["rating"], ["exceedance", "worst_exceedance"], |row| {
        let Row { time, texts: labels, numbers: [overall, worst], .. } = row;
        board.set(OVERALL, &labels, time, overall);
        board.set(WORST, &labels, time, worst);
    })
}
