//! Ratings a second on one core, sun included. `benches/rate.py` runs it beside the peers.
//!
//! It reads rows of `unix_s lat lon azimuth max_temp air_temp wind_speed wind_from elevation`.

use std::hint::black_box;
use std::time::Instant;

use ampstream_grid::{Position, Time};
use ampstream_thermal::{Conductor, Site, Sky, Standard, Wire};

fn main() {
    let row = |line: String| {
        let numbers: Vec<f64> = line.split(' ').map(|number| number.parse().unwrap()).collect();
        let [
            unix_s,
            lat_deg,
            lon_deg,
            azimuth_deg,
            max_temp_c,
            air_temp_c,
            wind_speed_ms,
            from_deg,
            elevation_m,
        ] = numbers.try_into().unwrap();
        let (time, position) = (Time::from_unix_s(unix_s as i64), Position { lat_deg, lon_deg });
        let (wind_from_deg, solar_wm2, sky) = (Some(from_deg), None, Sky::default());
        (
            max_temp_c,
            Site {
                time,
                position,
                elevation_m,
                azimuth_deg,
                air_temp_c,
                wind_speed_ms,
                wind_from_deg,
                solar_wm2,
                sky,
            },
        )
    };
    let rows: Vec<_> = std::io::stdin().lines().map(Result::unwrap).map(row).collect();
    let conductor = Conductor::named("drake", &[]).unwrap();
    for standard in [Standard::Ieee738, Standard::Cigre601] {
        let wire = black_box(Wire {
            standard,
            conductor,
            emissivity: 0.8,
            absorptivity: 0.8,
            slope_deg: 0.0,
        });
        let pass = |_| {
            let start = Instant::now();
            for (max_temp_c, site) in black_box(&rows) {
                black_box(wire.heat_balance(*max_temp_c, &site.conditions(&wire)).steady_amps());
            }
            rows.len() as f64 / start.elapsed().as_secs_f64()
        };
        println!("{}", (0..3).map(pass).fold(0.0, f64::max));
    }
}
