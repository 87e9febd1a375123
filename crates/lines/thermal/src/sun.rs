//! Where the sun stands, as a wire sees it.

use std::array;
use std::sync::LazyLock;

use ampstream_grid::{HOUR_S, Position, Time, TimeRange};
use jiff::tz::Offset;

use crate::Standard;
use crate::vector::Vector;

/// The sun's direction at the start, middle and end of an interval.
pub(crate) struct Sun([Vector; 3]);

impl Sun {
    /// Its path through an interval of at most an hour.
    pub fn during(TimeRange { start, end }: TimeRange, standard: Standard) -> Self {
        let middle = start.plus_s(end.seconds_since(start) / 2);
        Self([start, middle, end].map(|time| Vector::up(overhead_at(time, standard))))
    }

    /// The worst of the interval for a wire along `axis`: the highest sun, at the squarest
    /// incidence. There is none at night.
    pub fn on(&self, up: Vector, axis: Vector) -> Option<Sunlight> {
        let sin_altitude = self.0.iter().map(|sun| sun.dot(up)).fold(0.0, f64::max);
        Sunlight::new(sin_altitude, || {
            self.0.iter().map(|sun| sun.dot(axis).abs()).fold(1.0, f64::min)
        })
    }
}

/// The sun as a wire sees it by day.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sunlight {
    pub sin_altitude: f64,
    /// Of the angle between its rays and the wire.
    pub sin_incidence: f64,
}

/// The sine and cosine of the declination, by standard and day of the year.
static DECLINATION: LazyLock<[[(f64, f64); 367]; 2]> = LazyLock::new(|| {
    [Standard::Ieee738, Standard::Cigre601]
        .map(|standard| array::from_fn(|day| declination_deg(day, standard).to_radians().sin_cos()))
});

impl Sunlight {
    /// At one instant and place. With no other places to share the work, this way is quicker.
    pub fn at(time: Time, place: Position, azimuth_deg: f64, standard: Standard) -> Option<Self> {
        let (sin_declination, cos_declination) = DECLINATION[standard as usize][day_of_year(time)];
        let (sin_lat, cos_lat) = place.lat_deg.to_radians().sin_cos();
        let (sin_hour, cos_hour) = (place.lon_deg - noon_lon_deg(time)).to_radians().sin_cos();
        Self::new(sin_lat * sin_declination + cos_lat * cos_declination * cos_hour, || {
            let (east, north) = azimuth_deg.to_radians().sin_cos();
            north * (cos_lat * sin_declination - sin_lat * cos_declination * cos_hour)
                - east * cos_declination * sin_hour
        })
    }

    fn new(sin_altitude: f64, cos_incidence: impl FnOnce() -> f64) -> Option<Self> {
        (sin_altitude > 0.0).then(|| Self {
            sin_altitude: sin_altitude.min(1.0),
            sin_incidence: (1.0 - cos_incidence().powi(2)).max(0.0).sqrt(),
        })
    }
}

/// The place that has the sun overhead.
fn overhead_at(time: Time, standard: Standard) -> Position {
    Position { lat_deg: declination_deg(day_of_year(time), standard), lon_deg: noon_lon_deg(time) }
}

/// The standards share this formula, (16b) in IEEE 738, and differ in the Earth's tilt.
fn declination_deg(day_of_year: usize, standard: Standard) -> f64 {
    let tilt_deg = match standard {
        Standard::Ieee738 => 23.46,
        Standard::Cigre601 => 23.3,
    };
    tilt_deg * ((284.0 + day_of_year as f64) / 365.0 * 360.0).to_radians().sin()
}

fn day_of_year(time: Time) -> usize {
    Offset::UTC.to_datetime(time.timestamp()).day_of_year() as usize
}

/// Where it is noon, by mean solar time.
fn noon_lon_deg(time: Time) -> f64 {
    15.0 * (12.0 - time.unix_s().rem_euclid(24 * HOUR_S) as f64 / HOUR_S as f64)
}

#[cfg(test)]
mod tests {
    use ampstream_grid::Calendar;

    use super::*;

    /// The flux on a wire that runs north-east, over `minutes` from a UTC time.
    fn flux(lat_deg: f64, lon_deg: f64, utc: &str, minutes: i64) -> f64 {
        let place = Position { lat_deg, lon_deg };
        let start = Calendar::new("UTC", 60).unwrap().parse(utc).unwrap();
        let sun =
            Sun::during(TimeRange { start, end: start.plus_s(minutes * 60) }, Standard::Ieee738);
        let sunlight = sun.on(Vector::up(place), Vector::level(place, 45.0));
        sunlight.map_or(0.0, |sun| {
            crate::ieee738::clear_sky_wm2(sun.sin_altitude.asin().to_degrees(), 0.0)
                * sun.sin_incidence
        })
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
