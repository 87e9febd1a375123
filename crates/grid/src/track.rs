//! The forecast of one quantity at one station, pieced together from the issues so far.

use serde::{Deserialize, Serialize};

use crate::{HOUR_S, Quantity, Time};

/// Forecast values that lie further apart than this say nothing of the time between them.
const LONGEST_STEP_S: i64 = 6 * HOUR_S;

/// One forecast value.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Point {
    /// The instant that it describes.
    pub time: Time,
    /// When it was forecast.
    pub issued: Time,
    /// In its quantity's unit.
    pub value: f64,
}

/// The forecast of one quantity at one station: points in order of time.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Track(Vec<Point>);

impl Track {
    /// Adds a point, unless a later issue has one for its time.
    pub fn insert(&mut self, point: Point) {
        match self.0.binary_search_by_key(&point.time, |known| known.time) {
            Ok(at) if self.0[at].issued <= point.issued => self.0[at] = point,
            Ok(_) => {}
            Err(at) => self.0.insert(at, point),
        }
    }

    /// Drops what is long past, and what lies between two steps of a later issue.
    pub fn prune(&mut self, now: Time) {
        let all = self.0.clone();
        self.0.retain(|point| {
            let later = || all.iter().filter(|other| other.issued > point.issued);
            let before = later().rfind(|other| other.time < point.time);
            let after = later().find(|other| other.time > point.time);
            let superseded = before.zip(after).is_some_and(|(a, b)| adjoin(a, b));
            !superseded && now.seconds_since(point.time) < LONGEST_STEP_S
        });
    }

    /// When the first point from `time` on was forecast.
    #[doc(hidden)]
    pub fn issued(&self, time: Time) -> Option<Time> {
        self.0.get(self.0.partition_point(|point| point.time < time)).map(|point| point.issued)
    }

    /// The value at `time`, on a straight line between the points around it.
    pub fn at(&self, time: Time, quantity: Quantity) -> Option<f64> {
        let next = self.0.partition_point(|point| point.time < time);
        let after = self.0.get(next)?;
        if after.time == time {
            return Some(after.value);
        }
        let before = self.0[..next].last().filter(|before| adjoin(before, after))?;
        let share =
            time.seconds_since(before.time) as f64 / after.time.seconds_since(before.time) as f64;
        let change = after.value - before.value;
        Some(if quantity == Quantity::WindFromDeg {
            let shorter_turn = (change + 180.0).rem_euclid(360.0) - 180.0;
            (before.value + share * shorter_turn).rem_euclid(360.0)
        } else {
            before.value + share * change
        })
    }
}

fn adjoin(before: &Point, after: &Point) -> bool {
    after.time.seconds_since(before.time) <= LONGEST_STEP_S
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Hours 0 to 7 of a track made of `(issued, hour, value)`.
    fn hours(quantity: Quantity, points: &[(i64, i64, f64)]) -> [Option<f64>; 8] {
        let hour = |h| Time::default().plus_hours(h);
        let mut track = Track::default();
        for &(issued, time, value) in points {
            track.insert(Point { time: hour(time), issued: hour(issued), value });
        }
        track.prune(hour(0));
        std::array::from_fn(|h| track.at(hour(h as i64), quantity))
    }

    #[test]
    fn a_later_issue_counts_as_far_as_it_reaches_in_any_order_of_arrival() {
        let mut points: Vec<_> = (0..6).map(|h| (-9, h, 20.0)).collect();
        points.extend([(-1, 0, 0.0), (-1, 4, 8.0)]);
        for _ in 0..2 {
            let hours = hours(Quantity::AirTempC, &points);
            assert_eq!(hours[..6], [0.0, 2.0, 4.0, 6.0, 8.0, 20.0].map(Some));
            assert_eq!(hours[6..], [None; 2]);
            points.reverse();
        }
    }

    #[test]
    fn a_long_step_is_a_gap() {
        assert_eq!(hours(Quantity::AirTempC, &[(0, 0, 1.0), (0, 7, 1.0)])[1..7], [None; 6]);
    }

    #[test]
    fn the_wind_turns_the_shorter_way() {
        assert_eq!(hours(Quantity::WindFromDeg, &[(0, 0, 350.0), (0, 2, 30.0)])[1], Some(10.0));
    }
}
