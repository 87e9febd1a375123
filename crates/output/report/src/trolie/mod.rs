//! Rating proposals for a TROLIE server, from a result folder.

mod moment;
mod proposal;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use ampstream_case::listed;
use ampstream_grid::Time;
use ampstream_issuing::{RatingSeries, tenth_below};
use ampstream_results::folder::Folder;
use ampstream_results::{Table, bad_input};
use arrow_array::types::{Float32Type, Float64Type, Int64Type};

use self::moment::Moment;
use self::proposal::{DURATIONS, MVA, Proposer};

pub use self::proposal::Duration;

/// The names in TROLIE's own examples.
const USUAL_NAMES: [(u32, &str); 3] = [(15, "dal"), (30, "ste"), (240, "lte")];

/// The two proposals, as JSON.
#[non_exhaustive]
pub struct Proposals {
    /// The forecast proposal.
    pub forecast: Vec<u8>,
    /// When its rating series was issued.
    pub issued: Time,
    /// The real-time proposal.
    pub real_time: Vec<u8>,
    /// The end of the interval that it rates.
    pub closed: Time,
}

/// Proposes what was known `at` a time, or else the latest. `names` go before TROLIE's usual ones.
pub fn propose(
    folder: &Folder,
    provider: &str,
    at: Option<Time>,
    names: &[Duration],
) -> anyhow::Result<Proposals> {
    let (at, step_s) = (at.unwrap_or(Time::PLAUSIBLE.end), folder.calendar.step_s());

    let series = Moment::latest(folder, Table::RatingSeries, "issued", at)?;
    let emergency = Moment::latest(folder, Table::EmergencyRatings, "time", at.plus_s(-step_s))?;
    let ratings = Moment::latest(folder, Table::Ratings, "time", emergency.time)?;
    let closed = ratings.time.plus_s(step_s);
    let proposer = Proposer { provider, durations: durations(&emergency, names)? };

    // The grid may have been edited between the two, and the later one knows which lines are left.
    let newest = if series.time < closed { &ratings } else { &series };
    let current = BTreeSet::from_iter(newest.lines()?);
    let layout = folder.layout()?.unwrap_or_default();
    let valid = |proposal: &str, made: Time| {
        let altered = layout.lines.iter().filter(|line| line.was_altered(made, at));
        let altered: BTreeSet<_> = altered.map(|line| line.line.as_str()).collect();
        if let Some(lines) = listed(&altered) {
            tracing::warn!(
                "the {proposal} proposal lacks lines that were altered since it was made: {lines}"
            );
        }
        &current - &altered
    };
    let forecast = forecast(&proposer, &series, &valid("forecast", series.time))?;
    let real_time =
        real_time(&proposer, closed, &ratings, &emergency, &valid("real-time", closed.plus_s(-1)))?;
    if series.time < folder.calendar.hour(ratings.time).start {
        tracing::warn!(
            "that is the series of a gate closure; --hourly-forecasts keeps every hour's"
        );
    }
    Ok(Proposals { forecast, issued: series.time, real_time, closed })
}

fn forecast(
    proposer: &Proposer,
    series: &Moment,
    current: &BTreeSet<&str>,
) -> anyhow::Result<Vec<u8>> {
    let (times, mva) = (series.rows.times("time")?, series.rows.values::<Float32Type>("mva")?);
    let mut lines = Vec::new();
    for (id, rows) in series.by_line()?.into_iter().filter(|(id, _)| current.contains(id)) {
        let hours: BTreeMap<_, _> = rows.iter().map(|&row| (times[row], mva[row])).collect();
        if [rows.len(), hours.len()] != [RatingSeries::HOURS; 2] {
            return Err(bad_input(format!("the series of {} is incomplete", series.time)));
        }
        lines.push((id, hours));
    }
    let lowest =
        lines.iter().map(|(id, hours)| (*id, hours.values().copied().fold(f32::MAX, f32::min)));
    warn_of_lines("forecast", lowest.collect(), current);
    let lines = lines.into_iter().map(|(id, hours)| (id, hours.into_iter()));
    Ok(serde_json::to_vec(&proposer.forecast(series.time, lines))?)
}

fn real_time(
    proposer: &Proposer,
    closed: Time,
    ratings: &Moment,
    emergency: &Moment,
    current: &BTreeSet<&str>,
) -> anyhow::Result<Vec<u8>> {
    // A folder of 0.2.0 has no rating for the coming interval.
    let continuous = ratings.rows.0.column_by_name("next_mva").map_or("mva", |_| "next_mva");
    let rounded = |moment: &Moment, column| -> anyhow::Result<Vec<f32>> {
        Ok(moment.rows.values::<Float64Type>(column)?.iter().copied().map(tenth_below).collect())
    };
    let minutes = emergency.rows.values::<Int64Type>("minutes")?.iter().copied();
    let emergency_mva: HashMap<_, _> =
        emergency.lines()?.into_iter().zip(minutes).zip(rounded(emergency, "mva")?).collect();
    let incomplete = || bad_input(format!("the ratings of {} are incomplete", emergency.time));
    let ids = ratings.lines()?;
    if ratings.time != emergency.time || emergency_mva.len() != ids.len() * proposer.durations.len()
    {
        return Err(incomplete());
    }

    let mut lines = Vec::new();
    for (id, mva) in
        ids.into_iter().zip(rounded(ratings, continuous)?).filter(|(id, _)| current.contains(id))
    {
        let limits = (proposer.durations.iter())
            .map(|duration| emergency_mva.get(&(id, duration.duration_minutes.into())).copied());
        lines.push((
            id,
            mva,
            limits.collect::<Option<Vec<_>>>().ok_or_else(incomplete)?.into_iter(),
        ));
    }
    warn_of_lines("real-time", lines.iter().map(|&(id, mva, _)| (id, mva)).collect(), current);
    Ok(serde_json::to_vec(&proposer.real_time(closed, lines.into_iter()))?)
}

/// Names the lines that a proposal rates too low for TROLIE, and the current ones that it lacks.
fn warn_of_lines(proposal: &str, lowest_mva: BTreeMap<&str, f32>, current: &BTreeSet<&str>) {
    let below = lowest_mva.iter().filter(|&(_, mva)| mva < MVA.start());
    if let Some(lines) = listed(below.map(|(id, _)| id)) {
        tracing::warn!(
            "the {proposal} proposal gives TROLIE's minimum of 1 MVA to lines rated below it: {lines}"
        );
    }
    if let Some(lines) = listed(current.iter().filter(|&id| !lowest_mva.contains_key(id))) {
        tracing::warn!(
            "the {proposal} proposal lacks lines that were added since it was made: {lines}"
        );
    }
}

/// The durations of the emergency ratings, each with a name of its own.
fn durations(emergency: &Moment, given: &[Duration]) -> anyhow::Result<Vec<Duration>> {
    let rows = emergency.by_line()?.into_iter().next().map(|(_, rows)| rows).unwrap_or_default();
    let (count, minutes) = (rows.len(), emergency.rows.values::<Int64Type>("minutes")?);
    if !DURATIONS.contains(&count) {
        return Err(bad_input(format!("TROLIE takes 1 to 10 emergency durations, not {count}")));
    }
    let usual = USUAL_NAMES
        .map(|(duration_minutes, name)| Duration { name: name.into(), duration_minutes });
    let mut durations: Vec<Duration> = Vec::new();
    for minutes in rows.into_iter().map(|row| minutes[row]) {
        let mut known = given.iter().chain(&usual);
        let duration = known.find(|known| i64::from(known.duration_minutes) == minutes);
        match duration.filter(|new| durations.iter().all(|other| other.name != new.name)) {
            Some(duration) => durations.push(duration.clone()),
            None => {
                return Err(bad_input(format!(
                    "the {minutes}-minute rating needs a name of its own: add --duration {minutes}=NAME"
                )));
            }
        }
    }
    Ok(durations)
}
