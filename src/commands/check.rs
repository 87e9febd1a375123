//! `ampstream check`: what a case holds and lacks.

use std::path::PathBuf;

use ampstream_case::{Case, Survey, TableSurvey, listed};
use ampstream_dispatch::Dispatcher;
use ampstream_grid::{AnySeries, GeneratorKind, Grid};
use ampstream_results::bad_input;
use ampstream_results::text::{grouped, percent, table};
use ampstream_thermal::Rater;

use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    /// The case folder
    case: PathBuf,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let (case, survey) = Case::check_all(&args.case).map_err(bad_input)?;
    let Case { name, grid, calendar, settings, .. } = &case;
    let rater =
        Rater::with_risk(grid, calendar, &settings.rating, &case.extras().map_err(bad_input)?.risk)
            .map_err(bad_input)?;
    let dispatcher = Dispatcher::new(grid, calendar, &settings.dispatch).map_err(bad_input)?;

    let synthetic = if settings.synthetic { " It is synthetic." } else { "" };
    let mut lines = vec![
        format!("{name} is a valid case.{synthetic}"),
        assets(grid),
        format!(
            "Time zone {}, intervals of {} minutes.",
            settings.time_zone, settings.step_minutes
        ),
    ];
    if !survey.tables.is_empty() {
        let header = ["series", "rows", "assets", "gaps", "from", "to"];
        lines.push(format!("\n{}\n", table(header, survey.tables.iter().map(row))));
    }
    lines.extend(lacks(grid, &survey).map(|lack| format!("lacks {lack}")));
    let bridges = if settings.dispatch.n_minus_1 { dispatcher.bridges() } else { Vec::new() };
    let bridges = listed(bridges.iter().map(|&line| &grid.lines[line].id));
    lines.extend(
        bridges.map(|ids| format!("note: N-1 leaves out lines that split the grid: {ids}")),
    );
    let warnings = [case.warnings.clone(), survey.warnings.clone(), rater.warnings()].concat();
    lines.extend(warnings.iter().map(|warning| format!("note: {warning}")));
    Ok(terminal::print(lines.join("\n"))?)
}

fn assets(grid: &Grid) -> String {
    format!(
        "Buses: {}. Lines: {}. Generators: {}, of which {} renewable. Weather stations: {}. \
         Cables: {}. Wind farms: {}.",
        grid.buses.len(),
        grid.lines.len(),
        grid.generators.len(),
        renewables(grid),
        grid.stations.len(),
        grid.cables.len(),
        grid.farms.len(),
    )
}

fn renewables(grid: &Grid) -> usize {
    grid.generators.iter().filter(|unit| unit.kind == GeneratorKind::Renewable).count()
}

fn row(table: &TableSurvey<AnySeries>) -> [String; 6] {
    [
        table.file_name.clone(),
        grouped(table.rows as f64),
        table.assets.to_string(),
        percent(Some(table.missing_share)),
        table.span.map_or("-".into(), |span| span.start.to_string()),
        table.span.map_or("-".into(), |span| span.end.to_string()),
    ]
}

/// Each missing table that matters to this grid, with what follows from that.
fn lacks(grid: &Grid, survey: &Survey<AnySeries>) -> impl Iterator<Item = &'static str> {
    let no = |series, forecast| {
        !survey.tables.iter().any(|table| (table.series, table.is_forecast) == (series, forecast))
    };
    let [no_weather, no_ratings] = [AnySeries::Weather, AnySeries::Ratings]
        .map(|series| no(series, false) && !grid.lines.is_empty());
    let dispatched = !grid.generators.is_empty();
    let has_renewables = renewables(grid) > 0;
    [
        (no_weather && no_ratings, "weather and ratings: every line keeps its static rating"),
        (
            no_weather && !no_ratings,
            "weather: a gap in the measured ratings falls back to the static rating",
        ),
        (no_ratings && !no_weather, "measured ratings: lines are rated from the weather"),
        (
            !dispatched && !grid.lines.is_empty(),
            "generators: lines are rated and forecast, and nothing is dispatched",
        ),
        (dispatched && no(AnySeries::Load, false), "load: there is no observed demand to meet"),
        (
            dispatched && no(AnySeries::Load, true),
            "load_forecast: days are planned with the load of the day before",
        ),
        (
            has_renewables && no(AnySeries::Renewables, false),
            "renewables: there is no observed output to take",
        ),
        (
            has_renewables && no(AnySeries::Renewables, true),
            "renewables_forecast: days are planned with the output of the day before",
        ),
    ]
    .into_iter()
    .filter_map(|(lacking, consequence)| lacking.then_some(consequence))
}
