//! The points at which a line is rated.

use std::collections::BTreeSet;

use ampstream_grid::{EARTH_RADIUS_KM, LineSpan, Position};

use crate::balance::Wind;
use crate::stations::{Neighbourhood, Stations};
use crate::vector::{Heading, Vector};

/// A line shorter than this has no bearing that its ends' coordinates could be trusted for.
const SHORTEST_KM: f64 = 0.01;

/// The height at which stations measure the wind.
const STATION_HEIGHT_M: f64 = 10.0;
/// Over open country, wind speed grows with this power of the height.
const WIND_SHEAR: f64 = 1.0 / 7.0;

/// Points closer than this are taken to share their weather.
const SITE_KM: f64 = 2.0;

/// A place on a line.
#[derive(Debug)]
pub(crate) struct Point {
    /// What a rating calls it, when it is the limit.
    pub name: String,
    /// The wind at the wire, as a share of that at the stations.
    pub wind_factor: f64,
    pub elevation_m: Option<f64>,
    pub up: Vector,
    /// The way that the wire runs, to compare with the sun.
    pub axis: Vector,
    /// The same on the compass, to compare with the wind.
    pub heading: Heading,
    pub stations: Neighbourhood,
}

impl Point {
    /// What reaches the wire of a wind at the stations.
    pub fn sheltered(&self, wind: Wind) -> Wind {
        Wind { speed_ms: wind.speed_ms * self.wind_factor, ..wind }
    }

    /// Without a bearing, every wind runs along the wire and the sun strikes it squarely.
    fn new(name: String, place: Position, bearing_deg: Option<f64>, stations: &Stations) -> Self {
        Self::with(name, place, bearing_deg, stations.around(place))
    }

    /// One for which these stations speak.
    pub fn with(
        name: String,
        place: Position,
        bearing_deg: Option<f64>,
        stations: Neighbourhood,
    ) -> Self {
        Self {
            name,
            wind_factor: 1.0,
            elevation_m: None,
            up: Vector::up(place),
            axis: bearing_deg.map_or(Vector::ZERO, |bearing| Vector::level(place, bearing)),
            heading: bearing_deg.map(Heading::from_deg).unwrap_or_default(),
            stations,
        }
    }
}

/// The places along a line that are far enough apart to have weather of their own, each with the
/// numbers of its points.
pub(crate) fn sites(points: &[Point]) -> Vec<Vec<usize>> {
    let cos_apart = (SITE_KM / EARTH_RADIUS_KM).cos();
    let mut sites: Vec<Vec<usize>> = Vec::new();
    for (index, point) in points.iter().enumerate() {
        match sites.iter_mut().find(|site| points[site[0]].up.dot(point.up) >= cos_apart) {
            Some(site) => site.push(index),
            None => sites.push(vec![index]),
        }
    }
    sites
}

/// The points that the case lists for a line, in order. One without a bearing runs towards the
/// next, or from the one before, or else like the line between its `ends`.
pub(crate) fn listed(
    spans: &[&LineSpan],
    ends: Option<(Position, Position)>,
    stations: &Stations,
) -> Vec<Point> {
    let point = |(index, span): (usize, &&LineSpan)| {
        let neighbour = spans.get(index + 1).or(index.checked_sub(1).map(|before| &spans[before]));
        let stretch = neighbour.map(|other| (span.position, other.position)).or(ends);
        let along = stretch
            .filter(|(from, to)| from.distance_km(*to) >= SHORTEST_KM)
            .map(|(from, to)| from.bearing_deg(to));
        let by_height =
            span.height_m.map_or(1.0, |height_m| (height_m / STATION_HEIGHT_M).powf(WIND_SHEAR));
        Point {
            wind_factor: by_height * span.wind_factor.unwrap_or(1.0),
            elevation_m: span.elevation_m,
            ..Point::new(
                format!("span {}", span.id),
                span.position,
                span.bearing_deg.or(along),
                stations,
            )
        }
    };
    spans.iter().enumerate().map(point).collect()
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
        return vec![Point::new("km 0".into(), from, None, stations)];
    }
    let point = |fraction: f64| {
        let place = from.towards(to, fraction);
        let farther_end = if fraction < 0.5 { to } else { from };
        Point::new(
            format!("km {:.1}", fraction * length_km),
            place,
            Some(place.bearing_deg(farther_end)),
            stations,
        )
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
