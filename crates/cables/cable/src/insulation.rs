//! What temperature does to the insulation: it shifts the DC field, and ages the polymer.

use crate::{Model, Settings};

const ZERO_C_IN_K: f64 = 273.15;

#[derive(Clone, Debug)]
pub(crate) struct Insulation {
    inner_mm: f64,
    outer_mm: f64,
    pole_kv: f64,
    /// `a` and `b` in eq. 14.
    per_k: f64,
    mm_per_kv: f64,
    activation_k: f64,
    synergy_k: f64,
    /// Where an hour ages it by an hour.
    reference_c: f64,
}

/// The steady DC field, which is strongest at one face of the insulation and weakest at the other.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Field {
    pub peak_kv_per_mm: f64,
    /// Strongest less weakest, over strongest (eq. 69).
    pub distortion: f64,
}

impl Insulation {
    pub fn new(model: &Model, settings: &Settings) -> Self {
        let (inner_mm, outer_mm) = model.insulation_mm();
        Self {
            inner_mm,
            outer_mm,
            pole_kv: model.cable().design.pole_kv,
            per_k: settings.conductivity_per_k,
            mm_per_kv: settings.conductivity_mm_per_kv,
            activation_k: settings.activation_k,
            synergy_k: settings.synergy_k,
            reference_c: model.cable().max_conductor_c,
        }
    }

    pub fn field(&self, drop_k: f64) -> Field {
        let [inner, outer] = [self.inner_mm, self.outer_mm].map(|mm| self.kv_per_mm(mm, drop_k));
        let peak_kv_per_mm = inner.max(outer);
        Field { peak_kv_per_mm, distortion: (inner - outer).abs() / peak_kv_per_mm }
    }

    /// The hours at the conductor's limit that age it as much as one hour like this (eq. 11).
    pub fn ageing_rate(&self, conductor_c: f64, field: Field) -> f64 {
        let warmth = (self.reference_c + ZERO_C_IN_K).recip() - (conductor_c + ZERO_C_IN_K).recip();
        let stress = field.peak_kv_per_mm / self.mean_kv_per_mm();
        (warmth * (self.activation_k - self.synergy_k * stress.ln())).exp()
    }

    /// Eqs. 12 and 13, without their misprints.
    fn kv_per_mm(&self, radius_mm: f64, drop_k: f64) -> f64 {
        let (ratio, by_field) =
            (self.inner_mm / self.outer_mm, self.mm_per_kv * self.mean_kv_per_mm());
        let delta = (self.per_k * drop_k / -ratio.ln() + by_field) / (1.0 + by_field);
        delta * self.pole_kv * (radius_mm / self.outer_mm).powf(delta - 1.0)
            / (self.outer_mm * (1.0 - ratio.powf(delta)))
    }

    fn mean_kv_per_mm(&self) -> f64 {
        self.pole_kv / (self.outer_mm - self.inner_mm)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Ladder, catalogue};

    fn xlpe() -> Insulation {
        let model = Model::new(&catalogue::named("dc320-al").unwrap(), Ladder::FourNode, 3600.0);
        Insulation::new(&model, &Settings::default())
    }

    #[test]
    fn the_field_integrates_to_the_voltage_and_inverts_under_load() {
        let xlpe = xlpe();
        for (drop_k, is_inverted) in [(0.0, false), (5.0, false), (13.8, true), (20.0, true)] {
            let at = |i| xlpe.kv_per_mm(27.55 + 0.026 * (f64::from(i) + 0.5), drop_k);
            assert!(((0..1000).map(at).sum::<f64>() * 0.026 - 320.0).abs() < 1e-3);
            assert_eq!(at(999) > at(0), is_inverted);
        }
    }

    #[test]
    fn the_field_is_even_where_heat_offsets_geometry() {
        let even = xlpe().field((107.1_f64 / 55.1).ln() / 0.084);
        assert!(even.distortion < 1e-12 && (even.peak_kv_per_mm - 320.0 / 26.0).abs() < 1e-9);
    }

    #[test]
    fn ageing_is_one_at_the_limit_and_follows_arrhenius() {
        let (xlpe, field) = (xlpe(), xlpe().field(13.8));
        assert_eq!(xlpe.ageing_rate(70.0, field), 1.0);
        assert!((xlpe.ageing_rate(80.0, field) - 2.789).abs() < 1e-3);
    }
}
