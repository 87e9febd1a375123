//! The metrics of a group of forecasts.

use serde::Serialize;

use crate::{Excursions, Level};

/// The metrics of a group of forecasts. Sizes are in percent of each line's static rating, unless
/// they say otherwise.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Scores {
    /// How many times a forecast was held against the rating of a line in an interval.
    pub pairs: u64,
    /// The mean pinball loss over the [scored](crate::Levels::scored) levels.
    pub quantile_score_percent: f64,
    /// For each quantile, lowest first.
    pub quantiles: Vec<QuantileScores>,
    /// For each central interval, widest first.
    pub intervals: Vec<IntervalScores>,
}

/// The metrics of one quantile.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct QuantileScores {
    /// Which it is.
    pub quantile: Level,
    /// How often it lay above the rating.
    pub exceedance_percent: f64,
    /// Its exceedance as a share of its level.
    pub pit_percent: f64,
    /// Its mean pinball loss.
    pub pinball_loss_percent: f64,
    /// Its mean distance below the forecast median, as a share of the distance from the 0.5 %
    /// quantile of the line's ratings to their median. Only quantiles below a median have one.
    pub normalised_width_percent: Option<f64>,
    /// The median of forecast ÷ rating, to a tenth of a percent, if it is below 400 %.
    pub median_forecast_ratio_percent: Option<f64>,
    /// None if no two forecasts of a line are for consecutive times.
    pub excursions: Option<Excursions>,
}

/// The metrics of the interval between two quantiles that lie evenly about the median.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct IntervalScores {
    /// How often it is meant to hold the rating.
    pub nominal_percent: f64,
    /// How often it did, bounds included.
    pub coverage_percent: f64,
    /// The average coverage error: the distance between those two.
    pub ace_percent: f64,
    /// Its mean width.
    pub pinaw_percent: f64,
    /// The interval score, which is negative, and better when nearer to zero.
    pub interval_score_percent: f64,
}
