//! The plausibility checks that the descriptions of the series choose from.

use std::ops::RangeInclusive;

use crate::description::Checked;

pub(crate) const AIR_TEMP_C: RangeInclusive<f64> = -90.0..=60.0;
pub(crate) const WIND_SPEED_MS: RangeInclusive<f64> = 0.0..=115.0;
pub(crate) const WIND_FROM_DEG: RangeInclusive<f64> = 0.0..=360.0;
pub(crate) const SOLAR_WM2: RangeInclusive<f64> = 0.0..=2000.0;

/// What loggers and archives write where they have no reading.
pub(crate) const SENTINELS: [f64; 8] =
    [-99_999.0, -9999.0, -999.9, -999.0, 999.0, 999.9, 9999.0, 99_999.0];
/// How far below zero a pyranometer may read at night.
const NIGHT_OFFSET_WM2: f64 = 50.0;
/// The share of its capacity that a plant may draw while it stands still.
const IDLE_DRAW: f64 = 0.05;
/// How many times its static rating or its capacity an asset's reading may be.
const GREATEST_MULTIPLE: f64 = 20.0;
const GREATEST_LOAD_MW: f64 = 1e6;
const KELVIN_HINT: &str = ": is it in kelvin, not °C?";

pub(crate) fn sentinel(value: f64) -> String {
    format!("{value} looks like a code for a missing reading: leave it empty instead")
}

pub(crate) fn within(range: RangeInclusive<f64>, value: f64) -> Checked {
    if range.contains(&value) {
        return Ok(value);
    }
    Err(format!("{value:?} is outside {} to {}", range.start(), range.end()))
}

/// A temperature within a range, with a hint if it would be so in kelvin.
pub(crate) fn celsius(range: RangeInclusive<f64>, value: f64) -> Checked {
    let hint = if range.contains(&(value - 273.15)) { KELVIN_HINT } else { "" };
    within(range, value).map_err(|cause| cause + hint)
}

pub(crate) fn air_temp_c(value: f64) -> Checked {
    within(AIR_TEMP_C, value).map_err(|cause| match value {
        183.0..=334.0 => cause + KELVIN_HINT,
        60.0..=140.0 => cause + ": is it in °F, not °C?",
        _ => cause,
    })
}

pub(crate) fn solar_wm2(wm2: f64) -> Checked {
    if (-NIGHT_OFFSET_WM2..0.0).contains(&wm2) { Ok(0.0) } else { within(SOLAR_WM2, wm2) }
}

pub(crate) fn in_service(value: f64) -> Checked {
    if value == 0.0 || value == 1.0 {
        return Ok(value);
    }
    Err(format!("{value} is neither 1, in service, nor 0, out of it"))
}

pub(crate) fn rating(static_mva: f64, mva: f64) -> Checked {
    if mva < 0.0 {
        Err(format!("a rating of {mva:?} MVA is negative"))
    } else if mva > GREATEST_MULTIPLE * static_mva {
        Err(format!(
            "{mva:?} MVA is over {GREATEST_MULTIPLE} times the static {static_mva} MVA: \
             is it in another unit?"
        ))
    } else if mva > 1000.0 && SENTINELS.contains(&mva) {
        Err(sentinel(mva))
    } else {
        Ok(mva)
    }
}

pub(crate) fn load(mw: f64) -> Checked {
    if mw.abs() > GREATEST_LOAD_MW {
        Err(format!("{mw:?} MW is beyond any bus's load: is it in another unit?"))
    } else if mw < 0.0 && SENTINELS.contains(&mw) {
        Err(sentinel(mw))
    } else {
        Ok(mw)
    }
}

/// Its sign says only which way the power flows.
pub(crate) fn phase_amps(amps: f64) -> Checked {
    if amps < 0.0 && SENTINELS.contains(&amps) {
        return Err(sentinel(amps));
    }
    within(-9000.0..=9000.0, amps).map(f64::abs)
}

pub(crate) fn output(pmax_mw: f64, mw: f64) -> Checked {
    if mw < -(IDLE_DRAW * pmax_mw).max(1.0) {
        Err(format!("an output of {mw:?} MW is further below zero than an idle plant draws"))
    } else if mw > GREATEST_MULTIPLE * pmax_mw.max(1.0) {
        Err(format!(
            "{mw:?} MW is over {GREATEST_MULTIPLE} times the capacity of {pmax_mw} MW: \
             is it in another unit?"
        ))
    } else if mw > pmax_mw && SENTINELS.contains(&mw) {
        Err(sentinel(mw))
    } else {
        Ok(mw.max(0.0))
    }
}
