//! What flows into and out of the two stages.

use ampstream_grid::{Basis, Injections, Ratings, Time};
use serde::{Deserialize, Serialize};

/// What really happened in one interval.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Actual {
    /// The load, and the renewable output on offer.
    pub injections: Injections,
    /// What each line could carry.
    pub ratings: Ratings,
}

impl Actual {
    pub(crate) fn limit_mva(&self) -> Vec<f64> {
        self.ratings.lines.iter().map(|rating| rating.mva).collect()
    }
}

/// How the solve of an hour or an interval ended, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Outcome {
    /// The cheapest dispatch within every limit. It may curtail, and it may shed load.
    Optimal,
    /// The cheapest dispatch, which had to take a unit below its least output or down faster
    /// than its ramp, or to spill negative load. Ratings and balance hold.
    Tripped,
    /// The solver failed, on this period or on another hour of the same day's schedule. Ratings
    /// and balance hold, at worst by keeping the previous outputs and scaling them down.
    Failed,
}

impl Outcome {
    /// Its name in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Tripped => "tripped",
            Self::Failed => "failed",
        }
    }
}

/// The result of the day-ahead stage.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Schedule {
    /// Consecutive hours.
    pub hours: Vec<PlannedHour>,
}

/// One hour of a schedule.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PlannedHour {
    /// The start of the hour.
    pub time: Time,
    /// The limits that the policy planned with, by line.
    pub limit_mva: Vec<f64>,
    /// By generator, renewable ones included.
    pub output_mw: Vec<f64>,
    /// The planned load that the schedule leaves unserved. Only real time charges for shedding.
    pub shed_mw: f64,
    /// The expected renewable output that the schedule leaves untaken.
    pub curtailed_mw: f64,
    /// What the planned load rests on.
    pub load_basis: Basis,
    /// What the planned renewable output rests on.
    pub renewables_basis: Basis,
    /// How the solve ended.
    pub outcome: Outcome,
}

/// The result of the real-time stage for one interval.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Dispatch {
    /// The start of the interval.
    pub time: Time,
    /// The schedule of its hour, by generator.
    pub scheduled_mw: Vec<f64>,
    /// By generator.
    pub output_mw: Vec<f64>,
    /// Load left unserved, by bus.
    pub shed_mw: Vec<f64>,
    /// Negative load that could not be carried away, by bus, as a positive number.
    pub spilled_mw: Vec<f64>,
    /// By line, positive from its `from_bus`.
    pub flow_mw: Vec<f64>,
    /// Renewable output that was on offer and not taken.
    pub curtailed_mw: f64,
    /// What the schedule meant to leave untaken.
    pub planned_curtailed_mw: f64,
    /// What the interval cost.
    pub costs: Costs,
    /// What the schedule's load rested on.
    pub planned_load_basis: Basis,
    /// What the schedule's renewable output rested on.
    pub planned_renewables_basis: Basis,
    /// What the actual load rests on.
    pub load_basis: Basis,
    /// What the actual renewable output rests on.
    pub renewables_basis: Basis,
    /// How the schedule's solve ended.
    pub planned_outcome: Outcome,
    /// How the real-time solve ended.
    pub outcome: Outcome,
}

/// Money spent in one interval.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Costs {
    /// The scheduled generation.
    pub day_ahead: f64,
    /// The moves away from the schedule; negative where refunds outweigh purchases.
    pub redispatch: f64,
    /// Shed load, tripped output and spilled negative load.
    pub shed: f64,
}

impl Costs {
    /// The sum of all three.
    pub fn total(&self) -> f64 {
        self.day_ahead + self.redispatch + self.shed
    }
}
