//! How a partition with nothing to say stops holding up the others.

use std::collections::BTreeMap;
use std::time::{Duration, SystemTime};

use ampstream_grid::Time;

use super::{AnyIntake, wall};
use crate::AnyPartition;

/// Clients back off for up to ten seconds between attempts to reconnect. With the default
/// patience, this outlasts that.
const RECONNECT_PATIENCES: u32 = 3;

/// When partitions last moved, and the excuses that wait for them to be read to their end.
pub(super) struct Idleness {
    patience: Duration,
    /// Stillness before this does not count.
    since: SystemTime,
    /// When the broker was last found again, or the stream reached the present.
    connected: SystemTime,
    last_move: SystemTime,
    moves: BTreeMap<AnyPartition, SystemTime>,
    /// The time to excuse a partition until, and the offset that it must be read to first.
    excuses: BTreeMap<AnyPartition, (Time, i64)>,
}

impl Idleness {
    pub fn new(patience: Duration) -> Self {
        let never = SystemTime::UNIX_EPOCH;
        Self {
            patience,
            since: never,
            connected: never,
            last_move: never,
            moves: BTreeMap::new(),
            excuses: BTreeMap::new(),
        }
    }

    pub fn reset(&mut self, now: SystemTime) {
        (self.since, self.connected) = (now, now);
        self.excuses.clear();
    }

    /// When a stream wakes from silence, its senders are not all equally quick.
    pub fn moved(&mut self, id: AnyPartition, now: SystemTime) {
        if self.has_lasted(self.last_move, now) {
            self.since = now;
        }
        self.last_move = now;
        self.moves.insert(id, now);
    }

    fn is_idle(&self, id: AnyPartition, now: SystemTime) -> bool {
        self.has_lasted(self.moves.get(&id).map_or(self.since, |&moved| moved.max(self.since)), now)
    }

    /// Whether senders that had lost the broker too have had time to deliver what they held.
    fn senders_are_back(&self, now: SystemTime) -> bool {
        now.duration_since(self.connected)
            .is_ok_and(|since| since >= self.patience.saturating_mul(RECONNECT_PATIENCES))
    }

    fn has_lasted(&self, since: SystemTime, now: SystemTime) -> bool {
        now.duration_since(since).is_ok_and(|still| still >= self.patience)
    }
}

impl AnyIntake {
    /// Excuses the partitions that hold up the next event for no good reason, and says whether
    /// there were any. `end_offsets` asks the broker where they end now.
    pub fn excuse_stragglers<E>(
        &mut self,
        now: SystemTime,
        end_offsets: impl FnOnce(&[AnyPartition]) -> Result<Vec<i64>, E>,
    ) -> Result<bool, E> {
        let (stragglers, times): (Vec<_>, Vec<_>) = self.stragglers(now).unzip();
        if !stragglers.is_empty() {
            let ends = end_offsets(&stragglers)?;
            self.idleness.excuses.extend(stragglers.into_iter().zip(times.into_iter().zip(ends)));
        }
        let partitions = &mut self.state.partitions;
        let granted = self.idleness.excuses.extract_if(.., |id, &mut (time, end)| {
            let read_to_end = partitions
                .get_mut(id)
                .filter(|partition| partition.next_offset.unwrap_or(0) >= end);
            read_to_end
                .map(|partition| partition.excused = partition.excused.max(Some(time)))
                .is_some()
        });
        Ok(granted.count() > 0)
    }

    /// The broker could not be reached. Senders could not reach it either, so nobody was idle.
    pub fn interrupted(&mut self, now: SystemTime) {
        self.idleness.reset(now);
    }

    /// Each partition that could be excused beyond the next event, and until when.
    fn stragglers(&self, now: SystemTime) -> impl Iterator<Item = (AnyPartition, Time)> {
        let lateness_s = self.timing.lateness_s;
        let by_clock = (self.state.live && self.idleness.senders_are_back(now))
            .then(|| wall(now).plus_s(-lateness_s));
        let by_others = self
            .state
            .partitions
            .values()
            .filter_map(|partition| partition.progress(lateness_s))
            .max();
        // Before the first hour is known, it is enough to hear that a partition has no earlier one.
        let (needed, by_others) = match self.next_event(None) {
            Some(event) => (event.time(), by_others),
            None => (Time::PLAUSIBLE.start, Some(Time::PLAUSIBLE.start.plus_s(1))),
        };
        self.behind(needed).filter(|id| !self.idleness.excuses.contains_key(id)).filter_map(
            move |id| {
                let until = by_clock.max(by_others.filter(|_| self.idleness.is_idle(id, now)))?;
                (until > needed).then_some((id, until))
            },
        )
    }
}
