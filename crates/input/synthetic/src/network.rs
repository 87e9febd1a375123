//! The buses, lines and weather stations.

use rand::Rng;
use rand::seq::index;

use crate::region::{MAX_WIDTH_KM, Site};

/// The distance between neighbouring buses, until the grid fills the region.
const SPACING_KM: f64 = 60.0;
/// The reactance of a 345 kV line on a 100 MVA base.
const X_PU_PER_KM: f64 = 3.1e-4;
const MAX_STATIONS: usize = 400;

pub(crate) struct Bus {
    pub site: Site,
    pub zone: Zone,
    pub mean_load_mw: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Zone {
    /// Wind and solar farms, and little demand.
    West,
    /// Cities and power stations.
    East,
}

pub(crate) struct Line {
    /// The earlier of its two buses.
    pub from_bus: usize,
    pub to_bus: usize,
    pub x_pu: f64,
}

pub(crate) struct Network {
    pub buses: Vec<Bus>,
    pub lines: Vec<Line>,
    pub stations: Vec<Site>,
}

impl Network {
    /// A grid on a jittered lattice, numbered row by row from the south-west.
    pub fn generate(count: usize, rng: &mut impl Rng) -> Self {
        let columns = (1.4 * count as f64).sqrt().ceil() as usize;
        let buses = buses(count, columns, rng);
        let lines = lines(&buses, columns, rng);
        let mut hosts = index::sample(rng, count, count.div_ceil(2).min(MAX_STATIONS)).into_vec();
        hosts.sort_unstable();
        let stations = hosts.into_iter().map(|bus| buses[bus].site).collect();
        Self { buses, lines, stations }
    }

    pub fn mean_load_mw(&self) -> f64 {
        self.buses.iter().map(|bus| bus.mean_load_mw).sum()
    }

    /// The indices of the buses in a zone.
    pub fn buses_in(&self, zone: Zone) -> Vec<usize> {
        (0..self.buses.len()).filter(|&bus| self.buses[bus].zone == zone).collect()
    }

    /// Whether a line joins the two zones.
    pub fn is_corridor(&self, line: &Line) -> bool {
        self.buses[line.from_bus].zone != self.buses[line.to_bus].zone
    }
}

fn buses(count: usize, columns: usize, rng: &mut impl Rng) -> Vec<Bus> {
    let rows = count.div_ceil(columns);
    let spacing_km = SPACING_KM.min(MAX_WIDTH_KM / columns as f64);
    let mut buses: Vec<_> = (0..count)
        .map(|bus| {
            let (row, column) = (bus / columns, bus % columns);
            let mut offset_km = |place: usize, of: usize| {
                spacing_km * (place as f64 - (of - 1) as f64 / 2.0 + rng.random_range(-0.3..0.3))
            };
            let site = Site { east_km: offset_km(column, columns), north_km: offset_km(row, rows) };
            let zone = if column < (columns / 3).max(1) { Zone::West } else { Zone::East };
            let size = match zone {
                Zone::West => rng.random_range(0.03..0.1),
                Zone::East if rng.random_bool(0.2) => rng.random_range(2.0..4.0),
                Zone::East => rng.random_range(0.5..1.0),
            };
            Bus { site, zone, mean_load_mw: size }
        })
        .collect();

    // Demand grows as the number of corridors does, so that each carries a plausible flow.
    let total_mw = 550.0 * (count as f64).sqrt();
    let total_size: f64 = buses.iter().map(|bus| bus.mean_load_mw).sum();
    buses.iter_mut().for_each(|bus| bus.mean_load_mw *= total_mw / total_size);
    buses
}

/// Every bus joins its western neighbour, its southern one or both, so the grid is connected.
fn lines(buses: &[Bus], columns: usize, rng: &mut impl Rng) -> Vec<Line> {
    let mut lines = Vec::new();
    for to_bus in 1..buses.len() {
        let west = (to_bus % columns > 0).then(|| to_bus - 1);
        let south = to_bus.checked_sub(columns);
        let neighbours = match (west, south) {
            (Some(west), Some(_)) if buses[west].zone == buses[to_bus].zone => {
                match rng.random_range(0..6) {
                    0 => [Some(west), None],
                    1 => [None, south],
                    _ => [Some(west), south],
                }
            }
            _ => [west, south],
        };
        lines.extend(neighbours.into_iter().flatten().map(|from_bus| {
            let length_km = buses[from_bus].site.distance_km(buses[to_bus].site);
            Line { from_bus, to_bus, x_pu: X_PU_PER_KM * length_km }
        }));
    }
    lines
}
