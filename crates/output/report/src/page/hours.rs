//! The hours of a run, on which its series are drawn.

use ampstream_grid::{Calendar, HOUR_S, Time, TimeRange};
use ampstream_results::folder::Folder;
use serde::{Serialize, Serializer};

/// No series is drawn for longer than a year.
const MOST_DRAWN: usize = 366 * 24;

pub struct Hours(TimeRange);

impl Hours {
    pub fn of(Folder { calendar, period, .. }: &Folder) -> Self {
        Self(TimeRange { start: calendar.hour(period.start).start, end: period.end })
    }

    /// The hour that holds a time of the period, from 0.
    pub fn number(&self, time: Time) -> usize {
        (time.seconds_since(self.0.start) / HOUR_S) as usize
    }

    /// How many of the last hours are drawn.
    pub fn drawn(&self) -> usize {
        self.count().min(MOST_DRAWN)
    }

    /// The local time of each hour that is drawn.
    pub fn labels(&self, calendar: &Calendar) -> Vec<String> {
        let drawn = self.0.hours().skip(self.count() - self.drawn());
        drawn.map(|hour| calendar.local(hour).strftime("%F %R").to_string()).collect()
    }

    /// An empty series of the last hours, at most so many.
    pub fn series(&self, most: usize) -> Series {
        let length = most.min(self.drawn());
        Series { first: self.count() - length, values: vec![f64::NAN; length] }
    }

    fn count(&self) -> usize {
        self.number(self.0.end.plus_s(-1)) + 1
    }
}

/// A value for each of a run's last hours. It is written to a tenth, or from 1,000 on to a unit,
/// with `null` for a gap.
#[derive(Clone)]
pub struct Series {
    first: usize,
    values: Vec<f64>,
}

impl Series {
    pub fn reaches(&self, hour: usize) -> bool {
        self.first <= hour
    }

    pub fn set(&mut self, hour: usize, value: f64) {
        self.join(hour, value, |_, new| new);
    }

    /// Joins a value with that of its hour so far, which at first is NaN.
    pub fn join(&mut self, hour: usize, value: f64, join: impl Fn(f64, f64) -> f64) {
        if let Some(held) = hour.checked_sub(self.first).and_then(|at| self.values.get_mut(at)) {
            *held = join(*held, value);
        }
    }
}

impl Serialize for Series {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let rounded = |&value: &f64| {
            if value.abs() < 1000.0 { (value * 10.0).round() / 10.0 } else { value.round() }
        };
        serializer.collect_seq(self.values.iter().map(rounded))
    }
}
