//! The highest current that stays within a cable's limits.

use super::loss::Loss;
use super::{Heat, Model};

/// How close below its limit a rating must bring the cable.
const TOLERANCE_K: f64 = 1e-4;
const MOST_TRIALS: usize = 60;

impl Model {
    /// The current that may flow for ever, and stay `margin_k` short of both limits.
    pub fn steady_amps(&self, ambient_c: f64, margin_k: f64) -> f64 {
        let total = self.section.total_k_m_per_w();
        let by_conductor = (self.cable.max_conductor_c - margin_k - ambient_c) / total;
        let by_drop = (self.cable.max_drop_k - margin_k) / self.section.insulation.k_m_per_w();
        let w_per_m = by_conductor.min(by_drop).max(0.0);
        (w_per_m / Loss::new(&self.cable.design, 1.0, ambient_c).w_per_m(w_per_m * total)).sqrt()
    }

    /// The highest constant current up to `most_amps` that stays `margin_k` short of both limits
    /// throughout the next `hours`. It is zero if none does.
    pub(crate) fn safe_amps(
        &self,
        heat: &Heat,
        ambient_c: f64,
        hours: u32,
        margin_k: f64,
        most_amps: f64,
    ) -> f64 {
        let steps = (f64::from(hours) / self.step_h()).round() as u32;
        let mut trial = heat.clone();
        // Heat is nearly linear in the square of the current, so the search is in that.
        let excess_k = |amps_squared: f64| {
            trial.0.copy_from_slice(&heat.0);
            let steps =
                (0..steps).map(|_| self.advance(&mut trial, amps_squared.sqrt(), ambient_c));
            steps.map(|step| self.excess_k(&step)).fold(f64::MIN, f64::max) + margin_k
        };
        last_not_positive(excess_k, most_amps * most_amps).sqrt()
    }
}

/// How far from 0 towards `most` a rising function stays at or below zero, by the Illinois rule.
/// The answer is always on the safe side of the root.
fn last_not_positive(mut f: impl FnMut(f64) -> f64, most: f64) -> f64 {
    let (mut high, mut f_high) = (most, f(most));
    if f_high <= 0.0 {
        return most;
    }
    let (mut low, mut f_low) = (0.0, f(0.0));
    if f_low >= 0.0 {
        return 0.0;
    }
    let mut was_safe = None;
    for _ in 0..MOST_TRIALS {
        let x = low + (high - low) * f_low / (f_low - f_high);
        let f_x = f(x);
        let is_safe = f_x <= 0.0;
        let weight = if was_safe.replace(is_safe) == Some(is_safe) { 0.5 } else { 1.0 };
        match is_safe {
            true if f_x > -TOLERANCE_K => return x,
            true => (low, f_low, f_high) = (x, f_x, weight * f_high),
            false => (high, f_high, f_low) = (x, f_x, weight * f_low),
        }
    }
    low
}
