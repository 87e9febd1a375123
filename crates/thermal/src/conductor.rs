//! The catalogue of conductors.

/// A type of bare stranded conductor.
///
/// ```
/// use ampstream_thermal::Conductor;
///
/// assert_eq!(Conductor::named("Drake").map(|drake| drake.name()), Some("drake"));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Conductor {
    name: &'static str,
    pub(crate) diameter_m: f64,
    ac_ohm_per_m_at_25_c: f64,
    ac_ohm_per_m_at_75_c: f64,
}

/// 795 kcmil 26/7 ACSR, as in the worked example of IEEE 738-2012.
pub(crate) const DRAKE: Conductor = Conductor {
    name: "drake",
    diameter_m: 0.02814,
    ac_ohm_per_m_at_25_c: 7.283e-5,
    ac_ohm_per_m_at_75_c: 8.688e-5,
};

const CATALOGUE: [Conductor; 1] = [DRAKE];

impl Conductor {
    /// The conductor of this name, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        CATALOGUE.into_iter().find(|conductor| conductor.name.eq_ignore_ascii_case(name))
    }

    /// The name of every conductor in the catalogue.
    pub fn names() -> impl Iterator<Item = &'static str> {
        CATALOGUE.iter().map(Self::name)
    }

    /// Its name in the catalogue.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// AC resistance, linear in temperature.
    pub(crate) fn resistance_ohm_per_m(&self, temp_c: f64) -> f64 {
        let per_kelvin = (self.ac_ohm_per_m_at_75_c - self.ac_ohm_per_m_at_25_c) / 50.0;
        self.ac_ohm_per_m_at_25_c + per_kelvin * (temp_c - 25.0)
    }
}

/// The catalogue's names, for a message.
pub(crate) fn catalogue() -> String {
    Conductor::names().collect::<Vec<_>>().join(", ")
}
