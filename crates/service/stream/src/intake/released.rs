//! The intake of version 0.2.0, whose partitions and ticks are those of a [`Series`].

use std::time::SystemTime;

use ampstream_grid::{Calendar, Record, Series, SeriesSet, Tick, Time};

use super::{AnyIntake, IntakeState, Timing};
use crate::dead_letter::DeadLetter;
use crate::{AnyPartition, Decoder, Input, PartitionId};

/// Turns the messages of many partitions into ticks and dead letters.
pub struct Intake(AnyIntake);

fn narrow(PartitionId { input, number }: AnyPartition) -> Option<PartitionId> {
    let input = Input { series: Series::of(input.series)?, forecast: input.forecast };
    Some(PartitionId { input, number })
}

impl Intake {
    /// Carries on from `state`.
    pub fn new(
        decoder: Decoder,
        calendar: Calendar,
        timing: Timing,
        mut state: IntakeState,
    ) -> Self {
        state.partitions.retain(|&id, _| narrow(id).is_some());
        Self(AnyIntake::new(decoder, calendar, timing, state))
    }

    /// What to put in a checkpoint.
    pub fn state(&self) -> &IntakeState {
        self.0.state()
    }

    /// Names the partitions that exist. From now on, events wait for these and no others.
    pub fn follow(&mut self, partitions: &[PartitionId], now: SystemTime) {
        self.0.follow(&partitions.iter().map(|id| id.widen()).collect::<Vec<_>>(), now);
    }

    /// Where to go on reading a partition, unless from its start.
    pub fn next_offset(&self, id: PartitionId) -> Option<i64> {
        self.0.next_offset(id.widen())
    }

    /// Notes that a partition has been read up to `offset`, beyond its last message.
    pub fn skip_to(&mut self, id: PartitionId, offset: i64) {
        self.0.skip_to(id.widen(), offset);
    }

    /// Whether to read more of a partition now.
    pub fn wants(&self, id: PartitionId) -> bool {
        self.0.wants(id.widen())
    }

    /// Takes in a message, and returns the number of readings that were decoded from it.
    pub fn receive(&mut self, id: PartitionId, offset: i64, json: &[u8], now: SystemTime) -> usize {
        self.0.receive(id.widen(), offset, json, now)
    }

    /// The messages that were set aside since the last call.
    pub fn take_dead_letters(&mut self) -> Vec<DeadLetter> {
        self.0.take_dead_letters()
    }

    /// The next tick, if it is due. The interval that reaches `until` is marked as the last.
    pub fn next_tick(&mut self, until: Option<Time>, now: SystemTime) -> Option<Tick> {
        let Tick { records, event } = self.0.next_tick(until, now)?;
        Some(Tick { records: records.into_iter().filter_map(Record::convert).collect(), event })
    }

    /// Whether another interval could close right now, as it can while catching up.
    pub fn has_backlog(&self) -> bool {
        self.0.has_backlog()
    }

    /// The partitions that once had observations, and have had none in the hour before `end`.
    pub fn silent_partitions(&self, end: Time) -> impl Iterator<Item = PartitionId> {
        self.0.silent_partitions(end).filter_map(narrow)
    }

    /// Excuses the partitions that hold up the next event for no good reason, and says whether
    /// there were any. `end_offsets` asks the broker where they end now.
    pub fn excuse_stragglers<E>(
        &mut self,
        now: SystemTime,
        end_offsets: impl FnOnce(&[PartitionId]) -> Result<Vec<i64>, E>,
    ) -> Result<bool, E> {
        self.0.excuse_stragglers(now, |ids| {
            end_offsets(&ids.iter().copied().filter_map(narrow).collect::<Vec<_>>())
        })
    }

    /// The broker could not be reached. Senders could not reach it either, so nobody was idle.
    pub fn interrupted(&mut self, now: SystemTime) {
        self.0.interrupted(now);
    }
}
