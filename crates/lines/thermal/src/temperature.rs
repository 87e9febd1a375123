//! How hot a wire runs under a current, in the steady state and over time.

use std::array;

use crate::balance::{Conditions, Wire};

/// Aluminium melts at 660 °C, so nothing hotter needs telling apart.
const HOTTEST_C: f64 = 660.0;
/// The longest step of the integration.
const STEP_S: f64 = 30.0;
/// A wire that warms more slowly than this is within a few millikelvin of its steady state.
const SETTLED_K_S: f64 = 1e-6;
/// The way to the limit is cut into so many stretches, over each of which the balance is linear.
const STRETCHES: usize = 8;

impl Wire {
    /// The temperature at which a current holds it, up to 660 °C.
    pub fn steady_temp_c(&self, amps: f64, conditions: &Conditions) -> f64 {
        bisect(conditions.air_temp_c, HOTTEST_C, |temp_c| {
            self.warming_k_s(temp_c, amps, conditions) > 0.0
        })
    }

    /// Its temperature after carrying a current for a time, from `temp_c`.
    pub(crate) fn transient_temp_c(
        &self,
        mut temp_c: f64,
        amps: f64,
        seconds: f64,
        conditions: &Conditions,
    ) -> f64 {
        let steps = (seconds / STEP_S).ceil();
        for _ in 0..steps as u32 {
            // Each step solves the linearised balance exactly, so it is stable in any wind.
            let warming = self.warming_k_s(temp_c, amps, conditions);
            if warming.abs() < SETTLED_K_S {
                break;
            }
            let per_s = (self.warming_k_s(temp_c + 0.1, amps, conditions) - warming) / 0.1;
            let growth = per_s * seconds / steps;
            let bend = if growth.abs() < 1e-9 { 1.0 } else { growth.exp_m1() / growth };
            temp_c = (temp_c + warming * seconds / steps * bend).min(HOTTEST_C);
        }
        temp_c
    }

    /// The current that takes it from `temp_c` to `limit_c` in a time, and at least the steady one.
    pub(crate) fn emergency_amps(
        &self,
        temp_c: f64,
        limit_c: f64,
        seconds: f64,
        conditions: &Conditions,
    ) -> f64 {
        let steady_amps = self.heat_balance(limit_c, conditions).steady_amps();
        if temp_c >= limit_c || steady_amps == 0.0 {
            return steady_amps;
        }
        let stretch_k = (limit_c - temp_c) / STRETCHES as f64;
        let nodes: [_; STRETCHES + 1] = array::from_fn(|node| {
            let at_c = temp_c + stretch_k * node as f64;
            (self.heat_balance(at_c, conditions), self.conductor.heat_capacity_j_mk(at_c))
        });
        let seconds_to_limit = |amps: f64| -> f64 {
            let warming = nodes.map(|(balance, capacity)| {
                (amps * amps * balance.resistance_ohm_per_m - balance.net_loss_wm()) / capacity
            });
            warming.windows(2).map(|ends| stretch_k / logarithmic_mean(ends[0], ends[1])).sum()
        };
        // With no cooling beyond the steady state's, this much would do it in the time.
        let (coolest, (_, capacity)) = (nodes[0].0, nodes[STRETCHES]);
        let heat_wm = nodes[STRETCHES].0.net_loss_wm() + capacity * (limit_c - temp_c) / seconds;
        bisect(steady_amps, (heat_wm / coolest.resistance_ohm_per_m).sqrt(), |amps| {
            seconds_to_limit(amps) > seconds
        })
    }

    pub(crate) fn warming_k_s(&self, temp_c: f64, amps: f64, conditions: &Conditions) -> f64 {
        let balance = self.heat_balance(temp_c, conditions);
        (amps * amps * balance.resistance_ohm_per_m - balance.net_loss_wm())
            / self.conductor.heat_capacity_j_mk(temp_c)
    }
}

/// The mean speed over a distance along which it changes linearly, and 0 if it stops on the way.
fn logarithmic_mean(a: f64, b: f64) -> f64 {
    match a.min(b) {
        ..=0.0 => 0.0,
        least if (a - b).abs() < 1e-9 * least => least,
        _ => (a - b) / (a / b).ln(),
    }
}

/// The highest value in a range that is `too_low`, from below.
pub(crate) fn bisect(mut low: f64, mut high: f64, too_low: impl Fn(f64) -> bool) -> f64 {
    while high - low > 1e-3 {
        let middle = (low + high) / 2.0;
        *(if too_low(middle) { &mut low } else { &mut high }) = middle;
    }
    low
}
