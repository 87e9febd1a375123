//! Demand through the day, the week and the weather.

use crate::region::Hour;

/// No bus ever draws more than this, over its mean load.
pub(crate) const PEAK: f64 = 1.4;

/// Demand over its mean: high by day and into the evening, and in heat or cold.
pub(crate) fn level(hour: &Hour, air_temp_c: f64) -> f64 {
    let evening = (-((hour.clock_h - 19.5) / 2.0).powi(2)).exp();
    let routine = 0.96 + 0.14 * hour.daily(15.0) + 0.08 * evening;
    let week = if hour.weekend { 0.93 } else { 1.0 };
    routine * week * (1.0 + 0.006 * (air_temp_c - 17.0).abs())
}
