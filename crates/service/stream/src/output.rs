//! The output topics, and their messages. A repeat of a message has the same key.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use ampstream_grid::{Grid, Quantile, RatingForecast, Time};
use ampstream_issuing::tenth_below;
use ampstream_thermal::IssuedRating;
use schemars::JsonSchema;
use serde::Serialize;
use strum::{EnumCount, IntoStaticStr, VariantArray};

pub use crate::dead_letter::{DeadLetter, Fault, Reason};
use crate::fields::{Stamp, Version};
use crate::{AlertKind, Message};

/// A topic that the service writes.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, EnumCount, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
pub enum Output {
    /// The ratings of each interval.
    Ratings,
    /// The rating forecast of each hour.
    Forecasts,
    /// The 240-hour rating series of each hour.
    RatingSeries,
    /// The emergency ratings of each interval.
    EmergencyRatings,
    /// Day-ahead schedules.
    Schedules,
    /// The dispatch of each interval.
    Redispatch,
    /// The margins that `cost-optimal` chose.
    Margins,
    /// What each export cable did in each interval.
    CableStates,
    /// What each may do, from each hour on.
    CableForecasts,
    /// Alerts as they are raised and cleared.
    Alerts,
    /// What late readings changed.
    Revisions,
    /// Input that was set aside.
    DeadLetters,
}

impl Output {
    /// Every output topic.
    pub const ALL: [Self; Self::COUNT] = *Self::VARIANTS.first_chunk().unwrap();

    /// The last part of its name.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "out.{}", self.name())
    }
}

impl FromStr for Output {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let unknown = || format!("the output topics are {}", Self::ALL.map(Self::name).join(", "));
        Self::ALL.into_iter().find(|output| output.name() == name).ok_or_else(unknown)
    }
}

/// The rating of every line in one interval. The key is `time`.
#[derive(Serialize, JsonSchema)]
pub(crate) struct Ratings<'a> {
    version: Version,
    /// The start of the interval.
    time: Stamp,
    /// By line.
    lines: BTreeMap<&'a str, Rating<'a>>,
}

#[derive(Serialize, JsonSchema)]
struct Rating<'a> {
    mva: f64,
    /// `measured`, `weather`, or one of the fallbacks `ambient`, `seasonal` and `static`.
    source: &'static str,
    /// The span, equipment cap, sensor or fallback that sets it.
    limited_by: &'a str,
    /// The best estimate, where `mva` has the case's risk.
    #[serde(skip_serializing_if = "Option::is_none")]
    estimate_mva: Option<f64>,
    /// The rating to hold the coming interval to, at the same risk.
    #[serde(skip_serializing_if = "Option::is_none")]
    next_mva: Option<f64>,
}

/// The message for an interval's ratings.
pub fn ratings<'a>(
    grid: &'a Grid,
    ratings: &ampstream_grid::Ratings,
    limited_by: impl Iterator<Item = &'a str>,
) -> Message {
    issued_ratings(grid, ratings, &[], limited_by)
}

/// The same with each line's best estimate, and its rating for the next interval.
pub fn issued_ratings<'a>(
    grid: &'a Grid,
    ratings: &ampstream_grid::Ratings,
    issued: &[IssuedRating],
    limited_by: impl Iterator<Item = &'a str>,
) -> Message {
    let lines = grid.lines.iter().zip(&ratings.lines).zip(limited_by).enumerate();
    let lines = lines.map(|(number, ((line, rating), limited_by))| {
        let (estimate_mva, next_mva) =
            issued.get(number).map(|it| (it.estimate_mva, it.next_mva)).unzip();
        let (mva, source) = (rating.mva, rating.source.name());
        (line.id.as_str(), Rating { mva, source, limited_by, estimate_mva, next_mva })
    });
    Message::new(
        ratings.time.to_string(),
        &Ratings { version: Version, time: Stamp(ratings.time), lines: lines.collect() },
    )
}

/// One line's rating forecast. The key is `issued/line`.
#[derive(Serialize, JsonSchema)]
pub(crate) struct Forecast<'a> {
    version: Version,
    /// When it was issued, which is also the start of its first hour.
    issued: Stamp,
    line: &'a str,
    /// For each quantile from `q00_5` to `q99`, the MVA of each hour, rounded down to 0.1.
    mva: BTreeMap<&'static str, Vec<f32>>,
}

/// The messages for one issue of the forecast.
pub fn forecast<'a>(
    grid: &'a Grid,
    forecast: &'a RatingForecast,
) -> impl Iterator<Item = Message> + 'a {
    grid.lines.iter().zip(forecast.mva.chunks(forecast.hours)).map(|(line, hours)| {
        let path = |quantile: Quantile| {
            hours.iter().map(|mva| tenth_below(mva[quantile.index()].into())).collect()
        };
        let mva = Quantile::all().map(|quantile| (quantile.name(), path(quantile))).collect();
        let message =
            Forecast { version: Version, issued: Stamp(forecast.issued), line: &line.id, mva };
        Message::new(format!("{}/{}", forecast.issued, line.id), &message)
    })
}

/// A condition that has begun or ended. The key is `time/kind/subject`.
#[derive(Debug, Serialize, JsonSchema)]
pub struct Alert {
    version: Version,
    /// The start of the interval whose closing showed it.
    time: Stamp,
    kind: AlertKind,
    /// The station, topic, partition, source, policy, cable or part of the case that it is about.
    subject: String,
    /// True when it is raised, false when it clears.
    active: bool,
    /// What it means, in words.
    text: String,
}

impl Alert {
    pub(crate) fn new(
        time: Time,
        (kind, subject): (AlertKind, String),
        active: bool,
        text: String,
    ) -> Self {
        Self { version: Version, time: Stamp(time), kind, subject, active, text }
    }

    /// Its message.
    pub fn message(&self) -> Message {
        Message::new(format!("{}/{}/{}", self.time.0, self.kind.name(), self.subject), self)
    }
}

impl fmt::Display for Alert {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} {}: {}",
            self.time.0,
            if self.active { "alert" } else { "cleared" },
            self.text
        )
    }
}

/// What late or corrected readings changed in a closed interval. The key is `revised/time`.
#[derive(Serialize, JsonSchema)]
pub(crate) struct Revision<'a> {
    version: Version,
    /// The end of the interval with whose closing the change was made.
    revised: Stamp,
    /// The start of the interval that changed.
    time: Stamp,
    changes: Vec<Change<'a>>,
}

#[derive(Serialize, JsonSchema)]
struct Change<'a> {
    asset: &'a str,
    /// A weather or cable quantity, `measured_mva`, `load_mw`, `available_mw`, `farm_power_mw`, or
    /// the resulting `rating_mva`.
    quantity: &'static str,
    was: Option<f64>,
    now: Option<f64>,
}

/// The message for a revision.
pub fn revision(revision: &ampstream_grid::Revision<'_>) -> Message {
    let &ampstream_grid::Revision { revised, time, ref changes } = revision;
    let changes = changes.iter().map(|&ampstream_grid::Change { asset, quantity, was, now }| {
        Change { asset, quantity, was, now }
    });
    let message = Revision {
        version: Version,
        revised: Stamp(revised),
        time: Stamp(time),
        changes: changes.collect(),
    };
    Message::new(format!("{revised}/{time}"), &message)
}

#[cfg(test)]
mod tests {
    use schemars::schema_for;
    use serde_json::json;

    use super::*;
    use crate::decode::tests::grid;
    use crate::schemas::assert_published;
    use crate::{Topic, cables, dispatch, issued, margins};

    #[test]
    fn the_published_schemas_are_those_of_the_types() {
        for topic in Output::ALL {
            let mut schema = match topic {
                Output::Ratings => schema_for!(Ratings<'_>),
                Output::Forecasts => schema_for!(Forecast<'_>),
                Output::RatingSeries => schema_for!(issued::Series<'_>),
                Output::EmergencyRatings => schema_for!(issued::Emergencies<'_>),
                Output::Schedules => schema_for!(dispatch::Schedule<'_>),
                Output::Redispatch => schema_for!(dispatch::Redispatch<'_>),
                Output::Margins => schema_for!(margins::Margins<'_>),
                Output::CableStates => schema_for!(cables::CableState<'_>),
                Output::CableForecasts => schema_for!(cables::CableForecast<'_>),
                Output::Alerts => schema_for!(Alert),
                Output::Revisions => schema_for!(Revision<'_>),
                Output::DeadLetters => schema_for!(DeadLetter),
            };
            if !Topic::Output(topic).collections().is_empty() {
                let count = |doc| json!({"description": doc, "type": "integer", "minimum": 1});
                let fields = schema.get_mut("properties").unwrap();
                fields["part"] = count("In a message that was split, the number of this part.");
                fields["parts"] = count(
                    "How many parts it was split into. Each has some of the assets, and a key \
                     that ends in `/PART-of-PARTS`.",
                );
            }
            assert_published(&topic.to_string(), &schema);
        }
    }

    #[test]
    fn a_forecast_is_never_rounded_up() {
        // In single precision this is 812.29999, and ten times it is 8123.
        let mva = vec![[812.3; Quantile::COUNT]];
        let (grid, issue) = (grid(), RatingForecast { issued: Time::default(), hours: 1, mva });
        let json = String::from_utf8(forecast(&grid, &issue).next().unwrap().json).unwrap();
        assert!(json.contains(r#""q05":[812.2]"#), "{json}");
    }
}
