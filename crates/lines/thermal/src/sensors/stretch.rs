//! The cooling that a conductor's temperature shows, between two readings of it.

use ampstream_grid::{Time, TimeRange};
use serde::{Deserialize, Serialize};

use crate::balance::{Conditions, Wind};
use crate::scene::Span;
use crate::temperature::bisect;

/// A current that has not been read again is believed for this long.
const CURRENT_HOLDS_S: i64 = 900;
/// Below this share of the static rating, the current hardly warms the conductor.
const LEAST_LOAD: f64 = 0.25;
/// No storm takes this much from a conductor for each kelvin that it is warmer than the air.
const GREATEST_COOLING_W_MK: f64 = 50.0;

/// From one reading of the temperature to a later one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Stretch {
    start_c: f64,
    end_c: f64,
    /// The seconds from each reading of the current to the next, and the two readings.
    steps: Vec<(f64, [f64; 2])>,
}

/// One view of all that a sensor leaves open.
#[derive(Clone, Copy)]
pub(super) struct Scenario {
    pub weather: Conditions,
    /// By how much the last temperature was read too low.
    pub unread_k: f64,
    /// The current between two readings of it.
    pub amps: fn(f64, f64) -> f64,
}

impl Stretch {
    /// There is none unless the current is known throughout.
    pub fn new(
        (start, start_c): (Time, f64),
        (end, end_c): (Time, f64),
        amps: &[(Time, f64)],
    ) -> Option<Self> {
        let first = amps.partition_point(|&(time, _)| time <= start).checked_sub(1)?;
        let step = |at: usize| {
            let (time, before) = amps[at];
            let held = (time.plus_s(CURRENT_HOLDS_S) >= end).then_some((end, before));
            let (until, after) = amps.get(at + 1).copied().or(held)?;
            let step = TimeRange { start: time.max(start), end: until.min(end) };
            Some((step.end.seconds_since(step.start) as f64, [before, after]))
        };
        let steps = (first..amps.partition_point(|&(time, _)| time < end)).map(step);
        Some(Self { start_c, end_c, steps: steps.collect::<Option<_>>()? })
    }

    /// Whether its last current is high enough for the temperature to show the cooling.
    pub fn is_telling(&self, span: &Span) -> bool {
        let last_amps = self.steps.last().map_or(0.0, |&(_, [_, amps])| amps);
        last_amps >= LEAST_LOAD * span.amps(&span.assumed)
    }

    /// The current that would hold the conductor at its limit, in the cooling that it had.
    pub fn rating_amps(&self, span: &Span, scenario: Scenario) -> f64 {
        let still =
            Conditions { wind: Wind { speed_ms: 0.0, sin_attack: 0.0 }, ..scenario.weather };
        let end_c = (self.end_c + scenario.unread_k).max(still.air_temp_c + 0.1);
        let [now, hot] = [end_c, span.max_temp_c].map(|c| span.wire.heat_balance(c, &still));
        let (rise_k, limit_k) = (end_c - still.air_temp_c, span.max_temp_c - still.air_temp_c);

        // About the last reading the balance is linear, so that each step has an exact solution.
        let capacity_j_mk = span.wire.conductor.heat_capacity_j_mk(end_c);
        let ohm_per_mk = span.wire.heat_balance(end_c + 1.0, &still).resistance_ohm_per_m
            - now.resistance_ohm_per_m;
        let ends_hotter = |cooling_w_mk: f64| {
            let step = |off_k: f64, &(seconds, [before, after]): &(f64, [f64; 2])| {
                let squared = (scenario.amps)(before, after).powi(2);
                let net_wm =
                    squared * now.resistance_ohm_per_m + now.solar_gain_wm - cooling_w_mk * rise_k;
                let decay = (cooling_w_mk - squared * ohm_per_mk) * seconds / capacity_j_mk;
                let bend = if decay.abs() < 1e-9 { 1.0 } else { -(-decay).exp_m1() / decay };
                off_k * (1.0 - decay * bend) + net_wm * seconds / capacity_j_mk * bend
            };
            self.steps.iter().fold(self.start_c - end_c, step) > 0.0
        };
        let loss_wm = rise_k * bisect(0.0, GREATEST_COOLING_W_MK, ends_hotter);

        // Forced convection grows in step with the temperature, and the rest as in still air.
        let forced_wm = (loss_wm - now.radiative_loss_wm) * limit_k / rise_k;
        let share = (loss_wm / (now.convective_loss_wm + now.radiative_loss_wm)).min(1.0);
        let at_limit_wm = share * (forced_wm.max(hot.convective_loss_wm) + hot.radiative_loss_wm);
        ((at_limit_wm - hot.solar_gain_wm).max(0.0) / hot.resistance_ohm_per_m).sqrt()
    }
}
