//! A cable's cross-section as rings, each with a thermal resistance and capacity.

use std::f64::consts::{PI, TAU};

use ampstream_grid::{Burial, Cable, LayerRole, Material};

/// A ring of one material. Its properties are per metre of cable.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ring {
    pub inner_m: f64,
    pub outer_m: f64,
    pub material: Material,
}

impl Ring {
    pub fn log_ratio(&self) -> f64 {
        (self.outer_m / self.inner_m).ln()
    }

    /// Eq. 43.
    pub fn k_m_per_w(&self) -> f64 {
        self.log_ratio() / (TAU * self.material.w_per_m_k)
    }

    pub fn j_per_m_k(&self) -> f64 {
        PI * (self.outer_m.powi(2) - self.inner_m.powi(2)) * self.material.j_per_m3_k
    }

    /// Its capacity, shared between its inner and outer face by Van Wormer's coefficient, so that
    /// the two hold the right heat in a steady state.
    pub fn faces_j_per_m_k(&self) -> (f64, f64) {
        let p = 0.5 / self.log_ratio() - 1.0 / (2.0 * self.log_ratio()).exp_m1();
        (p * self.j_per_m_k(), (1.0 - p) * self.j_per_m_k())
    }

    /// Rings of equal resistance, none with a greater log ratio than this.
    pub fn split(self, log_ratio: f64) -> impl Iterator<Item = Self> {
        let count = (self.log_ratio() / log_ratio).ceil();
        let radius_m = move |i: u32| self.inner_m * (self.log_ratio() * f64::from(i) / count).exp();
        (0..count as u32).map(move |i| Self {
            inner_m: radius_m(i),
            outer_m: radius_m(i + 1),
            ..self
        })
    }
}

/// One pole in its soil.
#[derive(Clone, Debug)]
pub(crate) struct Section {
    /// The conductor is one node, as metal is all but isothermal.
    pub conductor_j_per_m_k: f64,
    /// The layers around it, outwards.
    pub rings: Vec<Ring>,
    pub insulation: Ring,
    /// The outside of the metallic sheath, or of the cable if it has none.
    pub sheath_m: f64,
    pub surface_m: f64,
    pub burial: Burial,
}

impl Section {
    pub fn of(cable: &Cable) -> Self {
        let layers = &cable.design.layers;
        let radius_m = |layer: usize| layers[layer].diameter_mm / 2000.0;
        let ring = |layer: usize| Ring {
            inner_m: radius_m(layer - 1),
            outer_m: radius_m(layer),
            material: layers[layer].material,
        };
        let find = |role| layers.iter().position(|layer| layer.role == role);
        let outermost = layers.len() - 1;
        Self {
            conductor_j_per_m_k: PI * radius_m(0).powi(2) * layers[0].material.j_per_m3_k,
            rings: (1..layers.len()).map(ring).collect(),
            insulation: ring(find(LayerRole::Insulation).expect("every design has insulation")),
            sheath_m: radius_m(find(LayerRole::Sheath).unwrap_or(outermost)),
            surface_m: radius_m(outermost),
            burial: cable.burial,
        }
    }

    /// The soil from the cable's surface out to a radius.
    pub fn soil(&self, outer_m: f64) -> Ring {
        Ring { inner_m: self.surface_m, outer_m, material: self.burial.soil }
    }

    /// The sign and distance of each other source that the pole feels. An isothermal surface acts
    /// as a negative image of each pole above it.
    pub fn neighbours(&self) -> Vec<(f64, f64)> {
        let Burial { depth_m, spacing_m, .. } = self.burial;
        let own_image = (-1.0, depth_m + (depth_m.powi(2) - self.surface_m.powi(2)).sqrt());
        let second_pole = spacing_m.map(|m| [(1.0, m), (-1.0, m.hypot(2.0 * depth_m))]);
        [own_image].into_iter().chain(second_pole.into_iter().flatten()).collect()
    }

    /// The steady resistance from the cable's surface to ambient, with the second pole's heat.
    pub fn external_k_m_per_w(&self) -> f64 {
        self.neighbours().iter().map(|&(sign, m)| -sign * self.soil(m).k_m_per_w()).sum()
    }

    /// The steady resistance from the conductor to ambient.
    pub fn total_k_m_per_w(&self) -> f64 {
        self.rings.iter().map(Ring::k_m_per_w).sum::<f64>() + self.external_k_m_per_w()
    }
}
