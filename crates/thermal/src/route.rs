//! The points at which a line is rated.

use ampstream_grid::Position;

use crate::stations::{Neighbourhood, Stations};
use crate::vector::{Heading, Vector};

/// A line shorter than this has no bearing that its ends' coordinates could be trusted for.
const SHORTEST_KM: f64 = 0.01;

/// A place on a line.
#[derive(Debug)]
pub(crate) struct Point {
    pub up: Vector,
    /// The way that the wire runs, to compare with the sun.
    pub axis: Vector,
    /// The same on the compass, to compare with the wind.
    pub heading: Heading,
    pub stations: Neighbourhood,
}

impl Point {
    /// Without a bearing, every wind runs along the wire and the sun strikes it squarely.
    fn new(place: Position, bearing_deg: Option<f64>, stations: &Stations) -> Self {
        Self {
            up: Vector::up(place),
            axis: bearing_deg.map_or(Vector::ZERO, |bearing| Vector::level(place, bearing)),
            heading: bearing_deg.map(Heading::from_deg).unwrap_or_default(),
            stations: stations.around(place),
        }
    }
}

/// Evenly spaced points on the great circle between two ends, both of them included.
pub(crate) fn great_circle(
    (from, to): (Position, Position),
    spacing_km: f64,
    stations: &Stations,
) -> Vec<Point> {
    let length_km = from.distance_km(to);
    if length_km < SHORTEST_KM {
        return vec![Point::new(from, None, stations)];
    }
    let stretches = (length_km / spacing_km).ceil() as usize;
    (0..=stretches)
        .map(|i| {
            let place = from.towards(to, i as f64 / stretches as f64);
            let farther_end = if 2 * i < stretches { to } else { from };
            Point::new(place, Some(place.bearing_deg(farther_end)), stations)
        })
        .collect()
}
