//! Whether one station's latest readings are as they usually are.

use ampstream_grid::{Quantity, SensorFault, Time, Weather};
use serde::{Deserialize, Serialize};

use super::sensor::{Moments, Sensor};

/// A value is stuck once so many repeats are less likely than this.
const UNLIKELY: f64 = 1e-3;
/// The same for a vane, and for a wind that its neighbours bear out, which may be steady for long.
const VERY_UNLIKELY: f64 = 1e-5;
/// An anemometer and a vane may rest below this speed.
const CALM_MS: f64 = 1.0;
/// A wind above this speed is a code, unless its neighbours or its past come near it.
const HURRICANE_MS: f64 = 45.0;
/// Wind drifts once it has been this many standard deviations too high, summed over hours, beyond
/// an allowance in each. The sum has a ceiling, so that a mended station is soon believed.
const DRIFT: f64 = 4.0;
const DRIFT_ALLOWANCE: f64 = 1.3;
const DRIFT_CEILING: f64 = 8.0;
/// A wind has been in the wrong unit all along if its mean is above the first, and above the second
/// times its neighbours'.
const WRONG_UNIT: (f64, f64) = (9.0, 2.3);

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Watch {
    air: Sensor,
    wind: Sensor,
    vane: Sensor,
    sun: Sensor,
    drift: f64,
    /// Of its wind and of its neighbours', believed or not.
    winds_ms: [Moments; 2],
}

/// What a station's readings are held against.
pub(super) struct Context {
    pub time: Time,
    pub step_h: f64,
    /// The medians of its neighbours.
    pub air_c: Option<f64>,
    pub wind_ms: Option<f64>,
    pub is_sun_high: bool,
}

impl Watch {
    /// Takes an interval's weather, and gives each reading in doubt.
    pub(super) fn check(
        &mut self,
        weather: &Weather,
        around: &Context,
    ) -> impl Iterator<Item = (Quantity, f64, SensorFault)> + use<> {
        let air = weather
            .air_temp_c
            .and_then(|c| Some((Quantity::AirTempC, c, self.check_air(c, around)?)));
        let is_frozen = air.is_some_and(|(.., fault)| fault == SensorFault::Stuck);
        let wind = weather.wind_speed_ms.and_then(|ms| {
            Some((Quantity::WindSpeedMs, ms, self.check_wind(ms, around, is_frozen)?))
        });
        let stuck = |sensor: &mut Sensor, quantity, value: Option<f64>, least_chance| {
            let chance = sensor.repeat_chance(around.time, around.step_h, value?, None);
            (chance < least_chance).then_some((quantity, value?, SensorFault::Stuck))
        };
        let blows = weather.wind_speed_ms.is_some_and(|ms| ms > CALM_MS);
        let from_deg = weather.wind_from_deg.filter(|_| blows);
        let solar_wm2 = weather.solar_wm2.filter(|_| around.is_sun_high);
        let vane = stuck(&mut self.vane, Quantity::WindFromDeg, from_deg, VERY_UNLIKELY);
        let sun = stuck(&mut self.sun, Quantity::SolarWm2, solar_wm2, UNLIKELY);
        [air, wind, vane, sun].into_iter().flatten()
    }

    fn check_air(&mut self, c: f64, around: &Context) -> Option<SensorFault> {
        let &Context { time, step_h, air_c: around_c, .. } = around;
        let is_stuck = self.air.repeat_chance(time, step_h, c, around_c) < UNLIKELY;
        let offset_k = around_c.map(|around_c| c - around_c);
        // Air that reads too hot lowers a rating, and so is doubted later.
        let is_spike = match offset_k.and_then(|offset_k| self.air.offset.deviation(offset_k)) {
            Some((k, sd_k)) => k < -(5.0 * sd_k).max(7.0) || k > (8.0 * sd_k).max(15.0),
            None => around_c.or(self.air.recent(time)).is_some_and(|other_c| c < other_c - 20.0),
        };
        self.air.learn(time, step_h, c, offset_k, is_spike || is_stuck);
        is_spike.then_some(SensorFault::Spike).or(is_stuck.then_some(SensorFault::Stuck))
    }

    /// A feed `is_frozen` if its air temperature is stuck.
    fn check_wind(&mut self, ms: f64, around: &Context, is_frozen: bool) -> Option<SensorFault> {
        let &Context { time, step_h, wind_ms: around_ms, .. } = around;
        let offset = around_ms.map(|around_ms| ((ms + 1.0) / (around_ms + 1.0)).ln());
        let deviation = offset.and_then(|offset| self.wind.offset.deviation(offset));
        let score = deviation.map(|(above, sd)| above / sd.max(0.1));

        let least_chance = match score {
            _ if is_frozen => 1.0,
            Some(..0.5) => VERY_UNLIKELY,
            _ => UNLIKELY,
        };
        let is_stuck = self.wind.repeat_chance(time, step_h, ms, around_ms) < least_chance;

        let before_ms = self.wind.recent(time);
        let is_spike = match score.zip(around_ms) {
            Some((score, around_ms)) => {
                let has_leapt = before_ms.is_none_or(|before_ms| ms > before_ms + 8.0);
                score > 3.5 && ms > around_ms + 4.0
                    || has_leapt && score > 1.5 && ms > around_ms + 10.0
            }
            None => {
                ms > around_ms.or(before_ms).map_or(HURRICANE_MS, |other_ms| 3.0 * other_ms + 15.0)
            }
        };

        let gain = score.map_or(-DRIFT_ALLOWANCE, |score| score - DRIFT_ALLOWANCE);
        self.drift = (self.drift + step_h * gain).clamp(0.0, DRIFT_CEILING);
        let is_in_wrong_unit = around_ms.is_some_and(|it| self.is_in_wrong_unit(step_h, ms, it));

        let faults = [
            (is_spike, SensorFault::Spike),
            (is_stuck, SensorFault::Stuck),
            (self.drift > DRIFT || is_in_wrong_unit, SensorFault::Drift),
        ];
        let fault = faults.into_iter().find(|&(holds, _)| holds && ms > CALM_MS);
        self.wind.learn(time, step_h, ms, offset, fault.is_some());
        fault.map(|(_, fault)| fault)
    }

    fn is_in_wrong_unit(&mut self, step_h: f64, ms: f64, around_ms: f64) -> bool {
        let [own, around] = &mut self.winds_ms;
        own.add(ms, step_h);
        around.add(around_ms, step_h);
        let (least_ms, ratio) = WRONG_UNIT;
        let is_too_high = |(own, around): (f64, f64)| own > least_ms.max(ratio * around);
        // A mended station is believed at once, though its mean takes weeks to follow.
        own.mean().zip(around.mean()).is_some_and(is_too_high) && ms > ratio.sqrt() * around_ms
    }
}
