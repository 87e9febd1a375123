//! A slow and obvious model of `dc320-al` in soil at 20 °C, which shares nothing with the ladder.
//!
//! It has cell-centred finite volumes, implicit Euler steps of 30 s, and Kelvin's line sources for
//! the second pole and both images. Those give off the heat that leaves the cable's surface.

use std::f64::consts::{PI, TAU};

const STEP_S: f64 = 30.0;
const STEPS_AN_HOUR: u32 = 120;
const SOIL_J_PER_M3_K: f64 = 855.0 * 1500.0;
const CONDUCTOR_CELLS: usize = 4;
/// Outer radius in m, cells, W/m·K and J/m³·K.
const LAYERS: [(f64, usize, f64, f64); 8] = [
    (0.025, CONDUCTOR_CELLS, 236.0, 900.0 * 2700.0),
    (0.02755, 6, 0.23, 2603.0 * 922.0),
    (0.05355, 40, 0.286, 2603.0 * 922.0),
    (0.05475, 2, 0.286, 2603.0 * 922.0),
    (0.06075, 8, 0.167, 2182.0 * 1100.0),
    (0.06925, 2, 236.0, 900.0 * 2700.0),
    (0.074, 6, 0.286, 2532.0 * 948.0),
    (60.0, 130, 1.0, SOIL_J_PER_M3_K),
];
/// The first cell of the XLPE, and the first beyond it.
const XLPE: [usize; 2] = [10, 50];
const FIRST_SOIL_CELL: usize = 68;

/// The end of an hour, and its extremes.
#[derive(Clone, Copy, Default)]
pub struct Hour {
    pub conductor_c: f64,
    pub drop_k: f64,
    pub peak_conductor_c: f64,
    pub peak_drop_k: f64,
}

struct Cell {
    area_m2: f64,
    /// Its heat capacity over the step.
    inertia: f64,
    /// The resistance from its centre to either face.
    half: f64,
}

fn cells() -> Vec<Cell> {
    let (mut cells, mut inner_m) = (Vec::new(), 1e-3);
    for (layer_m, count, w_per_m_k, j_per_m3_k) in LAYERS {
        let ratio = (layer_m / inner_m).powf(1.0 / count as f64);
        for _ in 0..count {
            let outer_m = inner_m * ratio;
            let hole_m = if cells.is_empty() { 0.0 } else { inner_m };
            let area_m2 = PI * (outer_m * outer_m - hole_m * hole_m);
            let half = ratio.ln() / 2.0 / (TAU * w_per_m_k);
            cells.push(Cell { area_m2, inertia: area_m2 * j_per_m3_k / STEP_S, half });
            inner_m = outer_m;
        }
    }
    cells
}

/// The exponential integral, by its power series. It is below 3e-7 from 13 on.
fn e1(x: f64) -> f64 {
    if x > 13.0 {
        return 0.0;
    }
    let (mut sum, mut term) = (-0.577_215_664_901_532_9 - x.ln(), -1.0);
    for k in (1..70).map(f64::from) {
        term *= -x / k;
        sum += term / k;
    }
    sum
}

/// The rise from the other three sources, so many hours after each began to give 1 W/m.
fn mutual_k(hours: usize) -> f64 {
    let at = |m: f64| e1(m * m * SOIL_J_PER_M3_K / (4.0 * 3600.0 * hours as f64)) / (2.0 * TAU);
    at(0.5) - at(2.0) - at(2.0_f64.hypot(0.5))
}

/// The response to hourly currents, from ambient.
pub fn simulate(hourly_amps: &[f64]) -> Vec<Hour> {
    let cells = cells();
    let n = cells.len();
    let links: Vec<_> =
        (0..n).map(|i| 1.0 / (cells[i].half + cells.get(i + 1).map_or(0.0, |c| c.half))).collect();
    // The reciprocal pivots of Thomas's algorithm.
    let mut pivots = vec![1.0 / (cells[0].inertia + links[0])];
    for i in 1..n {
        let diagonal = cells[i].inertia + links[i - 1] + links[i];
        pivots.push(1.0 / (diagonal - links[i - 1] * links[i - 1] * pivots[i - 1]));
    }
    let pulses: Vec<_> =
        (0..hourly_amps.len()).map(|h| mutual_k(h + 2) - mutual_k(h + 1)).collect();
    let area_m2 = PI * 0.025 * 0.025;

    let (mut rise, mut past_w_per_m, mut mutual_before) = (vec![0.0; n], Vec::<f64>::new(), 0.0);
    let hour = |amps: &f64| {
        let mutual_after: f64 = past_w_per_m.iter().rev().zip(&pulses).map(|(w, k)| w * k).sum();
        let (mut hour, mut mean_w_per_m) = (Hour::default(), 0.0);
        for step in 1..=STEPS_AN_HOUR {
            let part = f64::from(step) / f64::from(STEPS_AN_HOUR);
            let mutual = mutual_before + part * (mutual_after - mutual_before);
            let w_per_m = amps * amps * 2.8264e-8 / area_m2 * (1.0 + 0.00403 * (rise[0] + mutual));
            let mut carried = 0.0;
            for (i, cell) in cells.iter().enumerate() {
                let source =
                    if i < CONDUCTOR_CELLS { w_per_m * cell.area_m2 / area_m2 } else { 0.0 };
                rise[i] = cell.inertia * rise[i] + source + carried;
                carried = rise[i] * (pivots[i] * links[i]);
            }
            let mut outer = 0.0;
            for i in (0..n).rev() {
                outer = rise[i] * pivots[i] + outer * (pivots[i] * links[i]);
                rise[i] = outer;
            }
            let leaving =
                (rise[FIRST_SOIL_CELL - 1] - rise[FIRST_SOIL_CELL]) * links[FIRST_SOIL_CELL - 1];
            mean_w_per_m += leaving / f64::from(STEPS_AN_HOUR);
            let [inside, outside] =
                XLPE.map(|i| rise[i] + (rise[i - 1] - rise[i]) * links[i - 1] * cells[i].half);
            (hour.conductor_c, hour.drop_k) = (20.0 + rise[0] + mutual, inside - outside);
            hour.peak_conductor_c = hour.peak_conductor_c.max(hour.conductor_c);
            hour.peak_drop_k = hour.peak_drop_k.max(hour.drop_k);
        }
        past_w_per_m.push(mean_w_per_m);
        mutual_before = mutual_after;
        hour
    };
    hourly_amps.iter().map(hour).collect()
}
