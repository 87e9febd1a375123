//! The conductor's loss, which grows with its temperature (eqs. 53 and 54).

use ampstream_grid::CableDesign;

/// Where aluminium melts. Resistance stops growing there, so that a runaway stays finite.
pub const MELTING_C: f64 = 660.0;

/// The loss of one pole at a given current, by the conductor's rise above ambient.
#[derive(Clone, Copy, Debug)]
pub(super) struct Loss {
    at_ambient_w_per_m: f64,
    w_per_m_k: f64,
    most_w_per_m: f64,
}

impl Loss {
    pub fn new(design: &CableDesign, amps: f64, ambient_c: f64) -> Self {
        let at_20_c = amps * amps * design.ohm_per_km_20_c / 1000.0;
        let w_per_m_k = at_20_c * design.resistance_per_k;
        let at = |conductor_c: f64| at_20_c + w_per_m_k * (conductor_c - 20.0);
        Self { at_ambient_w_per_m: at(ambient_c), w_per_m_k, most_w_per_m: at(MELTING_C) }
    }

    pub fn w_per_m(self, rise_k: f64) -> f64 {
        (self.at_ambient_w_per_m + self.w_per_m_k * rise_k).min(self.most_w_per_m)
    }

    /// The loss at a rise of `stored_k`, plus what that loss itself adds through a resistance.
    pub fn balanced_w_per_m(self, stored_k: f64, k_m_per_w: f64) -> f64 {
        let damping = 1.0 - self.w_per_m_k * k_m_per_w;
        if damping > 0.0 {
            (self.w_per_m(stored_k) / damping).min(self.most_w_per_m)
        } else {
            self.most_w_per_m
        }
    }
}
