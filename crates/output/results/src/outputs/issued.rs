//! The 240-hour rating series and the emergency ratings.

use std::iter::repeat_n;

use ampstream_issuing::RatingSeries;
use ampstream_operators::Emergencies;

use super::Due;
use super::columns::{Batches, batch, gappy, instants, integers, numbers, singles, texts, times};

/// A series is one batch, so that no part of a live table ends in the middle of it.
pub fn series(due: &Due<'_>, series: Option<&RatingSeries>) -> Batches {
    let rows = |RatingSeries { issued, hours }: &RatingSeries| {
        let leads = (0..hours.len()).map(|row| (row % RatingSeries::HOURS) as i64);
        batch([
            ("issued", times(*issued, hours.len())),
            ("time", instants(leads.map(|lead| issued.plus_hours(lead)))),
            ("line", due.ids.each_line(RatingSeries::HOURS)),
            ("mva", singles(hours.iter().map(|hour| hour.mva))),
            ("source", texts(hours.iter().map(|hour| hour.grounds.name()))),
        ])
    };
    let is_kept = (due.results.issue.as_ref())
        .is_some_and(|issue| due.hourly_forecasts || issue.plan.is_some());
    series
        .into_iter()
        .filter(|series| is_kept && due.period.contains(series.issued))
        .map(rows)
        .collect()
}

/// A row for each line and duration.
pub fn emergencies(due: &Due<'_>, emergencies: Option<&Emergencies>) -> Batches {
    let minutes = due.engine.rater.emergency_minutes();
    let rows = |Emergencies { time, lines }: &Emergencies| {
        let durations = lines.iter().flat_map(|_| minutes).map(|&minutes| minutes.into());
        let conductor_c = lines.iter().flat_map(|line| repeat_n(line.conductor_c, minutes.len()));
        batch([
            ("time", times(*time, lines.len() * minutes.len())),
            ("line", due.ids.each_line(minutes.len())),
            ("minutes", integers(durations)),
            ("mva", numbers(lines.iter().flat_map(|line| &line.mva).copied())),
            ("conductor_c", gappy(conductor_c)),
        ])
    };
    emergencies.into_iter().filter(|all| due.period.contains(all.time)).map(rows).collect()
}
