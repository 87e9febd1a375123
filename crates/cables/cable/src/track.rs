//! The thermal history of a cable under one strategy, and its correction by sensors.
//!
//! A sensor does not tell where the model's error lies, so each error is put where it is safest.
//! Missing heat becomes a bias that lingers for days. Surplus heat comes off that bias first and
//! then off the stored heat, and only gradually, so that one false reading frees little.

use ampstream_grid::CableSensors;
use serde::{Deserialize, Serialize};

use crate::{Heat, Model, Temperatures};

/// The time constant with which a bias decays when no reading renews it.
const BIAS_MEMORY_H: f64 = 168.0;
/// The time constant with which readings below the model are believed.
const COOLING_TRUST_H: f64 = 3.0;
/// A correction changes the loss too, so it takes a few passes to meet a reading.
const PASSES: usize = 3;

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

    /// Mends the state before a step so that the step ends nearer to the readings, and gives the
    /// error that it would have had. Of two readings, the one that shows more heat counts.
    /// One below ambient is taken for a dead sensor. A reading may be from any moment of the step,
    /// so it shows less heat only by as much as it lies below both of the step's ends.
    pub fn correct(
        &mut self,
        model: &Model,
        amps: f64,
        ambient_c: f64,
        sensors: &CableSensors,
    ) -> Option<f64> {
        let believed = |reading: Option<f64>| reading.filter(|&c| c >= ambient_c);
        let (conductor_c, sheath_c) = (believed(sensors.conductor_c), believed(sensors.sheath_c));
        conductor_c.or(sheath_c)?;
        let end = self.clone().advance(model, amps, ambient_c);
        let at_end = |read_c: f64, start_c: Option<f64>, end_c: f64| {
            let warming_k = start_c.map_or(0.0, |start_c| end_c - start_c);
            read_c.max((read_c + warming_k).min(end_c))
        };
        let conductor_c =
            conductor_c.map(|c| at_end(c, self.last.map(|l| l.conductor_c), end.conductor_c));
        let sheath_c = sheath_c.map(|c| at_end(c, self.last.map(|l| l.sheath_c), end.sheath_c));
        let error_and_rise_k = |track: &Self| {
            let step = track.clone().advance(model, amps, ambient_c);
            [conductor_c.zip(Some(step.conductor_c)), sheath_c.zip(Some(step.sheath_c))]
                .into_iter()
                .flatten()
                .map(|(read_c, model_c)| (read_c - model_c, model_c - ambient_c - track.bias_k))
                .max_by(|a, b| a.0.total_cmp(&b.0))
        };
        let (first_error_k, _) = error_and_rise_k(self)?;
        let doubted_k = first_error_k.min(0.0) * (-model.step_h() / COOLING_TRUST_H).exp();
        for _ in 0..PASSES {
            let (error_k, rise_k) = error_and_rise_k(self)?;
            let bias_k = self.bias_k + error_k - doubted_k;
            self.bias_k = bias_k.max(0.0);
            if bias_k < 0.0 && rise_k > 0.0 {
                self.heat.scale((1.0 + bias_k / rise_k).max(0.0));
            }
        }
        Some(first_error_k)
    }
}
