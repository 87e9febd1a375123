//! How a case divides time into intervals, hours and local days.

use jiff::civil;
use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::TimeZone;

use crate::{HOUR_S, Time, TimeRange};

/// Why a calendar could not be made, or a time not read.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum CalendarError {
    /// The zone is neither a known name nor an offset.
    #[error(
        "`{0}` is no time zone: give an IANA name such as America/Chicago, or an offset such as -06:00"
    )]
    Zone(String),
    /// The step does not divide an hour.
    #[error("a step of {0} minutes is not one of 5, 6, 10, 12, 15, 20, 30 and 60")]
    Step(u32),
    /// The text is no date or time.
    #[error(
        "`{0}` is no time between 1900 and 2199: write 2019-10-01, 2019-10-01T06:00 or 2019-10-01T12:00Z"
    )]
    Time(String),
}

/// A case's time zone and interval length.
///
/// Intervals and hours are aligned to the local clock, never to the start of a run.
///
/// ```
/// use ampstream_grid::Calendar;
///
/// let calendar = Calendar::new("America/Chicago", 60)?;
/// let clocks_go_back = calendar.day(calendar.parse("2019-11-03")?);
/// assert_eq!(clocks_go_back.hours().count(), 25);
/// # Ok::<(), ampstream_grid::CalendarError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Calendar {
    zone: TimeZone,
    step_s: i64,
    /// How far the local clock's hours run ahead of UTC's, such as 1800 s in India.
    phase_s: i64,
}

impl Calendar {
    /// A calendar for an IANA zone or a fixed offset, with intervals of `step_minutes`.
    pub fn new(zone: &str, step_minutes: u32) -> Result<Self, CalendarError> {
        if step_minutes < 5 || 60 % step_minutes != 0 {
            return Err(CalendarError::Step(step_minutes));
        }
        let zone = DateTimeParser::new()
            .parse_time_zone(zone)
            .map_err(|_| CalendarError::Zone(zone.to_owned()))?;
        let new_year_2020 = Time::from_unix_s(1_577_836_800).timestamp();
        let phase_s = i64::from(zone.to_offset(new_year_2020).seconds()).rem_euclid(HOUR_S);
        Ok(Self { zone, step_s: i64::from(step_minutes) * 60, phase_s })
    }

    /// The case's time zone.
    pub fn zone(&self) -> &TimeZone {
        &self.zone
    }

    /// The length of an interval in seconds.
    pub fn step_s(&self) -> i64 {
        self.step_s
    }

    /// The length of an interval in hours.
    pub fn step_h(&self) -> f64 {
        self.step_s as f64 / HOUR_S as f64
    }

    /// The interval that holds `time`.
    pub fn interval(&self, time: Time) -> TimeRange {
        self.aligned(time, self.step_s)
    }

    /// The hour that holds `time`.
    pub fn hour(&self, time: Time) -> TimeRange {
        self.aligned(time, HOUR_S)
    }

    /// The local day that holds `time`, in whole hours: 23, 24 or 25 of them.
    pub fn day(&self, time: Time) -> TimeRange {
        let date = |hour: Time| self.local(hour).date();
        let TimeRange { mut start, mut end } = self.hour(time);
        let today = date(start);
        while date(start.plus_hours(-1)) == today {
            start = start.plus_hours(-1);
        }
        while date(end) == today {
            end = end.plus_hours(1);
        }
        TimeRange { start, end }
    }

    /// What the local clock and calendar show at `time`.
    pub fn local(&self, time: Time) -> civil::DateTime {
        self.zone.to_datetime(time.timestamp())
    }

    /// The hour that the local clock shows at `time`, from 0 to 23.
    pub fn hour_of_day(&self, time: Time) -> usize {
        self.local(time).hour() as usize
    }

    /// Reads an ISO 8601 time. One without an offset is local, and a bare date is local midnight.
    pub fn parse(&self, text: &str) -> Result<Time, CalendarError> {
        let local = || self.zone.to_timestamp(text.parse::<civil::DateTime>()?);
        text.parse::<jiff::Timestamp>()
            .or_else(|_| local())
            .ok()
            .map(Time::from)
            .filter(|&time| Time::PLAUSIBLE.contains(time))
            .ok_or_else(|| CalendarError::Time(text.to_owned()))
    }

    fn aligned(&self, time: Time, length_s: i64) -> TimeRange {
        let start = time.plus_s(-(time.unix_s() + self.phase_s).rem_euclid(length_s));
        TimeRange { start, end: start.plus_s(length_s) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn local_days_follow_daylight_saving() {
        let chicago = Calendar::new("America/Chicago", 60).unwrap();
        let hours = |text| chicago.day(chicago.parse(text).unwrap()).hours().count();
        assert_eq!(hours("2019-03-10T12:00"), 23);
        assert_eq!(hours("2019-07-01"), 24);
        assert_eq!(hours("2019-11-03T23:59"), 25);
    }

    #[test]
    fn a_bare_date_is_local_midnight_and_an_offset_wins() {
        let calendar = Calendar::new("-06:00", 60).unwrap();
        let utc = |text| calendar.parse(text).unwrap().to_string();
        assert_eq!(utc("2019-10-01"), "2019-10-01T06:00:00Z");
        assert_eq!(utc("2019-10-01 03:00"), "2019-10-01T09:00:00Z");
        assert_eq!(utc("2019-10-01T03:00+02:00"), "2019-10-01T01:00:00Z");
    }

    #[test]
    fn intervals_align_to_the_local_clock() {
        let kathmandu = Calendar::new("Asia/Kathmandu", 20).unwrap();
        let at = |text| kathmandu.parse(text).unwrap();
        assert_eq!(kathmandu.interval(at("2024-05-01T10:39")).start, at("2024-05-01T10:20"));
        assert_eq!(kathmandu.hour(at("2024-05-01T10:39")).start, at("2024-05-01T10:00"));
        assert_eq!(kathmandu.day(at("2024-05-01T10:39")).start, at("2024-05-01"));
    }

    #[test]
    fn bad_zones_steps_and_times_are_named() {
        assert_eq!(Calendar::new("Texas", 60).unwrap_err(), CalendarError::Zone("Texas".into()));
        assert_eq!(Calendar::new("UTC", 0).unwrap_err(), CalendarError::Step(0));
        assert_eq!(Calendar::new("UTC", 45).unwrap_err(), CalendarError::Step(45));
        let utc = Calendar::new("UTC", 60).unwrap();
        for text in ["October", "2019-02-30", "9999-12-30"] {
            assert_eq!(utc.parse(text), Err(CalendarError::Time(text.into())));
        }
    }
}
