//! What the stations say of the middle of a line, for those who learn from it.

use crate::Rater;
use crate::route::Point;
use crate::vector::Heading;

/// The middle one of the points at which a line is rated.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Midway<'a>(&'a Point);

impl Rater {
    /// The middle of a line, if weather can rate it.
    #[doc(hidden)]
    pub fn midway(&self, line: usize) -> Option<Midway<'_>> {
        let points = self.lines[line].points();
        points.get(points.len() / 2).map(Midway)
    }
}

impl Midway<'_> {
    /// Any quantity there, from its value at each station.
    pub fn blend(self, by_station: &[Option<f64>]) -> Option<f64> {
        self.0.stations.blend(by_station)
    }

    /// The part of a horizontal vector that lies across the wire.
    pub fn across(self, east: f64, north: f64) -> f64 {
        Heading { east, north }.across(self.0.heading).abs()
    }
}
