//! Moves a cable's heat from one model of it to another.
//!
//! Any ladder stores the conductor's past loss, seen through lags from seconds to years. That
//! history does not depend on the ladder, so another can be filled from it.

use super::{Heat, Model, Network};

/// The conductor's loss, as it is seen through a first-order lag.
#[derive(Clone, Copy)]
pub(super) struct Lagged {
    pub lag_s: f64,
    pub w_per_m: f64,
}

impl Model {
    /// The heat that the same past currents would have left in this model, but no less at the
    /// conductor than there was in the `other`.
    pub(crate) fn take_over(&self, heat: &Heat, other: &Self) -> Heat {
        let (cable, before) = (&self.cable, &other.cable);
        let is_same_ladder =
            std::mem::discriminant(&self.network) == std::mem::discriminant(&other.network);
        if is_same_ladder && cable.design == before.design && cable.burial == before.burial {
            return heat.clone();
        }

        let mut history = other.history(heat);
        history.sort_by(|a, b| a.lag_s.total_cmp(&b.lag_s));
        let resistance = (cable.design.ohm_per_km_20_c / before.design.ohm_per_km_20_c).max(1.0);
        let loss = |lag_s| match (&other.network, around(&history, lag_s)) {
            (Network::Long(_), known) => resistance * interpolated(known, lag_s),
            // Four lags tell little of what lies between them, so the hotter side counts.
            (Network::FourNode(_), [a, b]) => resistance * a.w_per_m.max(b.w_per_m),
        };
        let missing_k = other.conductor_rise_k(heat) - self.conductor_rise_k(&self.filled(loss));
        let missing_w_per_m = missing_k.max(0.0) / self.conductor_rise_k(&self.filled(|_| 1.0));
        self.filled(|lag_s| loss(lag_s) + missing_w_per_m)
    }

    fn history(&self, Heat(state): &Heat) -> Vec<Lagged> {
        match &self.network {
            Network::Long(long) => long.history(state),
            Network::FourNode(four) => four.history(state),
        }
    }

    /// The heat behind a loss in W/m for each lag in seconds.
    fn filled(&self, loss: impl Fn(f64) -> f64) -> Heat {
        Heat(match &self.network {
            Network::Long(long) => long.filled(loss),
            Network::FourNode(four) => four.filled(loss),
        })
    }

    fn conductor_rise_k(&self, Heat(state): &Heat) -> f64 {
        match &self.network {
            Network::Long(long) => long.conductor_rise_k(state),
            Network::FourNode(_) => state[0],
        }
    }
}

/// The entries of a history on either side of a lag. Beyond its ends, both are the same.
fn around(history: &[Lagged], lag_s: f64) -> [Lagged; 2] {
    let next = history.partition_point(|known| known.lag_s < lag_s);
    [next.saturating_sub(1), next.min(history.len() - 1)].map(|place| history[place])
}

/// Linear in the logarithm of the lag.
fn interpolated([a, b]: [Lagged; 2], lag_s: f64) -> f64 {
    let share = if a.lag_s < b.lag_s { (lag_s / a.lag_s).log(b.lag_s / a.lag_s) } else { 0.0 };
    a.w_per_m + share * (b.w_per_m - a.w_per_m)
}

#[cfg(test)]
mod tests {
    use ampstream_grid::Cable;

    use super::*;
    use crate::{Ladder, catalogue};

    /// A month at 1300 A, and then the last current for a day.
    fn heated(model: &Model, last_amps: f64) -> Heat {
        let mut heat = model.cold();
        for hour in 0..31 * 24 {
            model.advance(&mut heat, if hour < 30 * 24 { 1300.0 } else { last_amps }, 20.0);
        }
        heat
    }

    /// How far a week at 1500 A runs from where the new model would be, had it always been used.
    fn errors_k(before: &Model, now: &Model, last_amps: f64) -> (f64, f64) {
        let mut moved = now.take_over(&heated(before, last_amps), before);
        let mut native = heated(now, last_amps);
        let conductor_c = |heat: &mut Heat| now.advance(heat, 1500.0, 20.0).conductor_c;
        let errors = (0..168).map(|_| conductor_c(&mut moved) - conductor_c(&mut native));
        errors.fold((f64::MAX, f64::MIN), |(low, high), k| (low.min(k), high.max(k)))
    }

    fn model(ladder: Ladder, edit: impl Fn(&mut Cable)) -> Model {
        let mut cable = catalogue::named("dc320-al").unwrap();
        edit(&mut cable);
        Model::new(&cable, ladder, 3600.0)
    }

    #[test]
    fn another_limit_leaves_the_heat_as_it_is() {
        let before = model(Ladder::Long, |_| {});
        let heat = heated(&before, 900.0);
        let now = model(Ladder::Long, |cable| cable.max_conductor_c = 60.0);
        assert_eq!(now.take_over(&heat, &before), heat);
    }

    #[test]
    fn a_deeper_burial_is_as_warm_as_if_it_had_always_been_known() {
        let deeper = model(Ladder::Long, |cable| cable.burial.depth_m = 2.5);
        for last_amps in [0.0, 1300.0, 1800.0] {
            let (low, high) = errors_k(&model(Ladder::Long, |_| {}), &deeper, last_amps);
            assert!(-0.5 < low && high < 1.0, "{low} to {high} K after {last_amps} A");
        }
    }

    #[test]
    fn the_heat_passes_between_the_ladders() {
        let [long, four] = [Ladder::Long, Ladder::FourNode].map(|ladder| model(ladder, |_| {}));
        for (before, now) in [(&long, &four), (&four, &long)] {
            for last_amps in [0.0, 1300.0, 1800.0] {
                let heat = heated(before, last_amps);
                let rise_k = now.conductor_rise_k(&now.take_over(&heat, before));
                assert!(rise_k >= before.conductor_rise_k(&heat) - 1e-9);
                let (low, high) = errors_k(before, now, last_amps);
                assert!(-0.5 < low && high < 10.0, "{low} to {high} K after {last_amps} A");
            }
        }
    }
}
