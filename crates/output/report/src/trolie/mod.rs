//! Rating proposals for a TROLIE server, from a result folder.

mod moment;
mod proposal;

use std::collections::BTreeSet;

use ampstream_case::listed;
use ampstream_grid::Time;
use ampstream_issuing::{RatingSeries, tenth_below};
use ampstream_results::Table;
use ampstream_results::bad_input;
use ampstream_results::folder::Folder;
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

    let forecast = forecast(&proposer, &series)?;
    let real_time = real_time(&proposer, closed, &ratings, &emergency)?;
    if series.time < folder.calendar.hour(ratings.time).start {
        tracing::warn!(
            "that is the series of a gate closure; --hourly-forecasts keeps every hour's"
        );
    }
    Ok(Proposals { forecast, issued: series.time, real_time, closed })
}

fn forecast(proposer: &Proposer, series: &Moment) -> anyhow::Result<Vec<u8>> {
    const HOURS: usize = RatingSeries::HOURS;
    let (ids, times) = (series.lines()?, series.rows.times("time")?);
    let mva = series.rows.values::<Float32Type>("mva")?;
    if ids.chunk_by(PartialEq::eq).any(|hours| hours.len() != HOURS) {
        return Err(bad_input(format!("the series of {} is incomplete", series.time)));
    }
    warn_of_zeros("forecast", &ids, mva);
    let lines = ids.iter().step_by(HOURS).zip(times.chunks(HOURS).zip(mva.chunks(HOURS)));
    let lines =
        lines.map(|(&id, (times, mva))| (id, times.iter().copied().zip(mva.iter().copied())));
    Ok(serde_json::to_vec(&proposer.forecast(series.time, lines))?)
}

fn real_time(
    proposer: &Proposer,
    closed: Time,
    ratings: &Moment,
    emergency: &Moment,
) -> anyhow::Result<Vec<u8>> {
    let (ids, durations) = (ratings.lines()?, proposer.durations.len());
    let rounded = |moment: &Moment| -> anyhow::Result<Vec<f32>> {
        Ok(moment.rows.values::<Float64Type>("mva")?.iter().copied().map(tenth_below).collect())
    };
    let (mva, emergency_mva) = (rounded(ratings)?, rounded(emergency)?);
    let expected = ids.iter().flat_map(|&id| std::iter::repeat_n(id, durations));
    if ratings.time != emergency.time || !expected.eq(emergency.lines()?) {
        return Err(bad_input(format!("the ratings of {} are incomplete", emergency.time)));
    }
    warn_of_zeros("real-time", &ids, &mva);
    let lines = ids.iter().zip(&mva).zip(emergency_mva.chunks(durations));
    let lines = lines.map(|((&id, &mva), emergency_mva)| (id, mva, emergency_mva.iter().copied()));
    Ok(serde_json::to_vec(&proposer.real_time(closed, lines))?)
}

fn warn_of_zeros(proposal: &str, ids: &[&str], mva: &[f32]) {
    let below = ids.iter().zip(mva).filter(|&(_, mva)| mva < MVA.start());
    if let Some(lines) = listed(below.map(|(id, _)| id).collect::<BTreeSet<_>>()) {
        tracing::warn!(
            "the {proposal} proposal gives TROLIE's minimum of 1 MVA to lines rated below it: {lines}"
        );
    }
}

/// The durations of the emergency ratings, each with a name of its own.
fn durations(emergency: &Moment, given: &[Duration]) -> anyhow::Result<Vec<Duration>> {
    let count = emergency.lines()?.chunk_by(PartialEq::eq).next().map_or(0, <[_]>::len);
    if !DURATIONS.contains(&count) {
        return Err(bad_input(format!("TROLIE takes 1 to 10 emergency durations, not {count}")));
    }
    let usual = USUAL_NAMES
        .map(|(duration_minutes, name)| Duration { name: name.into(), duration_minutes });
    let mut durations: Vec<Duration> = Vec::new();
    for &minutes in &emergency.rows.values::<Int64Type>("minutes")?[..count] {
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
