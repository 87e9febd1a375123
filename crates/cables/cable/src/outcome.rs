//! What a cable did in an interval, and the sums over many.

use ampstream_grid::Time;
use serde::{Deserialize, Serialize};

use crate::{PowerBasis, Strategy};

/// One interval of a cable, under every strategy.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Operation {
    /// The start of the interval.
    pub time: Time,
    /// The cable's index in the grid.
    pub cable: usize,
    /// The weakest basis of any farm's power.
    pub basis: PowerBasis,
    /// What the farms had on offer, as far as that is known.
    pub available_mw: f64,
    /// The temperature taken for the undisturbed soil.
    pub ambient_c: f64,
    /// The measured temperature less the modelled one, if a sensor corrected the model.
    pub correction_k: Option<f64>,
    /// The cap to hold the next interval to, under the strategy that the cable follows.
    pub next_cap_mw: Option<f64>,
    /// In the order of [`Strategy::ALL`].
    pub outcomes: [Outcome; 4],
    /// Each of [`Link::farms`](crate::Link::farms), under the strategy that the cable follows.
    pub farms: Vec<FarmExport>,
}

impl Operation {
    /// The outcome of one strategy.
    pub fn under(&self, strategy: Strategy) -> &Outcome {
        &self.outcomes[strategy as usize]
    }
}

/// One interval under one strategy.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    /// The strategy.
    pub strategy: Strategy,
    /// The cap that was in force, if any.
    pub cap_mw: Option<f64>,
    /// What entered the cable.
    pub export_mw: f64,
    /// What was on offer, and did not.
    pub curtailed_mw: f64,
    /// What the conductors turned into heat.
    pub loss_mw: f64,
    /// The current in each pole.
    pub amps: f64,
    /// The conductor at the end of the interval.
    pub conductor_c: f64,
    /// The metallic sheath then.
    pub sheath_c: f64,
    /// The drop across the insulation then.
    pub drop_k: f64,
    /// The conductor at its hottest within the interval.
    pub peak_conductor_c: f64,
    /// The drop at its greatest.
    pub peak_drop_k: f64,
    /// The strongest field in the insulation, at the end.
    pub field_kv_per_mm: f64,
    /// The share by which the weakest field lies below that.
    pub distortion: f64,
    /// The life used up, in hours at the conductor's limit.
    pub ageing_h: f64,
    /// The time spent over either limit.
    pub over_h: f64,
}

/// A farm's part in its cable's interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct FarmExport {
    /// The generator that it is.
    pub generator: Option<usize>,
    /// What it had on offer, if that is known.
    pub available_mw: Option<f64>,
    /// The most that it may give: its part of the cable's cap, and at most what is installed.
    pub cap_mw: f64,
}

/// The sums and extremes of one strategy's outcomes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Totals {
    /// The time covered.
    pub hours: f64,
    /// The energy that entered the cable.
    pub export_mwh: f64,
    /// The energy that was curtailed.
    pub curtailed_mwh: f64,
    /// The energy lost in the conductors.
    pub loss_mwh: f64,
    /// The time spent over either limit.
    pub over_h: f64,
    /// The life used up, in hours at the conductor's limit.
    pub ageing_h: f64,
    /// The hottest that the conductor was.
    pub peak_conductor_c: f64,
    /// The greatest drop across the insulation.
    pub peak_drop_k: f64,
    /// The strongest field in it.
    pub peak_field_kv_per_mm: f64,
    /// The greatest distortion of that field.
    pub peak_distortion: f64,
}

impl Totals {
    /// Counts an interval of `step_h`.
    pub fn add(&mut self, outcome: &Outcome, step_h: f64) {
        self.hours += step_h;
        self.export_mwh += outcome.export_mw * step_h;
        self.curtailed_mwh += outcome.curtailed_mw * step_h;
        self.loss_mwh += outcome.loss_mw * step_h;
        self.over_h += outcome.over_h;
        self.ageing_h += outcome.ageing_h;
        self.peak_conductor_c = self.peak_conductor_c.max(outcome.peak_conductor_c);
        self.peak_drop_k = self.peak_drop_k.max(outcome.peak_drop_k);
        self.peak_field_kv_per_mm = self.peak_field_kv_per_mm.max(outcome.field_kv_per_mm);
        self.peak_distortion = self.peak_distortion.max(outcome.distortion);
    }
}
