//! Warnings about what a case lacks, where it would run on with weaker results.

use std::collections::{BTreeSet, HashSet};

use ampstream_grid::{AnySeries, Farm, GeneratorKind, Grid, Line};

use crate::problems::listed;
use crate::series::TableSurvey;

/// The share of missing readings from which a table earns a warning.
const NOTABLE_GAPS: f64 = 0.2;

pub(crate) fn on_grid(grid: &Grid) -> Vec<String> {
    let mut is_joined = vec![false; grid.buses.len()];
    for line in &grid.lines {
        (is_joined[line.from_bus], is_joined[line.to_bus]) = (true, true);
    }
    let lone = grid.buses.iter().zip(is_joined).filter(|(_, is_joined)| !is_joined);
    let capped = grid.lines.iter().filter(|line| line.capped(line.static_mva) < line.static_mva);
    let units = || grid.generators.iter().filter(|unit| unit.kind == GeneratorKind::Controllable);
    let stuck = units().filter(|u| u.ramp_mw_per_h == Some(0.0) && u.pmin_mw < u.pmax_mw);
    let all_free =
        units().count() > 0 && units().all(|u| u.cost_per_mwh == 0.0 && u.cost_per_mw2h == 0.0);
    let fed: HashSet<_> = grid.farms.iter().map(|farm| farm.cable).collect();
    let idle = grid.cables.iter().enumerate().filter(|(cable, _)| !fed.contains(cable));
    let clipped = grid.farms.iter().filter(|farm| {
        farm.generator
            .is_some_and(|unit| grid.generators[unit].pmax_mw < 0.999 * farm.installed_mw())
    });
    [
        about("cables without a farm", idle.map(|(_, cable)| &cable.id)),
        about("farms with more installed than their generator's pmax_mw", clipped.map(|f| &f.id)),
        about("buses that no line reaches", lone.map(|(bus, _)| &bus.id)),
        about("lines whose max_mva is below their static_mva", capped.map(|line| &line.id)),
        about("generators whose ramp of 0 holds them still", stuck.map(|unit| &unit.id)),
        all_free.then(|| "no controllable generator has a cost".to_owned()),
    ]
    .into_iter()
    .flatten()
    .collect()
}

pub(crate) fn on_series(grid: &Grid, tables: &[TableSurvey<AnySeries>]) -> Vec<String> {
    let find = |series, is_forecast| {
        tables.iter().find(|t| t.series == series && t.is_forecast == is_forecast && t.assets > 0)
    };
    let has = |series| find(series, false).is_some();
    let needs_renewables = AnySeries::Renewables.description().expects_readings;
    let mut warnings = Vec::new();
    let mut warn_if = |condition: bool, warning: &str| {
        warnings.extend(condition.then(|| warning.to_owned()));
    };
    warn_if(
        !grid.lines.is_empty() && !has(AnySeries::Weather) && !has(AnySeries::Ratings),
        "there is no weather and no measured rating, so every line keeps its static rating",
    );
    warn_if(
        !grid.generators.is_empty() && !has(AnySeries::Load),
        "there are generators but no load for them to meet",
    );
    warn_if(
        grid.generators.is_empty() && has(AnySeries::Load),
        "there is load but no generator, so nothing is dispatched",
    );
    warn_if(
        (0..grid.generators.len()).any(|unit| needs_renewables(grid, unit))
            && !has(AnySeries::Renewables),
        "there are renewable generators but no renewables table, so they give nothing",
    );

    if let Some(ratings) = find(AnySeries::Ratings, false).filter(|_| !has(AnySeries::Weather)) {
        let unmeasured = grid.lines.iter().zip(&ratings.has).filter(|&(_, &has)| !has);
        let what = "lines that keep their static rating, with no measured one and no weather";
        warnings.extend(about(what, unmeasured.map(|(line, _)| &line.id)));
    }

    let reads = |series, asset: usize| find(series, false).is_some_and(|table| table.has[asset]);
    let is_unknown = |&(index, farm): &(usize, &Farm)| {
        !reads(AnySeries::FarmPower, index)
            && !farm.wind.as_ref().is_some_and(|wind| reads(AnySeries::Weather, wind.station))
            && !farm.generator.is_some_and(|unit| reads(AnySeries::Renewables, unit))
    };
    let unknown = grid.farms.iter().enumerate().filter(is_unknown);
    let what = "farms with no measured power and no wind, which heat their cable as at full power";
    warnings.extend(about(what, unknown.map(|(_, farm)| &farm.id)));

    if let Some(sensors) = find(AnySeries::LineSensors, false) {
        let assets = (0..sensors.has.len()).filter(|&asset| sensors.has[asset]);
        let lines = assets.map(|asset| AnySeries::LineSensors.description().whole(grid, asset));
        let lines = lines.collect::<BTreeSet<_>>().into_iter().map(|line| &grid.lines[line]);
        let has_kv = |line: &Line| grid.buses[line.from_bus].kv.or(grid.buses[line.to_bus].kv);
        let unknown = lines.filter(|line| line.conductor.is_none() || has_kv(line).is_none());
        let what = "lines whose sensors cannot rate them, for want of a conductor or a kv";
        warnings.extend(about(what, unknown.map(|line| &line.id)));
    }

    for table in tables {
        let notes = on_table(grid, table, tables);
        warnings.extend(notes.iter().map(|note| format!("{}: {note}", table.file_name)));
    }
    warnings
}

fn on_table(
    grid: &Grid,
    table: &TableSurvey<AnySeries>,
    tables: &[TableSurvey<AnySeries>],
) -> Vec<String> {
    let Some(range) = table.span else { return vec!["holds no readings".to_owned()] };
    if !table.series.is_periodic() {
        return Vec::new();
    }
    let description = table.series.description();
    let absent = description.kinds(grid).filter_map(|(kind, first)| {
        let is_missed = |&asset: &usize| {
            !table.has[first + asset] && (description.expects_readings)(grid, first + asset)
        };
        let ids = (0..(kind.count)(grid)).filter(is_missed).map(|asset| (kind.id)(grid, asset));
        about(&format!("{} without readings", kind.plural), ids)
    });
    let gaps = (table.missing_share > NOTABLE_GAPS).then(|| {
        format!("{:.0} % of the readings from {range} are missing", 100.0 * table.missing_share)
    });
    let others = tables.iter().filter(|t| t.is_measured() && t.file_name != table.file_name);
    let others: Vec<_> = others.filter_map(|other| other.span).collect();
    let apart = (!others.is_empty() && others.iter().all(|other| range.overlap(*other).is_none()))
        .then(|| format!("covers {range}, when no other table has observations"));
    absent.chain(gaps).chain(apart).collect()
}

fn about(what: &str, ids: impl Iterator<Item = impl AsRef<str>>) -> Option<String> {
    listed(ids).map(|ids| format!("{what}: {ids}"))
}
