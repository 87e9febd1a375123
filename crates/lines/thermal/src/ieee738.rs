//! The heat terms of IEEE 738-2012, in SI units. Numbers in brackets are its equations.

use crate::balance::{Conditions, HeatBalance, Wire};

/// Where the two fits of forced convection are equal.
const FITS_CROSS_AT_REYNOLDS: f64 = 1757.2532;

/// Every term of the balance for a wire at `temp_c`.
#[inline]
pub(crate) fn heat_balance(wire: &Wire, temp_c: f64, conditions: &Conditions) -> HeatBalance {
    let diameter_m = wire.conductor.diameter_m();
    let air_temp_c = conditions.air_temp_c;
    let (natural_convection_wm, convective_loss_wm) = convection_wm(diameter_m, temp_c, conditions);
    HeatBalance {
        natural_convection_wm,
        convective_loss_wm,
        radiative_loss_wm: radiative_loss_wm(diameter_m, wire.emissivity, temp_c, air_temp_c),
        solar_gain_wm: solar_gain_wm(diameter_m, wire.absorptivity, conditions.solar_wm2),
        resistance_ohm_per_m: wire.conductor.resistance_ohm_per_m(temp_c),
    }
}

/// Natural convection, and the greater of that and forced convection.
#[inline]
fn convection_wm(diameter_m: f64, temp_c: f64, conditions: &Conditions) -> (f64, f64) {
    let Conditions { air_temp_c, wind, elevation_m, .. } = *conditions;
    let film_c = film_temp_c(temp_c, air_temp_c);
    let rise_k = temp_c - air_temp_c;
    let density = air_density_kg_m3(film_c, elevation_m);
    let natural = natural_convection_wm(diameter_m, density, rise_k.abs());
    if wind.speed_ms == 0.0 {
        return (natural.copysign(rise_k), natural.copysign(rise_k));
    }
    let reynolds = reynolds_number(diameter_m, wind.speed_ms, density, air_viscosity_pa_s(film_c));
    let forced = forced_convection_wm(
        wind_direction_factor(wind.sin_attack),
        reynolds,
        air_conductivity_w_mk(film_c),
        rise_k.abs(),
    );
    (natural.copysign(rise_k), forced.max(natural).copysign(rise_k))
}

/// The Reynolds number of the flow around the wire.
fn reynolds_number(diameter_m: f64, speed_ms: f64, density_kg_m3: f64, viscosity_pa_s: f64) -> f64 {
    diameter_m * density_kg_m3 * speed_ms / viscosity_pa_s
}

/// Forced convection: the greater of the fits for light (3a) and strong (3b) wind.
fn forced_convection_wm(k_angle: f64, reynolds: f64, conductivity_w_mk: f64, rise_k: f64) -> f64 {
    // The fits cross once. Picking one saves a power, the dearest step in a rating.
    let nusselt = if reynolds < FITS_CROSS_AT_REYNOLDS {
        1.01 + 1.35 * reynolds.powf(0.52)
    } else {
        0.754 * reynolds.powf(0.6)
    };
    k_angle * nusselt * conductivity_w_mk * rise_k
}

/// K_angle = 1.194 − cos φ + 0.194 cos 2φ + 0.368 sin 2φ (4a), from sin φ.
fn wind_direction_factor(sin: f64) -> f64 {
    let cos = (1.0 - sin * sin).max(0.0).sqrt();
    1.194 - cos + 0.194 * (cos * cos - sin * sin) + 0.368 * (2.0 * sin * cos)
}

/// Natural convection, 3.645 ρ^0.5 D^0.75 ΔT^1.25 (5a), with its powers under one root.
fn natural_convection_wm(diameter_m: f64, density_kg_m3: f64, rise_k: f64) -> f64 {
    3.645 * (density_kg_m3.powi(2) * diameter_m.powi(3) * rise_k.powi(5)).sqrt().sqrt()
}

/// The temperature of the boundary layer (6).
pub(crate) fn film_temp_c(temp_c: f64, air_temp_c: f64) -> f64 {
    (temp_c + air_temp_c) / 2.0
}

/// Radiation (7a).
fn radiative_loss_wm(diameter_m: f64, emissivity: f64, temp_c: f64, air_temp_c: f64) -> f64 {
    let fourth_power = |celsius: f64| ((celsius + 273.0) / 100.0).powi(4);
    17.8 * diameter_m * emissivity * (fourth_power(temp_c) - fourth_power(air_temp_c))
}

/// Solar heating (8), where `solar_wm2` is Q_se sin θ.
fn solar_gain_wm(diameter_m: f64, absorptivity: f64, solar_wm2: f64) -> f64 {
    absorptivity * solar_wm2 * diameter_m
}

/// The dynamic viscosity of air (13a).
fn air_viscosity_pa_s(film_c: f64) -> f64 {
    let kelvin = film_c + 273.0;
    1.458e-6 * kelvin * kelvin.sqrt() / (film_c + 383.4)
}

/// The density of air (14a).
pub(crate) fn air_density_kg_m3(film_c: f64, elevation_m: f64) -> f64 {
    polynomial(&[1.293, -1.525e-4, 6.379e-9], elevation_m) / (1.0 + 0.00367 * film_c)
}

/// The thermal conductivity of air (15a).
fn air_conductivity_w_mk(film_c: f64) -> f64 {
    polynomial(&[2.424e-2, 7.477e-5, -4.407e-9], film_c)
}

/// The flux of a clear sky on a surface that faces the sun (18), raised for elevation (19, 20).
pub(crate) fn clear_sky_wm2(sun_altitude_deg: f64, elevation_m: f64) -> f64 {
    const CLEAR_ATMOSPHERE: [f64; 7] =
        [-42.2391, 63.8044, -1.9220, 3.46921e-2, -3.61118e-4, 1.94318e-6, -4.07608e-9];
    let at_sea_level = polynomial(&CLEAR_ATMOSPHERE, sun_altitude_deg).max(0.0);
    at_sea_level * polynomial(&[1.0, 1.148e-4, -1.108e-8], elevation_m)
}

/// A polynomial in `x`, with the constant term first.
pub(crate) fn polynomial(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}

#[cfg(test)]
mod tests {
    use ampstream_grid::{Calendar, Position, TimeRange};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::balance::{Sky, Standard, Wind};
    use crate::conductor::DRAKE;
    use crate::sun::Sun;
    use crate::vector::Vector;

    const WIRE: Wire = Wire {
        standard: Standard::Ieee738,
        conductor: DRAKE,
        emissivity: 0.8,
        absorptivity: 0.8,
        slope_deg: 0.0,
    };

    /// The standard's example: an east-west line at 30° N, at 11:00 solar time on 10 June.
    fn example() -> Conditions {
        let time = Calendar::new("UTC", 60).unwrap().parse("2019-06-10T11:00").unwrap();
        let place = Position { lat_deg: 30.0, lon_deg: 0.0 };
        let sun = Sun::during(TimeRange { start: time, end: time }, crate::Standard::Ieee738);
        Conditions {
            air_temp_c: 40.0,
            wind: Wind { speed_ms: 0.61, sin_attack: 1.0 },
            solar_wm2: WIRE.clear_sky_wm2(
                sun.on(Vector::up(place), Vector::level(place, 90.0)),
                Sky::default(),
                0.0,
            ),
            elevation_m: 0.0,
        }
    }

    fn amps(conditions: Conditions) -> f64 {
        heat_balance(&WIRE, 100.0, &conditions).steady_amps()
    }

    /// The example rounds as it goes, so its terms are good to about three digits.
    #[track_caller]
    fn assert_matches(ours: f64, published: f64) {
        assert!((ours / published - 1.0).abs() < 0.0025, "{ours} against {published}");
    }

    #[test]
    fn example_natural_convection() {
        let calm = Conditions { wind: Wind { speed_ms: 0.0, sin_attack: 1.0 }, ..example() };
        assert_matches(heat_balance(&WIRE, 100.0, &calm).convective_loss_wm, 42.4);
    }

    #[test]
    fn example_forced_convection() {
        assert_matches(heat_balance(&WIRE, 100.0, &example()).convective_loss_wm, 81.93);
    }

    #[test]
    fn example_radiation() {
        assert_matches(heat_balance(&WIRE, 100.0, &example()).radiative_loss_wm, 39.1);
    }

    #[test]
    fn example_solar_gain() {
        assert_matches(heat_balance(&WIRE, 100.0, &example()).solar_gain_wm, 22.44);
    }

    #[test]
    fn example_ampacity() {
        assert_eq!(amps(example()).round(), 1025.0);
    }

    #[test]
    fn the_direction_factor_is_the_one_written_with_angles() {
        for phi in [0.0, 20.0, 45.0, 90.0].map(f64::to_radians) {
            let written = 1.194 - phi.cos() + 0.194 * (2.0 * phi).cos() + 0.368 * (2.0 * phi).sin();
            assert!((wind_direction_factor(phi.sin()) - written).abs() < 1e-12);
        }
    }

    #[test]
    fn forced_convection_is_the_greater_fit() {
        for reynolds in (0..50_000).map(f64::from) {
            let greater = (1.01 + 1.35 * reynolds.powf(0.52)).max(0.754 * reynolds.powf(0.6));
            assert_eq!(forced_convection_wm(1.0, reynolds, 1.0, 1.0), greater);
        }
    }

    #[test]
    fn weather_that_alone_overheats_the_wire_leaves_no_current() {
        for limit_c in [30.0, 40.0, 45.0] {
            assert_eq!(heat_balance(&WIRE, limit_c, &example()).steady_amps(), 0.0);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(738), ..Default::default() })]

        #[test]
        fn wind_helps_and_warmth_and_thin_air_hurt(
            air_temp_c in -50.0..55.0,
            speed_ms in 0.0..30.0,
            sin_attack in 0.0..=1.0,
            more in 0.01..5.0,
        ) {
            let wind = Wind { speed_ms, sin_attack };
            let base = Conditions { air_temp_c, wind, ..example() };
            let windier = Conditions { wind: Wind { speed_ms: speed_ms + more, ..wind }, ..base };
            let warmer = Conditions { air_temp_c: air_temp_c + more, ..base };
            let higher = Conditions { elevation_m: 500.0 * more, ..base };
            prop_assert!(amps(windier) >= amps(base));
            prop_assert!(amps(warmer) < amps(base));
            prop_assert!(amps(higher) < amps(base));
        }
    }
}
