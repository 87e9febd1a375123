//! The catalogue of conductors.

use ampstream_grid::{ALUMINIUM_PER_K, ConductorData};

/// A type of bare stranded conductor, of aluminium around steel.
///
/// ```
/// use ampstream_thermal::Conductor;
///
/// assert!(Conductor::named("Drake", &[]).is_some());
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Conductor(pub(crate) ConductorData);

/// 795 kcmil 26/7 ACSR, as in the worked examples of IEEE 738-2012 and CIGRE TB 601.
pub(crate) const DRAKE: Conductor = Conductor(ConductorData {
    diameter_mm: 28.14,
    strand_mm: 4.4,
    ohm_per_km_25_c: 0.07283,
    ohm_per_km_75_c: 0.08688,
    aluminium_kg_per_km: 1116.0,
    steel_kg_per_km: 511.9,
});

const CATALOGUE: [(&str, Conductor); 10] = [
    ("drake", DRAKE),
    ("lynx", acsr_30_7(19.5, 841.6, 0.1576)),
    ("la-180", acsr_30_7(17.5, 675.8, 0.1963)),
    ("linnet", in_us_units([0.720, 0.1137], [0.0517, 0.0619], [317.0, 146.0])),
    ("ibis", in_us_units([0.783, 0.1236], [0.0438, 0.0525], [374.0, 172.0])),
    ("rook", in_us_units([0.977, 0.1628], [0.0277, 0.0330], [599.0, 219.0])),
    ("cardinal", in_us_units([1.196, 0.1329], [0.0186, 0.0228], [899.0, 329.0])),
    ("curlew", in_us_units([1.245, 0.1383], [0.0172, 0.0211], [973.0, 356.0])),
    ("bittern", in_us_units([1.345, 0.1681], [0.0144, 0.0171], [1198.0, 234.0])),
    ("lapwing", in_us_units([1.504, 0.1880], [0.0117, 0.0139], [1498.0, 292.0])),
];

/// From the diameters of conductor and strand, the AC resistances at 25 and 75 °C, and the masses
/// of aluminium and steel.
const fn in_us_units(inches: [f64; 2], ohm_per_kft: [f64; 2], lb_per_kft: [f64; 2]) -> Conductor {
    const KM_PER_KFT: f64 = 0.3048;
    const KG_PER_LB: f64 = 0.453_592_37;
    Conductor(ConductorData {
        diameter_mm: 25.4 * inches[0],
        strand_mm: 25.4 * inches[1],
        ohm_per_km_25_c: ohm_per_kft[0] / KM_PER_KFT,
        ohm_per_km_75_c: ohm_per_kft[1] / KM_PER_KFT,
        aluminium_kg_per_km: lb_per_kft[0] * KG_PER_LB / KM_PER_KFT,
        steel_kg_per_km: lb_per_kft[1] * KG_PER_LB / KM_PER_KFT,
    })
}

/// A conductor of 30 aluminium strands around 7 steel ones of the same size, from the three figures
/// that tables give. The AC resistance is assumed to be 2 % above the DC one.
const fn acsr_30_7(diameter_mm: f64, kg_per_km: f64, dc_ohm_per_km_20_c: f64) -> Conductor {
    const ALUMINIUM_SHARE: f64 = 30.0 * 2703.0 / (30.0 * 2703.0 + 7.0 * 7780.0);
    let ac_ohm_per_km = 1.02 * dc_ohm_per_km_20_c;
    Conductor(ConductorData {
        diameter_mm,
        strand_mm: diameter_mm / 7.0,
        ohm_per_km_25_c: ac_ohm_per_km * (1.0 + 5.0 * ALUMINIUM_PER_K),
        ohm_per_km_75_c: ac_ohm_per_km * (1.0 + 55.0 * ALUMINIUM_PER_K),
        aluminium_kg_per_km: kg_per_km * ALUMINIUM_SHARE,
        steel_kg_per_km: kg_per_km * (1.0 - ALUMINIUM_SHARE),
    })
}

impl Conductor {
    /// The conductor of this name, in any letter case: one of the user's `own`, or else from the
    /// catalogue.
    pub fn named(name: &str, own: &[(String, ConductorData)]) -> Option<Self> {
        let name = name.to_lowercase();
        let own = own.iter().map(|(name, data)| (name.as_str(), Self(*data)));
        own.chain(CATALOGUE)
            .find(|(known, _)| known.to_lowercase() == name)
            .map(|(_, conductor)| conductor)
    }

    /// The catalogue's names, for a message.
    pub fn catalogue() -> String {
        Vec::from_iter(Self::names()).join(", ")
    }

    pub(crate) fn names() -> impl Iterator<Item = &'static str> {
        CATALOGUE.iter().map(|&(name, _)| name)
    }

    pub(crate) fn diameter_m(&self) -> f64 {
        self.0.diameter_mm / 1000.0
    }

    /// How far the outer strands stand out.
    pub(crate) fn roughness(&self) -> f64 {
        self.0.strand_mm / (2.0 * (self.0.diameter_mm - self.0.strand_mm))
    }

    /// AC resistance, linear in temperature.
    pub(crate) fn resistance_ohm_per_m(&self, temp_c: f64) -> f64 {
        let ConductorData { ohm_per_km_25_c, ohm_per_km_75_c, .. } = self.0;
        (ohm_per_km_25_c + (ohm_per_km_75_c - ohm_per_km_25_c) / 50.0 * (temp_c - 25.0)) / 1000.0
    }

    /// The heat that warms a metre of it by one kelvin, with the specific heats of CIGRE TB 601.
    pub(crate) fn heat_capacity_j_mk(&self, temp_c: f64) -> f64 {
        let aluminium = self.0.aluminium_kg_per_km * 897.0 * (1.0 + 3.8e-4 * (temp_c - 20.0));
        let steel = self.0.steel_kg_per_km * 481.0 * (1.0 + 1.0e-4 * (temp_c - 20.0));
        (aluminium + steel) / 1000.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn letter_case_is_ignored_beyond_ascii() {
        let own = [("Örn".to_owned(), DRAKE.0)];
        for name in ["Örn", "örn", "ÖRN"] {
            assert_eq!(Conductor::named(name, &own), Some(DRAKE), "{name}");
        }
    }
}
