//! Weaknesses of a grid's data that do not stop it from being rated.

use crate::line::{LineModel, Unrated};

/// How many lines a warning names.
const NAMED_LINES: usize = 5;
/// Stations up to this far from every point draw no remark.
const NEAR_KM: f64 = 10.0;
/// How far a conductor's rating in the static weather may be from `static_mva` without remark.
const STATIC_TOLERANCE: f64 = 0.15;

pub(crate) fn about(lines: &[LineModel]) -> Vec<String> {
    let unrated = |reason: Unrated, why: &str| {
        let which = listed(lines, |model| model.route.as_ref().err() == Some(&reason))?;
        Some(format!("weather cannot rate {which}: {why}"))
    };
    let warnings = [
        unrated(Unrated::NoStations, "the case has no stations"),
        unrated(Unrated::NoPosition, "a bus has no lat and lon"),
        unrated(Unrated::Transformer, "the two buses differ in kv, as a transformer's do"),
        out_of_reach(lines),
        unlike_static(lines),
        farthest_point(lines),
    ];
    warnings.into_iter().flatten().collect()
}

fn out_of_reach(lines: &[LineModel]) -> Option<String> {
    let which =
        listed(lines, |model| model.points().iter().any(|p| p.stations.nearest().is_none()))?;
    Some(format!(
        "weather cannot rate {which}: part of the route has no station within \
         rating.station_reach_km"
    ))
}

fn unlike_static(lines: &[LineModel]) -> Option<String> {
    let which = listed(lines, |model| {
        let misfit = (model.assumed_mva() / model.line.static_mva - 1.0).abs();
        let capped_at_static = model.line.capped(model.assumed_mva()) == model.line.static_mva;
        model.route.is_ok() && misfit > STATIC_TOLERANCE && !capped_at_static
    })?;
    Some(format!(
        "in the static weather, the conductor's rating is over {:.0} % away from static_mva on \
         {which}: check conductor, bundle, max_temp_c, max_mva and kv",
        100.0 * STATIC_TOLERANCE
    ))
}

fn farthest_point(lines: &[LineModel]) -> Option<String> {
    let (km, line) = lines
        .iter()
        .flat_map(|model| model.points().iter().map(|p| (p.stations.nearest_km, &model.line.id)))
        .max_by(|a, b| a.0.total_cmp(&b.0))?;
    (km > NEAR_KM).then(|| {
        format!(
            "the farthest point from a station is {km:.0} km from one, on line {line}: the wind \
             there may differ widely from what is reported"
        )
    })
}

/// The lines that pass a test, as in "7 lines (L1, L2, L3, L4, L5, …)".
fn listed(lines: &[LineModel], test: impl Fn(&LineModel) -> bool) -> Option<String> {
    let ids: Vec<_> = lines.iter().filter(|m| test(m)).map(|m| m.line.id.as_str()).collect();
    match ids.len() {
        0 => None,
        1 => Some(format!("line {}", ids[0])),
        count @ ..=NAMED_LINES => Some(format!("{count} lines ({})", ids.join(", "))),
        count => Some(format!("{count} lines ({}, …)", ids[..NAMED_LINES].join(", "))),
    }
}
