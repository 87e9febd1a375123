//! How far one partition has come in event time, when any one timestamp may be wrong.

use std::fmt;

use ampstream_grid::{AnySeries, CarryOver, GridChange, Record, Series, SeriesSet, Time};
use serde::{Deserialize, Serialize};

use crate::Input;

/// A jump in time is believed once so many different times lie beyond it,
const WITNESSES: usize = 3;
/// or so many readings, which is more than any one message holds.
const MAX_HELD_READINGS: usize = 1_000_000;

/// A partition of an input topic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct PartitionId<S = Series> {
    /// The topic.
    pub input: Input<S>,
    /// The partition's number in it.
    pub number: i32,
}

/// A partition of the topic of any series.
pub type AnyPartition = PartitionId<AnySeries>;

impl<S: SeriesSet> PartitionId<S> {
    pub(crate) fn widen(self) -> AnyPartition {
        PartitionId { input: self.input.widen(), number: self.number }
    }
}

impl<S: SeriesSet> fmt::Display for PartitionId<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.input, self.number)
    }
}

/// A record, and where it came from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Arrival {
    pub partition: AnyPartition,
    pub offset: i64,
    pub record: Record<AnySeries>,
}

/// What is known of a partition.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Partition {
    /// The offset to read next, if any has been read.
    pub next_offset: Option<i64>,
    /// The first and the latest time of a record that was believed.
    pub first: Option<Time>,
    pub reached: Option<Time>,
    /// The latest watermark that it carried.
    pub promised: Option<Time>,
    /// The time before which it is known to have nothing, as it was idle and fully read.
    pub excused: Option<Time>,
    /// Records that jumped ahead, until it is clear whether time went with them.
    held: Vec<Arrival>,
    held_readings: usize,
    /// The different times among them, in order.
    witnesses: Vec<Time>,
}

impl Partition {
    /// By its own word, all that it has from before this time has arrived.
    pub fn progress(&self, lateness_s: i64) -> Option<Time> {
        self.reached.map(|time| time.plus_s(-lateness_s)).max(self.promised)
    }

    pub fn believe(&mut self, time: Time) {
        self.first.get_or_insert(time);
        self.reached = self.reached.max(Some(time));
    }

    /// Holds a record that jumped ahead. Returns a time that the partition has surely reached,
    /// if there are now enough such records: the middle one, since either end may be the stray.
    pub fn hold(&mut self, arrival: Arrival) -> Option<Time> {
        if let Err(at) = self.witnesses.binary_search(&arrival.record.made()) {
            self.witnesses.insert(at, arrival.record.made());
        }
        self.held_readings += arrival.record.values.len().max(1);
        self.held.push(arrival);
        let confirmed = self.witnesses.len() >= WITNESSES || self.held_readings > MAX_HELD_READINGS;
        confirmed.then(|| self.witnesses[(self.witnesses.len() - 1) / 2])
    }

    /// Its topic has been replaced, so nothing is known of what it will carry.
    pub fn start_again(&mut self) {
        *self = Self { first: self.first, ..Self::default() };
    }

    pub fn held(&self) -> &[Arrival] {
        &self.held
    }

    pub fn held_times(&self) -> &[Time] {
        &self.witnesses
    }

    /// Gives up the held records that were made by `time`.
    pub fn release(&mut self, time: Time) -> Vec<Arrival> {
        if self.witnesses.first().is_none_or(|&earliest| earliest > time) {
            return Vec::new();
        }
        let released = self.held.extract_if(.., |arrival| arrival.record.made() <= time).collect();
        self.witnesses.retain(|&witness| witness > time);
        self.held_readings =
            self.held.iter().map(|arrival| arrival.record.values.len().max(1)).sum();
        released
    }
}

impl CarryOver for Partition {
    fn carry_over(&mut self, change: &GridChange) {
        self.held.iter_mut().for_each(|arrival| arrival.record.carry_over(change));
    }
}
