//! The margins that were chosen, and the reasons for them.

use ampstream_grid::{Injections, Time};
use serde::{Deserialize, Serialize};

/// An hour to be scheduled, with its load hedged.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct HedgedHour {
    /// The load and renewables to plan with.
    pub injections: Injections,
    /// How they differ from what was expected.
    pub load: Vec<LoadMargin>,
}

/// The margins behind one schedule.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Margins {
    /// The hours of that schedule.
    pub hours: Vec<HourMargins>,
}

/// The margins of one scheduled hour.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct HourMargins {
    /// The start of the hour.
    pub time: Time,
    /// By line.
    pub lines: Vec<LineMargin>,
    /// One for each island that expects any load.
    pub load: Vec<LoadMargin>,
}

/// The limit of one line in one hour.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct LineMargin {
    /// The chance that the rating falls below the limit. Without a forecast there is none, and the
    /// limit is the static rating.
    pub quantile: Option<f64>,
    /// What the schedule may load the line with.
    pub limit_mva: f64,
    /// The gain: what one more MW of limit saved in the trial that decided the quantile. Zero if
    /// the line never bound, or the settings leave no choice.
    pub congestion_price_per_mwh: f64,
    /// The loss: what taking that MW back in real time costs, beyond giving up the gain.
    pub redispatch_cost_per_mwh: f64,
}

/// The margin on the net load of one island in one hour.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct LoadMargin {
    /// The island's first bus.
    pub bus: usize,
    /// The chance that net load stays below the plan. There is none while too few errors are
    /// known, or with the hedge switched off.
    pub quantile: Option<f64>,
    /// Planned less expected net load, which is load less renewable output on offer.
    pub added_mw: f64,
}
