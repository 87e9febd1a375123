//! The thermal history of a cable under one strategy, and its correction by sensors.
//!
//! A sensor does not tell where the model's error lies, so each error is put where it is safest.
//! Missing heat becomes a bias that lingers for days. Surplus heat comes off that bias first and
//! then off the stored heat, gradually and on the word of two, so that no false sensor frees any.

use std::array;

use ampstream_grid::CableSensors;
use serde::{Deserialize, Serialize};

use crate::{Heat, Model, Temperatures};

/// The time constant with which a bias decays when no reading renews it.
const BIAS_MEMORY_H: f64 = 168.0;
/// The time constant with which readings below the model are believed.
const COOLING_TRUST_H: f64 = 3.0;
/// A correction changes the loss too, so it takes a few passes to meet a reading.
const PASSES: usize = 3;
/// A reading that shows this much less heat than all the other evidence is left out.
const TOLERANCE_K: f64 = 5.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Track {
    pub heat: Heat,
    /// What sensors have shown to be missing from every temperature. It is never negative.
    pub bias_k: f64,
    /// How the last step ended.
    pub last: Option<End>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct End {
    pub conductor_c: f64,
    pub sheath_c: f64,
    pub drop_k: f64,
}

impl Track {
    pub fn new(heat: Heat) -> Self {
        Self { heat, bias_k: 0.0, last: None }
    }

    pub fn advance(&mut self, model: &Model, amps: f64, ambient_c: f64) -> Temperatures {
        let step = model.advance(&mut self.heat, amps, ambient_c + self.bias_k);
        let Temperatures { conductor_c, sheath_c, drop_k, .. } = step;
        self.last = Some(End { conductor_c, sheath_c, drop_k });
        step
    }

    /// Lets the bias decay by one step.
    pub fn forget(&mut self, model: &Model) {
        self.bias_k *= (-model.step_h() / BIAS_MEMORY_H).exp();
    }

    /// Mends the state before a step so that the step ends nearer to the readings. Of two, the one
    /// that shows more heat counts, and stored heat is given up only if both show less and the
    /// `is_soil_sound`. A reading may be from any moment of the step, so it shows less heat only by
    /// as much as it lies below both of the step's ends.
    pub fn correct(
        &mut self,
        model: &Model,
        amps: f64,
        ambient_c: f64,
        sensors: &CableSensors,
        is_soil_sound: bool,
    ) -> Correction {
        let read = [sensors.conductor_c, sensors.sheath_c];
        if read == [None; 2] {
            return Correction::default();
        }
        let ends = |track: &Self| {
            let step = track.clone().advance(model, amps, ambient_c);
            [step.conductor_c, step.sheath_c]
        };
        let end_c = ends(self);
        let start_c = self.last.map_or(end_c, |last| [last.conductor_c, last.sheath_c]);
        let shown_c: [_; 2] = array::from_fn(|at| {
            let read_c = read[at].filter(|&read_c| read_c >= ambient_c)?;
            Some(read_c.max((read_c + end_c[at] - start_c[at]).min(end_c[at])))
        });
        let error_and_rise_k = |track: &Self| {
            (shown_c.into_iter().zip(ends(track)))
                .filter_map(|(shown_c, c)| Some((shown_c? - c, c - ambient_c - track.bias_k)))
                .max_by(|a, b| a.0.total_cmp(&b.0))
        };

        let may_cool = is_soil_sound && shown_c.iter().all(Option::is_some);
        let error_k = error_and_rise_k(self).map(|(error_k, _)| error_k);
        let error_k = error_k.filter(|&error_k| may_cool || error_k >= -TOLERANCE_K);
        let least_error_k = error_k.unwrap_or(0.0).min(0.0) - TOLERANCE_K;
        let too_cold_c = array::from_fn(|at| {
            read[at].filter(|&read_c| shown_c[at].unwrap_or(read_c) - end_c[at] < least_error_k)
        });
        if let Some(first_k) = error_k {
            let doubted_k = first_k.min(0.0) * (-model.step_h() / COOLING_TRUST_H).exp();
            for _ in 0..PASSES {
                let Some((error_k, rise_k)) = error_and_rise_k(self) else { break };
                let bias_k = self.bias_k + error_k - doubted_k;
                self.bias_k = bias_k.max(0.0);
                if may_cool && bias_k < 0.0 && rise_k > 0.0 {
                    self.heat.scale((1.0 + bias_k / rise_k).max(0.0));
                }
            }
        }
        Correction { error_k, too_cold_c }
    }
}

/// What the temperature sensors showed of a step.
#[derive(Default)]
pub(crate) struct Correction {
    /// The error that it would have had, if any reading was believed.
    pub error_k: Option<f64>,
    /// The readings of the conductor and of the sheath, if they were too cold for that.
    pub too_cold_c: [Option<f64>; 2],
}
