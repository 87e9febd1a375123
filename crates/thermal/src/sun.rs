//! Where the sun stands, and what it sheds on a wire under a clear sky.

use ampstream_grid::{HOUR_S, Position, Span, Time};
use jiff::tz::Offset;

use crate::ieee738;
use crate::vector::Vector;

/// The sun's direction at the start, middle and end of an interval.
pub(crate) struct Sun([Vector; 3]);

impl Sun {
    /// Its path through an interval of at most an hour.
    pub fn during(Span { start, end }: Span) -> Self {
        let middle = start.plus_s(end.seconds_since(start) / 2);
        Self([start, middle, end].map(|time| Vector::up(overhead_at(time))))
    }

    /// The most that a clear sky sheds on the outline of a wire along `axis` during the interval:
    /// the flux of the highest sun, at the squarest incidence.
    pub fn clear_sky_wm2(&self, up: Vector, axis: Vector, elevation_m: f64) -> f64 {
        let sin_altitude = self.0.iter().map(|sun| sun.dot(up)).fold(0.0, f64::max);
        if sin_altitude == 0.0 {
            return 0.0;
        }
        let cos_incidence = self.0.iter().map(|sun| sun.dot(axis).abs()).fold(1.0, f64::min);
        let altitude_deg = sin_altitude.min(1.0).asin().to_degrees();
        ieee738::clear_sky_wm2(altitude_deg, elevation_m) * (1.0 - cos_incidence.powi(2)).sqrt()
    }
}

/// The place that has the sun overhead, by mean solar time.
fn overhead_at(time: Time) -> Position {
    let day_of_year = Offset::UTC.to_datetime(time.timestamp()).day_of_year();
    let utc_h = time.unix_s().rem_euclid(24 * HOUR_S) as f64 / HOUR_S as f64;
    Position {
        lat_deg: ieee738::declination_deg(day_of_year.into()),
        lon_deg: 15.0 * (12.0 - utc_h),
    }
}

#[cfg(test)]
mod tests {
    use ampstream_grid::Calendar;

    use super::*;

    /// The flux on a wire that runs north-east, over `minutes` from a UTC time.
    fn flux(lat_deg: f64, lon_deg: f64, utc: &str, minutes: i64) -> f64 {
        let place = Position { lat_deg, lon_deg };
        let start = Calendar::new("UTC", 60).unwrap().parse(utc).unwrap();
        let sun = Sun::during(Span { start, end: start.plus_s(minutes * 60) });
        sun.clear_sky_wm2(Vector::up(place), Vector::level(place, 45.0), 0.0)
    }

    #[test]
    fn noon_follows_longitude() {
        let greenwich = flux(30.0, 0.0, "2019-06-10T12:00", 0);
        assert!(greenwich > 1000.0);
        assert!((flux(30.0, -90.0, "2019-06-10T18:00", 0) - greenwich).abs() < 1e-6);
        assert!((flux(30.0, 150.0, "2019-06-10T02:00", 0) - greenwich).abs() < 1e-6);
        assert_eq!(flux(30.0, 150.0, "2019-06-10T12:00", 0), 0.0);
    }

    #[test]
    fn the_hemispheres_have_opposite_seasons() {
        assert_eq!(flux(75.0, 0.0, "2019-12-21T12:00", 60), 0.0);
        assert!(flux(-75.0, 0.0, "2019-12-21T00:00", 60) > 100.0);
        assert_eq!(flux(-75.0, 0.0, "2019-06-21T12:00", 60), 0.0);
    }

    #[test]
    fn the_hours_of_sunrise_and_sunset_are_not_night() {
        assert_eq!(flux(0.0, 0.0, "2019-03-21T05:45", 0), 0.0);
        assert!(flux(0.0, 0.0, "2019-03-21T05:45", 60) > 300.0);
        assert!(flux(0.0, 0.0, "2019-03-21T17:15", 60) > 300.0);
    }

    #[test]
    fn no_minute_is_sunnier_than_its_hour_by_a_hundredth() {
        for (lat_deg, hour) in (0..24).flat_map(|hour| [(-40.0, hour), (20.0, hour), (60.0, hour)])
        {
            let at = |minute: u32| format!("2019-06-10T{hour:02}:{minute:02}");
            let whole = flux(lat_deg, 4.0, &at(0), 60);
            assert!((0..60).all(|minute| flux(lat_deg, 4.0, &at(minute), 0) <= 1.01 * whole));
        }
    }
}
