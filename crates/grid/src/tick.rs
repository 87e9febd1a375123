//! What drives the dataflow.

use std::iter::Peekable;

use serde::{Deserialize, Serialize};

use crate::{Calendar, Record, Series, SeriesSet, Time, TimeRange};

/// A step of event time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Event {
    /// An hour starts.
    Open(Time),
    /// An interval ends.
    Close {
        /// The interval.
        interval: TimeRange,
        /// Whether the run ends with it.
        last: bool,
    },
}

impl Event {
    /// The events of a time range of whole intervals, in order.
    pub fn within(range: TimeRange, calendar: &Calendar) -> impl Iterator<Item = Self> + use<> {
        let calendar = calendar.clone();
        range.steps(calendar.step_s()).flat_map(move |time| {
            let interval = calendar.interval(time);
            let open = (calendar.hour(time).start == time).then_some(Self::Open(time));
            open.into_iter().chain([Self::Close { interval, last: interval.end >= range.end }])
        })
    }

    /// The event's timestamp, which is the latest instant that it may know of. An interval
    /// closes in its last second, so always before the next one opens.
    pub fn time(self) -> Time {
        match self {
            Self::Open(time) => time,
            Self::Close { interval, .. } => interval.end.plus_s(-1),
        }
    }
}

/// An event, with the records that have arrived since the one before.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tick<S = Series> {
    /// Taken in before the event. They may be early, or late.
    pub records: Vec<Record<S>>,
    /// What happens then.
    pub event: Event,
}

/// Deals records, sorted by when they were made, to the first event that may know of them.
pub fn ticks<E>(
    events: impl Iterator<Item = Event>,
    records: Peekable<impl Iterator<Item = Result<Record, E>>>,
) -> impl Iterator<Item = Result<Tick, E>> {
    ticks_of(events, records)
}

/// The same for any set of series.
pub fn ticks_of<S: SeriesSet, E>(
    events: impl Iterator<Item = Event>,
    mut records: Peekable<impl Iterator<Item = Result<Record<S>, E>>>,
) -> impl Iterator<Item = Result<Tick<S>, E>> {
    events.map(move |event| {
        let due = |next: &Result<Record<S>, E>| {
            !next.as_ref().is_ok_and(|record| record.made() > event.time())
        };
        let records = std::iter::from_fn(|| records.next_if(due)).collect::<Result<_, E>>()?;
        Ok(Tick { records, event })
    })
}
