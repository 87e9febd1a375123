//! Instants and ranges of event time.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Seconds in an hour.
pub const HOUR_S: i64 = 3600;

/// An instant of event time, to the second. It prints as RFC 3339 in UTC.
///
/// ```
/// use ampstream_grid::Time;
///
/// assert_eq!(Time::from_unix_s(0).plus_hours(30).to_string(), "1970-01-02T06:00:00Z");
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Time(i64);

impl Time {
    /// The times that input may carry: the years 1900 to 2199.
    pub const PLAUSIBLE: TimeRange =
        TimeRange { start: Time(-2_208_988_800), end: Time(7_258_118_400) };

    /// The instant this many seconds after 1970-01-01 00:00 UTC.
    pub const fn from_unix_s(seconds: i64) -> Self {
        Self(seconds)
    }

    /// Seconds since 1970-01-01 00:00 UTC.
    pub const fn unix_s(self) -> i64 {
        self.0
    }

    /// This instant moved by a number of seconds.
    pub const fn plus_s(self, seconds: i64) -> Self {
        Self(self.0 + seconds)
    }

    /// This instant moved by a number of hours.
    pub const fn plus_hours(self, hours: i64) -> Self {
        self.plus_s(hours * HOUR_S)
    }

    /// Seconds from `earlier` to this instant.
    pub const fn seconds_since(self, earlier: Self) -> i64 {
        self.0 - earlier.0
    }

    /// The same instant for calendar arithmetic, clamped to the years that have a calendar.
    pub fn timestamp(self) -> jiff::Timestamp {
        let limit = if self.0 < 0 { jiff::Timestamp::MIN } else { jiff::Timestamp::MAX };
        jiff::Timestamp::from_second(self.0).unwrap_or(limit)
    }
}

impl From<jiff::Timestamp> for Time {
    fn from(timestamp: jiff::Timestamp) -> Self {
        Self(timestamp.as_second())
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.timestamp(), f)
    }
}

impl fmt::Debug for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The half-open time range `[start, end)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TimeRange {
    /// The first instant inside the range.
    pub start: Time,
    /// The first instant after it.
    pub end: Time,
}

impl TimeRange {
    /// Whether the range holds this instant.
    pub fn contains(self, time: Time) -> bool {
        self.start <= time && time < self.end
    }

    /// The part that two ranges share, if any.
    pub fn overlap(self, other: Self) -> Option<Self> {
        let (start, end) = (self.start.max(other.start), self.end.min(other.end));
        (start < end).then_some(Self { start, end })
    }

    /// The shortest range that holds both.
    pub fn hull(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    /// The end of the range, at most this many hours long.
    pub fn last_hours(self, hours: u32) -> Self {
        Self { start: self.start.max(self.end.plus_hours(-i64::from(hours))), ..self }
    }

    /// The instants in the range that lie a whole number of steps after its start.
    pub fn steps(self, step_s: i64) -> impl Iterator<Item = Time> {
        (self.start.0..self.end.0).step_by(step_s as usize).map(Time)
    }

    /// The start of each hour in the range.
    pub fn hours(self) -> impl Iterator<Item = Time> {
        self.steps(HOUR_S)
    }
}

impl fmt::Display for TimeRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} to {}", self.start, self.end)
    }
}
