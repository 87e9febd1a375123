//! The points at which a line is rated.

use std::collections::BTreeSet;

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

/// Points on the great circle between two ends: evenly spaced ones, both ends included, and those
/// that pass closest to a station, where its report is least diluted by the others.
pub(crate) fn great_circle(
    (from, to): (Position, Position),
    spacing_km: f64,
    stations: &Stations,
) -> Vec<Point> {
    let length_km = from.distance_km(to);
    if length_km < SHORTEST_KM {
        return vec![Point::new(from, None, stations)];
    }
    let point = |fraction: f64| {
        let place = from.towards(to, fraction);
        let farther_end = if fraction < 0.5 { to } else { from };
        Point::new(place, Some(place.bearing_deg(farther_end)), stations)
    };
    let stretches = (length_km / spacing_km).ceil() as u32;
    let mut points: Vec<_> =
        (0..=stretches).map(|i| point(f64::from(i) / f64::from(stretches))).collect();

    let (start, ahead) = (Vector::up(from), Vector::level(from, from.bearing_deg(to)));
    let arc_along = |up: Vector| up.dot(ahead).atan2(up.dot(start));
    let passed: BTreeSet<_> = points.iter().filter_map(|point| point.stations.nearest()).collect();
    let abreast = passed
        .into_iter()
        .map(|station| arc_along(stations.up(station)) / arc_along(Vector::up(to)))
        .filter(|&fraction| 0.0 < fraction && fraction < 1.0);
    points.extend(abreast.map(point));
    points
}
