//! Every output: its table, its gauges and its topic.
//!
//! An output's columns and gauges are in a file of their own, and this one lists them all. No match
//! here has a wildcard, and [`EventResults`] is taken apart without `..`, so a new table, topic or field
//! does not compile until it has its place.

mod cables;
mod columns;
mod dispatch;
mod due;
mod flows;
pub(crate) mod forecasts;
mod issued;
mod margins;
mod ratings;
mod revisions;
mod scores;
mod thermal_risk;

use ampstream_grid::Quantile;
use ampstream_operators::{Engine, EventResults, Options};
use ampstream_stream::{self as stream, Message, Output};
use strum::{EnumCount, IntoStaticStr, VariantArray};

use self::columns::Batches;
pub(crate) use self::due::{Due, Ids};
use crate::gauges::Gauges;

/// A table of results. Its file has its name in snake case, such as `nodal_prices.parquet`.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, EnumCount, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "snake_case", suffix = ".parquet")]
#[non_exhaustive]
pub enum Table {
    /// Each line's rating in each interval.
    Ratings,
    /// The quantiles of its rating in the hours ahead.
    Forecasts,
    /// Its ratings for the next 240 hours.
    RatingSeries,
    /// What it can carry for a short time.
    EmergencyRatings,
    /// Each generator's schedule and output.
    Dispatch,
    /// What each policy cost in each interval.
    Costs,
    /// Load that was not served, and power that was spilled.
    Shedding,
    /// Each line's flow, loading and congestion price.
    Flows,
    /// Each bus's locational marginal price.
    NodalPrices,
    /// The lines that the loss of another would overload.
    Overloads,
    /// The limits that `cost-optimal` planned with.
    LineMargins,
    /// The load that it added to its plan.
    LoadMargins,
    /// Each cable's export and heat under each strategy.
    CableStates,
    /// What it can carry for the next hours.
    CableRatings,
    /// The quantiles of its power and heat in the hours ahead.
    CableForecasts,
    /// The rolling scores of risk and cost.
    Scores,
    /// What late readings changed.
    Revisions,
    /// How often ratings were too high at left-out stations.
    ThermalRisk,
    /// The readings that were not believed.
    SuspectReadings,
}

impl Table {
    /// Every table.
    pub(crate) const ALL: [Self; Self::COUNT] = *Self::VARIANTS.first_chunk().unwrap();

    /// Its name in a result folder.
    pub fn file_name(self) -> &'static str {
        self.into()
    }

    /// The rows that are due at one event. Even an empty batch makes the table exist.
    pub(crate) fn rows(self, due: &Due<'_>) -> Batches {
        let EventResults {
            rated,
            emergencies,
            series,
            exports,
            dispatches,
            // These reach their tables through `Due`.
            issue: _,
            margins: _,
            scores: _,
            // These have no table of their own.
            event: _,
            closing: _,
            schedules: _,
            tallies: _,
        } = due.results;
        match self {
            Self::Ratings => ratings::rows(due, rated.as_deref()),
            Self::Forecasts => forecasts::rows(due),
            Self::RatingSeries => issued::series(due, series.as_deref()),
            Self::EmergencyRatings => issued::emergencies(due, emergencies.as_deref()),
            Self::Dispatch => dispatch::each(due, dispatches, dispatch::generators),
            Self::Costs => dispatch::each(due, dispatches, dispatch::costs),
            Self::Shedding => dispatch::each(due, dispatches, dispatch::shedding),
            Self::Flows => dispatch::each(due, dispatches, flows::rows),
            Self::NodalPrices => dispatch::each(due, dispatches, dispatch::nodal_prices),
            Self::Overloads => flows::overloads(due, dispatches),
            Self::LineMargins => margins::lines(due),
            Self::LoadMargins => margins::load(due),
            Self::CableStates => cables::states(due, exports.as_deref()),
            Self::CableRatings => cables::ratings(due, exports.as_deref()),
            Self::CableForecasts => cables::forecasts(due, exports.as_deref()),
            Self::Scores => scores::rows(due),
            Self::Revisions => revisions::rows(due),
            Self::ThermalRisk => thermal_risk::rows(due, rated.as_deref()),
            Self::SuspectReadings => {
                thermal_risk::suspects(due, rated.as_deref(), exports.as_deref())
            }
        }
    }

    /// The gauges that are read from its rows, both live and in an export.
    pub(crate) fn gauges(self) -> Option<Gauges> {
        match self {
            Self::Ratings => Some(ratings::GAUGES),
            Self::Forecasts => Some(forecasts::GAUGES),
            Self::Costs => Some(dispatch::GAUGES),
            Self::Flows => Some(flows::GAUGES),
            Self::CableStates => Some(cables::STATE_GAUGES),
            Self::CableRatings => Some(cables::RATING_GAUGES),
            Self::Scores => Some(scores::GAUGES),
            Self::ThermalRisk => Some(thermal_risk::GAUGES),
            Self::RatingSeries
            | Self::EmergencyRatings
            | Self::Dispatch
            | Self::Shedding
            | Self::NodalPrices
            | Self::Overloads
            | Self::LineMargins
            | Self::LoadMargins
            | Self::CableForecasts
            | Self::Revisions
            | Self::SuspectReadings => None,
        }
    }
}

/// Makes the messages that one event has for a topic, and gives each to `send`.
pub fn send_messages(
    topic: Output,
    Engine { grid, rater, .. }: &Engine,
    results: &EventResults,
    send: impl FnMut(Message) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let EventResults {
        rated,
        emergencies,
        issue,
        series,
        exports,
        schedules,
        margins,
        dispatches,
        // These have no topic of their own.
        event: _,
        closing: _,
        tallies: _,
        scores: _,
    } = results;
    match topic {
        Output::Ratings => (rated.iter())
            .map(|rated| {
                stream::output::issued_ratings(
                    grid,
                    &rated.ratings,
                    &rated.issued,
                    rated.limited_by(rater),
                )
            })
            .try_for_each(send),
        Output::Forecasts => (issue.iter())
            .flat_map(|issue| stream::output::forecast(grid, &issue.forecast))
            .try_for_each(send),
        Output::RatingSeries => {
            series.iter().flat_map(|series| stream::issued::series(grid, series)).try_for_each(send)
        }
        Output::EmergencyRatings => (emergencies.iter())
            .map(|all| {
                stream::issued::emergencies(grid, all.time, rater.emergency_minutes(), &all.lines)
            })
            .try_for_each(send),
        Output::Schedules => (schedules.iter())
            .flat_map(|(&policy, schedule)| stream::dispatch::schedule(grid, policy, schedule))
            .try_for_each(send),
        Output::Redispatch => dispatch::intervals(dispatches)
            .map(|(policy, interval)| stream::dispatch::redispatch(grid, policy, interval))
            .try_for_each(send),
        Output::Margins => (margins.iter().flat_map(|margins| &margins.hours))
            .map(|hour| stream::margins::hour(grid, hour))
            .try_for_each(send),
        Output::CableStates => (exports.iter().flat_map(|exports| &exports.operations))
            .map(|operation| stream::cables::state(grid, operation))
            .try_for_each(send),
        Output::CableForecasts => (exports.iter().flat_map(|exports| &exports.outlooks))
            .map(|outlook| stream::cables::forecast(grid, outlook))
            .try_for_each(send),
        Output::Revisions => (results.revisions(grid))
            .map(|revision| stream::output::revision(&revision))
            .try_for_each(send),
        // The service makes these itself.
        Output::Alerts | Output::DeadLetters => Ok(()),
    }
}

/// Turns on the optional stages that a topic needs. A rating series starts at `series_quantile`.
pub fn enable_stages(topic: Output, options: &mut Options, series_quantile: Quantile) {
    match topic {
        Output::Forecasts | Output::CableForecasts => options.hourly_forecasts = true,
        Output::RatingSeries => {
            options.hourly_forecasts = true;
            options.series = Some(series_quantile);
        }
        Output::EmergencyRatings => options.emergency = true,
        Output::Ratings
        | Output::Schedules
        | Output::Redispatch
        | Output::Margins
        | Output::CableStates
        | Output::Alerts
        | Output::Revisions
        | Output::DeadLetters => {}
    }
}
