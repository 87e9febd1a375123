//! Finds the corridors near a point, in a time that does not grow with the grid.

use std::collections::{BTreeMap, BTreeSet};

use ampstream_grid::{EARTH_RADIUS_KM, Position};

/// Only the first corridor in each cube of this size is found. That bounds the work in a dense
/// grid, and spreads the corridors found over some area.
const SITE_KM: f64 = 25.0;

/// Kilometres from the Earth's centre along three axes, so no meridian or pole is special.
pub(crate) type Point = [f64; 3];

/// Corridors, sorted into cubes as large as the radius of a search.
pub(crate) struct Sites {
    within_km: f64,
    cubes: BTreeMap<[i32; 3], Vec<(usize, Point)>>,
}

impl Sites {
    pub fn new(middles: &[Option<Position>], within_km: f64) -> Self {
        let mut taken = BTreeSet::new();
        let mut cubes = BTreeMap::<_, Vec<_>>::new();
        for (corridor, middle) in middles.iter().enumerate() {
            if let Some(at) = middle.map(point)
                && taken.insert(cube(at, SITE_KM))
            {
                cubes.entry(cube(at, within_km)).or_default().push((corridor, at));
            }
        }
        Self { within_km, cubes }
    }

    /// Up to `count` corridors within the radius, nearest first.
    pub fn nearest(&self, target: Position, count: usize) -> Vec<usize> {
        let target = point(target);
        let [x, y, z] = cube(target, self.within_km);
        let around = (0..27).map(|n| [x + n / 9 - 1, y + n / 3 % 3 - 1, z + n % 3 - 1]);
        let mut found: Vec<_> = (around.filter_map(|cube| self.cubes.get(&cube)).flatten())
            .map(|&(corridor, at)| (chord_m(at, target), corridor))
            .filter(|&(metres, _)| metres as f64 <= self.within_km * 1000.0)
            .collect();
        found.sort_unstable();
        found.into_iter().take(count).map(|(_, corridor)| corridor).collect()
    }
}

pub(crate) fn point(position: Position) -> Point {
    let (lat, lon) = (position.lat_deg.to_radians(), position.lon_deg.to_radians());
    [lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()].map(|axis| axis * EARTH_RADIUS_KM)
}

fn cube(point: Point, size_km: f64) -> [i32; 3] {
    point.map(|km| (km / size_km.max(SITE_KM)).floor() as i32)
}

/// In whole metres, so that rounding errors do not decide a tie.
pub(crate) fn chord_m(a: Point, b: Point) -> u64 {
    let squares: f64 = a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum();
    (squares.sqrt() * 1000.0).round() as u64
}
