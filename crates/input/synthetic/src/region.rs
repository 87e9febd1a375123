//! Where and when every synthetic case is set: the Great Plains, from April 2024.

use std::f64::consts::TAU;

use ampstream_grid::{Calendar, HOUR_S, Position, Time};

pub(crate) const TIME_ZONE: &str = "America/Chicago";
/// Local midnight on 1 April 2024.
pub(crate) const START: Time = Time::from_unix_s(1_711_947_600);
/// The widest that a grid gets, which keeps it between the Rockies and the Great Lakes.
pub(crate) const MAX_WIDTH_KM: f64 = 1000.0;
const CENTRE: Position = Position { lat_deg: 39.0, lon_deg: -98.0 };

/// A place on a flat map of the region, measured from its centre.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Site {
    pub east_km: f64,
    pub north_km: f64,
}

impl Site {
    pub fn position(self) -> Position {
        let bearing_deg = self.east_km.atan2(self.north_km).to_degrees();
        CENTRE.moved(bearing_deg, self.distance_km(Self::default()))
    }

    pub fn distance_km(self, other: Self) -> f64 {
        (self.east_km - other.east_km).hypot(self.north_km - other.north_km)
    }
}

/// One hour of a case.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hour {
    pub start: Time,
    /// From the start of the case to the middle of this hour.
    pub elapsed_h: f64,
    /// What the local clock shows in the middle of it.
    pub clock_h: f64,
    pub day_of_year: f64,
    pub weekend: bool,
}

impl Hour {
    pub fn at(start: Time, calendar: &Calendar) -> Self {
        let local = calendar.local(start);
        Self {
            start,
            elapsed_h: start.seconds_since(START) as f64 / HOUR_S as f64 + 0.5,
            clock_h: f64::from(local.hour()) + 0.5,
            day_of_year: local.day_of_year().into(),
            weekend: local.weekday().to_monday_one_offset() > 5,
        }
    }

    /// A daily cycle that is 1 at `peak_h` on the local clock and −1 twelve hours later.
    pub fn daily(&self, peak_h: f64) -> f64 {
        (TAU * (self.clock_h - peak_h) / 24.0).cos()
    }

    /// A yearly cycle that is 1 on `peak_day` and −1 half a year later.
    pub fn yearly(&self, peak_day: f64) -> f64 {
        (TAU * (self.day_of_year - peak_day) / 365.0).cos()
    }

    /// The sine of the sun's altitude, or 0 at night.
    pub fn sun_height(&self, site: Site) -> f64 {
        let utc_h = self.start.unix_s().rem_euclid(24 * HOUR_S) as f64 / HOUR_S as f64 + 0.5;
        let sun = Position { lat_deg: 23.44 * self.yearly(172.0), lon_deg: 15.0 * (12.0 - utc_h) };
        let place = site.position();
        let (lat, declination) = (place.lat_deg.to_radians(), sun.lat_deg.to_radians());
        let hour_angle = (place.lon_deg - sun.lon_deg).to_radians();
        (lat.sin() * declination.sin() + lat.cos() * declination.cos() * hour_angle.cos()).max(0.0)
    }
}
