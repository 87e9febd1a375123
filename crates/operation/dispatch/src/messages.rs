//! What flows into and out of the two stages.

use ampstream_grid::{Basis, CarryOver, GridChange, Injections, Ratings, Time};
use serde::{Deserialize, Serialize};
use strum::IntoStaticStr;

/// What really happened in one interval.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Actual {
    /// The load, and the renewable output on offer.
    pub injections: Injections,
    /// What each line could carry.
    pub ratings: Ratings,
    /// The dynamic emergency rating of each line that has one. It may be empty.
    pub emergency_mva: Vec<Option<f64>>,
    /// What is expected of the next intervals, in order, for real time to look ahead to.
    pub coming: Vec<Outlook>,
}

impl Actual {
    /// An interval with no dynamic emergency ratings, and nothing expected of the next ones.
    pub fn new(injections: Injections, ratings: Ratings) -> Self {
        Self { injections, ratings, emergency_mva: Vec::new(), coming: Vec::new() }
    }

    pub(crate) fn limit_mva(&self) -> Vec<f64> {
        self.ratings.lines.iter().map(|rating| rating.mva).collect()
    }
}

impl CarryOver for Actual {
    fn carry_over(&mut self, change: &GridChange) {
        self.injections.carry_over(change);
        self.ratings.carry_over(change);
        change.lines.carry(&mut self.emergency_mva);
        self.coming.iter_mut().for_each(|next| next.carry_over(change));
    }
}

/// What an hour or a coming interval is planned with.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outlook {
    /// The load, the renewable output on offer, and the outages.
    pub injections: Injections,
    /// By line.
    pub limit_mva: Vec<f64>,
}

impl CarryOver for Outlook {
    fn carry_over(&mut self, change: &GridChange) {
        self.injections.carry_over(change);
        change.carry_limits(&mut self.limit_mva);
    }
}

/// What a little more would cost or save. All are zero where a failed solve held the outputs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Prices {
    /// The cost of one more MW of load, by bus. It lies within the shedding price, either way.
    pub nodal_per_mwh: Vec<f64>,
    /// The saving from one more MW of a line's limits, by line, and never negative. Parallel lines
    /// that are full together share it equally.
    pub congestion_per_mwh: Vec<f64>,
}

/// A line that the loss of another would take beyond its emergency rating.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Overload {
    /// The line at risk.
    pub line: usize,
    /// The line whose loss would be the worst for it.
    pub outage: usize,
    /// How far beyond the rating its flow would be.
    pub excess_mw: f64,
}

/// How the solve of an hour or an interval ended, best first.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, IntoStaticStr,
)]
#[strum(serialize_all = "kebab-case")]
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
        self.into()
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
    /// By line, positive from its `from_bus`.
    pub flow_mw: Vec<f64>,
    /// The prices of the schedule.
    pub prices: Prices,
    /// With N-1 security, the lines that the schedule leaves insecure.
    pub overloads: Vec<Overload>,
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

impl CarryOver for PlannedHour {
    /// The schedule stands. A new unit has none, and real time makes up for a removed one.
    fn carry_over(&mut self, change: &GridChange) {
        let GridChange { buses, lines, generators, .. } = change;
        change.carry_limits(&mut self.limit_mva);
        generators.carry(&mut self.output_mw);
        lines.carry(&mut self.flow_mw);
        buses.carry(&mut self.prices.nodal_per_mwh);
        lines.carry(&mut self.prices.congestion_per_mwh);
        let renumbered = |&Overload { line, outage, excess_mw }| {
            Some(Overload { line: lines.now(line)?, outage: lines.now(outage)?, excess_mw })
        };
        self.overloads = self.overloads.iter().filter_map(renumbered).collect();
    }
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
    /// What each line could carry.
    pub rating_mva: Vec<f64>,
    /// The prices of the schedule.
    pub planned_prices: Prices,
    /// The prices of real time, surcharges included.
    pub prices: Prices,
    /// With N-1 security, the lines that are left insecure.
    pub overloads: Vec<Overload>,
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

impl Dispatch {
    /// A line's flow as a share of its rating. A line that is rated at nothing is full.
    pub fn loading(&self, line: usize) -> f64 {
        let rating_mva = self.rating_mva[line];
        if rating_mva > 0.0 { self.flow_mw[line].abs() / rating_mva } else { 1.0 }
    }
}

/// How one hour would go, on its own.
#[derive(Clone, Debug, PartialEq)]
pub struct Trial {
    /// By generator.
    pub output_mw: Vec<f64>,
    /// By line, positive from its `from_bus`.
    pub flow_mw: Vec<f64>,
    /// Its prices.
    pub prices: Prices,
    /// What the hour would cost.
    pub costs: Costs,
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
