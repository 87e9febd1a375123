//! TROLIE's rating proposals, as its OpenAPI description `1.0.0-wip-realtime-stable` has them.

use std::ops::RangeInclusive;

use ampstream_grid::Time;
use serde::Serialize;

/// The ratings that TROLIE can carry.
pub const MVA: RangeInclusive<f32> = 1.0..=10_000.0;
/// How many emergency durations a proposal has.
pub const DURATIONS: RangeInclusive<usize> = 1..=10;

#[derive(Serialize)]
#[serde(rename_all = "kebab-case")]
pub struct Proposal<'a, T> {
    proposal_header: Header<'a>,
    ratings: Vec<Resource<'a, T>>,
}

#[derive(Serialize)]
#[serde(rename_all = "kebab-case")]
struct Header<'a> {
    source: Provenance<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    begins: Option<String>,
    default_emergency_durations: &'a [Duration],
    power_system_resources: Vec<Resource<'a, ()>>,
}

#[derive(Serialize)]
#[serde(rename_all = "kebab-case")]
struct Provenance<'a> {
    provider: &'a str,
    last_updated: String,
}

/// An emergency duration, by the name that the transmission provider has for it.
#[derive(Clone, Serialize)]
#[serde(rename_all = "kebab-case")]
pub struct Duration {
    /// Such as `lte`.
    pub name: String,
    /// How long it lasts.
    pub duration_minutes: u32,
}

#[derive(Serialize)]
#[serde(rename_all = "kebab-case")]
struct Resource<'a, T> {
    resource_id: &'a str,
    #[serde(flatten)]
    ratings: T,
}

#[derive(Serialize)]
pub struct Periods<'a> {
    periods: Vec<Period<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "kebab-case")]
struct Period<'a> {
    period_start: String,
    period_end: String,
    #[serde(flatten)]
    limits: Limits<'a>,
}

#[derive(Serialize)]
#[serde(rename_all = "kebab-case")]
pub struct Limits<'a> {
    continuous_operating_limit: Limit,
    emergency_operating_limits: Vec<EmergencyLimit<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "kebab-case")]
struct EmergencyLimit<'a> {
    duration_name: &'a str,
    limit: Limit,
}

#[derive(Serialize)]
struct Limit {
    mva: f32,
}

/// Who proposes, and for which durations.
pub struct Proposer<'a> {
    pub provider: &'a str,
    pub durations: Vec<Duration>,
}

impl Proposer<'_> {
    /// Takes each line with the start and rating of its hours. The conductor may enter an hour at
    /// its limit, so no emergency rating lies above the continuous one.
    pub fn forecast<'a>(
        &'a self,
        issued: Time,
        lines: impl Iterator<Item = (&'a str, impl Iterator<Item = (Time, f32)>)>,
    ) -> Proposal<'a, Periods<'a>> {
        let period = |(start, mva): (Time, f32)| Period {
            period_start: start.to_string(),
            period_end: start.plus_hours(1).to_string(),
            limits: self.limits(mva, std::iter::repeat(mva)),
        };
        let lines = lines.map(|(id, hours)| (id, Periods { periods: hours.map(period).collect() }));
        self.proposal(issued, Some(issued), lines)
    }

    /// Takes each line with its continuous rating, and its emergency rating for each duration.
    pub fn real_time<'a>(
        &'a self,
        updated: Time,
        lines: impl Iterator<Item = (&'a str, f32, impl Iterator<Item = f32>)>,
    ) -> Proposal<'a, Limits<'a>> {
        let lines = lines.map(|(id, mva, emergency_mva)| (id, self.limits(mva, emergency_mva)));
        self.proposal(updated, None, lines)
    }

    fn proposal<'a, T>(
        &'a self,
        updated: Time,
        begins: Option<Time>,
        lines: impl Iterator<Item = (&'a str, T)>,
    ) -> Proposal<'a, T> {
        let ratings: Vec<_> =
            lines.map(|(resource_id, ratings)| Resource { resource_id, ratings }).collect();
        let names = (ratings.iter())
            .map(|resource| Resource { resource_id: resource.resource_id, ratings: () });
        let proposal_header = Header {
            source: Provenance { provider: self.provider, last_updated: updated.to_string() },
            begins: begins.map(|time| time.to_string()),
            default_emergency_durations: &self.durations,
            power_system_resources: names.collect(),
        };
        Proposal { proposal_header, ratings }
    }

    fn limits(&self, mva: f32, emergency_mva: impl Iterator<Item = f32>) -> Limits<'_> {
        let limit = |mva: f32| Limit { mva: mva.clamp(*MVA.start(), *MVA.end()) };
        let emergencies = (self.durations.iter().zip(emergency_mva)).map(|(duration, mva)| {
            EmergencyLimit { duration_name: &duration.name, limit: limit(mva) }
        });
        Limits {
            continuous_operating_limit: limit(mva),
            emergency_operating_limits: emergencies.collect(),
        }
    }
}
