//! Directions in a frame fixed to the Earth, where the cosine of any angle is a dot product.

use ampstream_grid::Position;

/// A direction. The axes point to 0° and 90° east on the equator, and to the north pole.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Vector([f64; 3]);

impl Vector {
    /// No direction: square to every other.
    pub const ZERO: Self = Self([0.0; 3]);

    /// Straight up at a place.
    pub fn up(place: Position) -> Self {
        let (sin_lat, cos_lat) = place.lat_deg.to_radians().sin_cos();
        let (sin_lon, cos_lon) = place.lon_deg.to_radians().sin_cos();
        Self([cos_lat * cos_lon, cos_lat * sin_lon, sin_lat])
    }

    /// Along the ground at a place, on a bearing clockwise from north.
    pub fn level(place: Position, bearing_deg: f64) -> Self {
        let (sin_lat, cos_lat) = place.lat_deg.to_radians().sin_cos();
        let (sin_lon, cos_lon) = place.lon_deg.to_radians().sin_cos();
        let (east, north) = bearing_deg.to_radians().sin_cos();
        Self([
            -east * sin_lon - north * sin_lat * cos_lon,
            east * cos_lon - north * sin_lat * sin_lon,
            north * cos_lat,
        ])
    }

    /// The cosine of the angle to `other`.
    pub fn dot(self, other: Self) -> f64 {
        let (Self(a), Self(b)) = (self, other);
        a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
    }
}

/// A direction on the compass. The default is no direction.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Heading {
    pub east: f64,
    pub north: f64,
}

impl Heading {
    /// The direction of a bearing clockwise from north.
    pub fn from_deg(bearing_deg: f64) -> Self {
        let (east, north) = bearing_deg.to_radians().sin_cos();
        Self { east, north }
    }

    /// The sine of the angle from `axis`, positive to its right, and 0 if either is no direction.
    pub fn across(self, axis: Self) -> f64 {
        self.east * axis.north - self.north * axis.east
    }
}
