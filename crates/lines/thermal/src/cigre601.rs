//! The heat terms of CIGRE Technical Brochure 601 for a stranded conductor, in SI units.
//! Numbers in brackets are its equations and tables.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::balance::{Conditions, HeatBalance, Sky, Wire};
use crate::ieee738::{air_density_kg_m3, film_temp_c, polynomial};
use crate::sun::Sunlight;

const KELVIN: f64 = 273.15;
const STEFAN_BOLTZMANN_W_M2K4: f64 = 5.670_374e-8;
const GRAVITY_M_S2: f64 = 9.807;
const AIR_SPECIFIC_HEAT_J_KGK: f64 = 1005.0;
/// The fits of forced convection end here. Stronger wind is credited with no more.
const HIGHEST_REYNOLDS: f64 = 50_000.0;
const SIN_24_DEG: f64 = 0.406_736_643_075_8;

/// Every term of the balance for a wire at `temp_c`.
pub(crate) fn heat_balance(wire: &Wire, temp_c: f64, conditions: &Conditions) -> HeatBalance {
    let diameter_m = wire.conductor.diameter_m();
    let air_temp_c = conditions.air_temp_c;
    let (natural_convection_wm, convective_loss_wm) = convection_wm(wire, temp_c, conditions);
    HeatBalance {
        natural_convection_wm,
        convective_loss_wm,
        radiative_loss_wm: radiative_loss_wm(diameter_m, wire.emissivity, temp_c, air_temp_c),
        solar_gain_wm: solar_gain_wm(diameter_m, wire.absorptivity, conditions.solar_wm2),
        resistance_ohm_per_m: wire.conductor.resistance_ohm_per_m(temp_c),
    }
}

/// Natural convection, and the greater of that and forced convection.
fn convection_wm(wire: &Wire, temp_c: f64, conditions: &Conditions) -> (f64, f64) {
    let Conditions { air_temp_c, wind, elevation_m, .. } = *conditions;
    let diameter_m = wire.conductor.diameter_m();
    let film_c = film_temp_c(temp_c, air_temp_c);
    let rise_k = temp_c - air_temp_c;
    let conductivity_w_mk = air_conductivity_w_mk(film_c);
    let viscosity_pa_s = air_viscosity_pa_s(film_c);
    // The brochure's density (20) is the same as that of IEEE 738.
    let viscosity_m2_s = viscosity_pa_s / air_density_kg_m3(film_c, elevation_m);

    let reynolds = reynolds_number(diameter_m, wind.speed_ms, viscosity_m2_s).min(HIGHEST_REYNOLDS);
    let grashof = grashof_number(diameter_m, rise_k.abs(), film_c, viscosity_m2_s);
    let prandtl = prandtl_number(viscosity_pa_s, conductivity_w_mk);
    let forced =
        crosswind_nusselt(reynolds, wire.conductor.roughness()) * attack_factor(wind.sin_attack);
    let natural = natural_nusselt(grashof * prandtl) * slope_factor(wire.slope_deg);
    let loss_wm = |nusselt| convective_loss_wm(conductivity_w_mk, rise_k, nusselt);
    (loss_wm(natural), loss_wm(forced.max(natural)))
}

/// Solar heating (8), where `solar_wm2` is the global radiation I_T.
fn solar_gain_wm(diameter_m: f64, absorptivity: f64, solar_wm2: f64) -> f64 {
    absorptivity * solar_wm2 * diameter_m
}

/// Convection (17).
fn convective_loss_wm(conductivity_w_mk: f64, rise_k: f64, nusselt: f64) -> f64 {
    PI * conductivity_w_mk * rise_k * nusselt
}

/// The thermal conductivity of air (18).
fn air_conductivity_w_mk(film_c: f64) -> f64 {
    polynomial(&[2.368e-2, 7.23e-5, -2.763e-8], film_c)
}

/// The dynamic viscosity of air (19).
fn air_viscosity_pa_s(film_c: f64) -> f64 {
    polynomial(&[17.239e-6, 4.635e-8, -2.03e-11], film_c)
}

/// The Reynolds number of the flow around the wire, from the kinematic viscosity.
fn reynolds_number(diameter_m: f64, speed_ms: f64, viscosity_m2_s: f64) -> f64 {
    speed_ms * diameter_m / viscosity_m2_s
}

/// The Grashof number of the air that the wire warms, from the kinematic viscosity.
fn grashof_number(diameter_m: f64, rise_k: f64, film_c: f64, viscosity_m2_s: f64) -> f64 {
    diameter_m.powi(3) * rise_k * GRAVITY_M_S2 / ((film_c + KELVIN) * viscosity_m2_s.powi(2))
}

/// The Prandtl number of air.
fn prandtl_number(viscosity_pa_s: f64, conductivity_w_mk: f64) -> f64 {
    AIR_SPECIFIC_HEAT_J_KGK * viscosity_pa_s / conductivity_w_mk
}

/// Nu = B·Reⁿ in wind square across the wire (21, table 4).
fn crosswind_nusselt(reynolds: f64, roughness: f64) -> f64 {
    match reynolds {
        ..100.0 => 0.0,
        ..2650.0 => 0.641 * reynolds.powf(0.471),
        _ if roughness <= 0.05 => 0.178 * reynolds.powf(0.633),
        _ => 0.048 * reynolds.powf(0.8),
    }
}

/// The share of that which is left at another angle of attack.
fn attack_factor(sin: f64) -> f64 {
    if sin <= SIN_24_DEG { 0.42 + 0.68 * sin.powf(1.08) } else { 0.42 + 0.58 * sin.powf(0.9) }
}

/// Nu = A·(Gr·Pr)ᵐ around a level wire in still air (23, table 5).
fn natural_nusselt(rayleigh: f64) -> f64 {
    match rayleigh {
        ..0.1 => 0.0,
        ..1e2 => 1.02 * rayleigh.powf(0.148),
        ..1e4 => 0.85 * rayleigh.powf(0.188),
        ..1e7 => 0.48 * rayleigh.sqrt().sqrt(),
        _ => 0.125 * rayleigh.powf(0.333),
    }
}

/// The share of that which is left on a slope: 1 − 1.76·10⁻⁶ β^2.5 (24).
fn slope_factor(slope_deg: f64) -> f64 {
    1.0 - 1.76e-6 * slope_deg.powi(2) * slope_deg.abs().sqrt()
}

/// Radiation (27).
fn radiative_loss_wm(diameter_m: f64, emissivity: f64, temp_c: f64, air_temp_c: f64) -> f64 {
    let fourth_power = |celsius: f64| (celsius + KELVIN).powi(4);
    PI * diameter_m
        * STEFAN_BOLTZMANN_W_M2K4
        * emissivity
        * (fourth_power(temp_c) - fourth_power(air_temp_c))
}

/// The global radiation (9): the direct beam, the diffuse sky, and what the ground reflects of both.
pub(crate) fn clear_sky_wm2(
    Sunlight { sin_altitude, sin_incidence }: Sunlight,
    sky: Sky,
    elevation_m: f64,
) -> f64 {
    let direct = direct_at_elevation_wm2(direct_wm2(sin_altitude, sky.clearness), elevation_m);
    let diffuse = diffuse_wm2(direct, sin_altitude);
    direct * (sin_incidence + reflected(sky) * sin_altitude) + diffuse * (1.0 + reflected(sky))
}

/// What the ground throws back on a wire, as a share of the irradiance on the ground.
pub(crate) fn reflected(sky: Sky) -> f64 {
    FRAC_PI_2 * sky.albedo
}

/// The direct beam at sea level (10).
fn direct_wm2(sin_altitude: f64, clearness: f64) -> f64 {
    clearness * 1280.0 * sin_altitude / (sin_altitude + 0.314)
}

/// The direct beam, raised for elevation (11).
fn direct_at_elevation_wm2(at_sea_level_wm2: f64, elevation_m: f64) -> f64 {
    (at_sea_level_wm2 + 1.4e-4 * elevation_m * (1367.0 - at_sea_level_wm2)).max(0.0)
}

/// The diffuse radiation of the sky (13).
fn diffuse_wm2(direct_wm2: f64, sin_altitude: f64) -> f64 {
    (430.5 - 0.3288 * direct_wm2).max(0.0) * sin_altitude
}
