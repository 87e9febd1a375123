//! Whether a reading of the soil is believed. At a cable's depth, it changes only with the seasons.

use ampstream_grid::{HOUR_S, SensorFault, Time};
use serde::{Deserialize, Serialize};

/// The fastest that the soil changes, and the noise of a reading beyond that.
const FASTEST_K_PER_DAY: f64 = 0.5;
const NOISE_K: f64 = 0.8;
/// While it is not known, it is taken to warm as in spring, up to the cable's design ambient.
const WARMING_K_PER_DAY: f64 = 0.25;
/// A reading that has ever changed is stuck after this long.
const STUCK_DAYS: f64 = 3.0;
/// A sensor that has been silent for longer starts afresh.
const FORGOTTEN_DAYS: f64 = 7.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Soil {
    /// It follows the sound readings, as fast as soil can.
    trusted: (Time, f64),
    last: (Time, f64),
    changed: Option<Time>,
    /// Whether the readings have left `trusted`, and not come back.
    has_strayed: bool,
}

impl Soil {
    /// Takes a reading, and gives the temperature to assume, with any doubt of the reading.
    pub fn check(
        soil: &mut Option<Self>,
        reading @ (time, read_c): (Time, f64),
        design_c: f64,
    ) -> (f64, Option<SensorFault>) {
        let days = |since: Time| time.seconds_since(since) as f64 / (24 * HOUR_S) as f64;
        soil.take_if(|soil| days(soil.last.0) > FORGOTTEN_DAYS);
        let first = Self { trusted: reading, last: reading, changed: None, has_strayed: false };
        let soil = soil.get_or_insert(first);
        let can_follow = |(then, then_c): (Time, f64)| {
            (read_c - then_c).abs() <= NOISE_K + FASTEST_K_PER_DAY * days(then)
        };

        let (since, trusted_c) = soil.trusted;
        let warmest_c = (trusted_c + WARMING_K_PER_DAY * days(since)).min(design_c.max(trusted_c));
        // Time alone must not excuse a sensor that keeps reading low.
        let is_back = !can_follow(soil.last) || read_c >= warmest_c - NOISE_K;
        soil.has_strayed = !can_follow(soil.trusted) || soil.has_strayed && !is_back;
        soil.changed = (read_c != soil.last.1).then_some(time).or(soil.changed);
        soil.last = reading;

        let is_stuck = soil.changed.is_some_and(|changed| days(changed) > STUCK_DAYS);
        if soil.has_strayed || is_stuck {
            let fault = if is_stuck { SensorFault::Stuck } else { SensorFault::Spike };
            return (read_c.max(warmest_c), Some(fault));
        }
        let reach_k = FASTEST_K_PER_DAY * days(since).abs();
        soil.trusted = (time, read_c.clamp(trusted_c - reach_k, trusted_c + reach_k));
        (read_c, None)
    }
}
