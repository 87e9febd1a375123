//! Decides when a stream of messages lets event time move on.
//!
//! An event is due once every partition has passed it. A partition passes a time by carrying a
//! reading that is later by the allowed lateness, by carrying a watermark, or by being excused:
//! it is idle, the rest of the stream or the wall clock has passed that time, and the broker has
//! confirmed since then that there is nothing more to read.

mod continuity;
mod idle;
mod receive;
mod released;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::time::{Duration, SystemTime};

use ampstream_grid::{
    AnySeries, Calendar, CarryOver, Event, GridChange, HOUR_S, Tick, Time, TimeRange,
};
use serde::{Deserialize, Serialize};

pub use self::continuity::{Continuity, Extent};
use self::idle::Idleness;
pub use self::released::Intake;
use crate::dead_letter::{DeadLetter, Fault, Reason};
use crate::extra_fields::ExtraFields;
use crate::partition::{Arrival, Partition};
use crate::{AnyPartition, Decoder, Input};

/// A partition is read at most this far beyond the next event. The rest waits in the broker.
const READ_AHEAD_H: i64 = 6;
/// A record whose partition did not follow it into the future is kept, if it is no further ahead.
const MAX_AHEAD_H: i64 = 48;
/// How far a sender's clock may run ahead of ours.
const MAX_SKEW_H: i64 = 1;
/// A feed of hourly means that is up to date leaves event time this far behind, beyond one jump.
const PRESENT_H: i64 = 2;
/// The readings that may wait for the next event.
const MAX_WAITING_READINGS: usize = 20_000_000;

/// How patient the intake is.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    /// A reading may arrive after others that are up to this much later, and still count.
    pub lateness_s: i64,
    /// After that, it revises its interval for this long.
    pub revision_window_h: u32,
    /// A partition is idle when it has not moved for this long, on the wall clock.
    pub idle: Duration,
}

/// What an [`Intake`] must remember over a restart.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct IntakeState {
    partitions: BTreeMap<AnyPartition, Partition>,
    waiting: Vec<Arrival>,
    waiting_readings: usize,
    /// The intervals closed so far. Until the stream's first hour is known, there is none.
    closed: Option<TimeRange>,
    /// The hour that was opened last.
    opened: Option<Time>,
    /// Whether event time has ever caught up with the wall clock, which then drives it too.
    live: bool,
}

impl IntakeState {
    /// The state of a stream that starts with the hour of `time`, whatever came before.
    pub fn starting_at(time: Time, calendar: &Calendar) -> Self {
        let start = calendar.hour(time).start;
        Self { closed: Some(TimeRange { start, end: start }), ..Self::default() }
    }

    /// The intervals closed so far.
    pub fn closed(&self) -> Option<TimeRange> {
        self.closed
    }

    /// The time of the last event, once an interval has closed.
    pub fn last_event(&self) -> Option<Time> {
        let closed = self.closed.filter(|closed| closed.start < closed.end)?;
        self.opened.max(Some(closed.end.plus_s(-1)))
    }
}

impl CarryOver for IntakeState {
    fn carry_over(&mut self, change: &GridChange) {
        self.partitions.values_mut().for_each(|partition| partition.carry_over(change));
        self.waiting.iter_mut().for_each(|arrival| arrival.record.carry_over(change));
    }
}

/// Turns the messages of many partitions into ticks and dead letters.
#[doc(hidden)]
pub struct AnyIntake {
    decoder: Decoder,
    calendar: Calendar,
    timing: Timing,
    state: IntakeState,
    idleness: Idleness,
    /// The topics that no event waits for.
    optional: Vec<Input<AnySeries>>,
    dead_letters: Vec<DeadLetter>,
    extra_fields: ExtraFields,
}

impl AnyIntake {
    /// Carries on from `state`.
    pub fn new(decoder: Decoder, calendar: Calendar, timing: Timing, state: IntakeState) -> Self {
        Self {
            decoder,
            calendar,
            timing,
            state,
            idleness: Idleness::new(timing.idle),
            optional: Vec::new(),
            dead_letters: Vec::new(),
            extra_fields: ExtraFields::default(),
        }
    }

    /// Lets no event wait for these topics, which can hold nothing of use.
    pub fn with_optional(self, optional: Vec<Input<AnySeries>>) -> Self {
        Self { optional, ..self }
    }

    /// What to put in a checkpoint.
    pub fn state(&self) -> &IntakeState {
        &self.state
    }

    /// Names the partitions that exist. From now on, events wait for these and no others.
    pub fn follow(&mut self, partitions: &[AnyPartition], now: SystemTime) {
        self.state.partitions.retain(|id, _| partitions.contains(id));
        for &id in partitions {
            self.state.partitions.entry(id).or_default();
        }
        self.idleness.reset(now);
    }

    /// Where to go on reading a partition, unless from its start.
    pub fn next_offset(&self, id: AnyPartition) -> Option<i64> {
        self.state.partitions.get(&id)?.next_offset
    }

    /// Notes that a partition has been read up to `offset`, beyond its last message.
    pub fn skip_to(&mut self, id: AnyPartition, offset: i64) {
        let partition = self.partition(id);
        partition.next_offset = partition.next_offset.max(Some(offset));
    }

    /// Whether to read more of a partition now.
    pub fn wants(&self, id: AnyPartition) -> bool {
        let progress = self
            .state
            .partitions
            .get(&id)
            .and_then(|partition| partition.progress(self.timing.lateness_s));
        progress.is_none_or(|progress| {
            self.frontier().is_some_and(|time| progress < time.plus_hours(READ_AHEAD_H))
        })
    }

    /// The messages that were set aside since the last call.
    pub fn take_dead_letters(&mut self) -> Vec<DeadLetter> {
        std::mem::take(&mut self.dead_letters)
    }

    /// The next tick, if it is due. The interval that reaches `until` is marked as the last.
    pub fn next_tick(&mut self, until: Option<Time>, now: SystemTime) -> Option<Tick<AnySeries>> {
        if self.state.closed.is_none() {
            self.start(now);
        }
        let frontier = self.frontier()?;
        if !self.state.live && frontier.plus_s(self.trust_s()).plus_hours(PRESENT_H) >= wall(now) {
            self.state.live = true;
            self.idleness.reset(now);
        }
        self.release_all(frontier, now);
        let event = self.next_event(until).filter(|event| self.has_passed(event.time()))?;
        match event {
            Event::Open(time) => self.state.opened = Some(time),
            Event::Close { interval, .. } => self.state.closed.as_mut()?.end = interval.end,
        }
        self.state.waiting_readings = 0;
        Some(Tick {
            records: self.state.waiting.drain(..).map(|arrival| arrival.record).collect(),
            event,
        })
    }

    /// Whether another interval could close right now, as it can while catching up.
    pub fn has_backlog(&self) -> bool {
        self.frontier()
            .is_some_and(|time| self.has_passed(self.calendar.interval(time).end.plus_s(-1)))
    }

    /// The partitions that once had observations, and have had none in the hour before `end`.
    pub fn silent_partitions(&self, end: Time) -> impl Iterator<Item = AnyPartition> {
        let silent = move |partition: &Partition| {
            partition.reached.is_some_and(|reached| reached < end.plus_hours(-1))
                && partition.promised < Some(end)
        };
        self.state
            .partitions
            .iter()
            .filter(move |(id, partition)| id.input.is_measured() && silent(partition))
            .map(|(&id, _)| id)
    }

    /// The end of the last closed interval.
    fn frontier(&self) -> Option<Time> {
        self.state.closed.map(|closed| closed.end)
    }

    fn next_event(&self, until: Option<Time>) -> Option<Event> {
        let time = self.frontier().filter(|&time| until.is_none_or(|until| time < until))?;
        if self.calendar.hour(time).start == time && self.state.opened != Some(time) {
            return Some(Event::Open(time));
        }
        let interval = self.calendar.interval(time);
        Some(Event::Close { interval, last: until.is_some_and(|until| until <= interval.end) })
    }

    fn has_passed(&self, time: Time) -> bool {
        self.awaited().next().is_some() && self.behind(time).next().is_none()
    }

    /// The partitions that may still bring something from `time` or before.
    fn behind(&self, time: Time) -> impl Iterator<Item = AnyPartition> {
        let behind = move |partition: &Partition| {
            partition.progress(self.timing.lateness_s).max(partition.excused) <= Some(time)
        };
        self.awaited().filter(move |(_, partition)| behind(partition)).map(|(&id, _)| id)
    }

    fn awaited(&self) -> impl Iterator<Item = (&AnyPartition, &Partition)> {
        self.state.partitions.iter().filter(|(id, _)| !self.optional.contains(&id.input))
    }

    /// The longest step forward that a single timestamp is believed for.
    fn trust_s(&self) -> i64 {
        self.timing.lateness_s + HOUR_S
    }

    fn partition(&mut self, id: AnyPartition) -> &mut Partition {
        self.state.partitions.entry(id).or_default()
    }

    /// Changes when a partition moves in event time.
    fn position(&mut self, id: AnyPartition) -> [Option<Time>; 3] {
        let partition = self.partition(id);
        [partition.reached, partition.promised, partition.held_times().last().copied()]
    }

    fn promise(&mut self, id: AnyPartition, time: Time, now: SystemTime) -> Result<(), Fault> {
        check_against_wall_clock(time, now)?;
        let partition = self.partition(id);
        partition.promised = partition.promised.max(Some(time));
        self.release(id, time, now);
        Ok(())
    }

    fn admit(&mut self, arrival: Arrival, now: SystemTime) -> Result<(), Fault> {
        let (id, made) = (arrival.partition, arrival.record.made());
        check_against_wall_clock(made, now)?;
        self.check_in_time(&arrival)?;
        if self.state.waiting_readings >= MAX_WAITING_READINGS {
            return Err(Reason::Overflow
                .because(format!("{MAX_WAITING_READINGS} readings are waiting already")));
        }

        let frontier = self.frontier();
        let partition = self.partition(id);
        let expected = frontier.max(partition.reached).max(partition.promised);
        match expected.filter(|expected| made <= expected.plus_s(self.trust_s())) {
            Some(expected) => {
                self.dismiss_strays(id, expected);
                self.accept(arrival, now);
            }
            None => {
                if let Some(confirmed) = self.partition(id).hold(arrival) {
                    self.partition(id).believe(confirmed.min(wall(now)));
                    self.release(id, confirmed, now);
                }
            }
        }
        Ok(())
    }

    fn check_in_time(&self, Arrival { partition, record, .. }: &Arrival) -> Result<(), Fault> {
        let Some(closed) = self.state.closed.filter(|_| partition.input.is_measured()) else {
            return Ok(());
        };
        let oldest = closed.last_hours(self.timing.revision_window_h).start;
        if record.time < oldest {
            return Err(Reason::TooLate.because(format!(
                "{} is before {oldest}, the oldest time that can be revised",
                record.time
            )));
        }
        Ok(())
    }

    /// Takes a record whose time is believed.
    fn accept(&mut self, arrival: Arrival, now: SystemTime) {
        self.partition(arrival.partition).believe(arrival.record.made().min(wall(now)));
        self.keep(arrival);
    }

    fn keep(&mut self, arrival: Arrival) {
        self.state.waiting_readings += arrival.record.values.len().max(1);
        self.state.waiting.push(arrival);
    }

    fn set_aside(&mut self, arrival: &Arrival, fault: Fault) {
        self.dead_letters.push(DeadLetter::new(arrival.partition, arrival.offset, fault, None));
    }

    /// Accepts the held records that are no jump any more, now that `time` is reached.
    fn release(&mut self, id: AnyPartition, time: Time, now: SystemTime) {
        let believed = time.plus_s(self.trust_s());
        for arrival in self.partition(id).release(believed) {
            self.accept(arrival, now);
        }
    }

    fn release_all(&mut self, time: Time, now: SystemTime) {
        let holding = self
            .state
            .partitions
            .iter()
            .filter(|(_, partition)| !partition.held_times().is_empty());
        for id in holding.map(|(&id, _)| id).collect::<Vec<_>>() {
            self.release(id, time, now);
        }
    }

    /// The partition has gone on from `expected`, so its held records did not move its time.
    fn dismiss_strays(&mut self, id: AnyPartition, expected: Time) {
        for stray in self.partition(id).release(Time::PLAUSIBLE.end) {
            let made = stray.record.made();
            if made <= expected.plus_hours(MAX_AHEAD_H) || !id.input.series.is_periodic() {
                self.keep(stray);
            } else {
                let detail = format!(
                    "{made} is over {MAX_AHEAD_H} hours ahead of its partition, which is at {expected}"
                );
                self.set_aside(&stray, Reason::TooEarly.because(detail));
            }
        }
    }

    /// Starts with the hour of the earliest observation, once every partition has been heard or
    /// excused. An observation from long before all others is a stray, not the start.
    fn start(&mut self, now: SystemTime) {
        if !self.has_passed(Time::PLAUSIBLE.start) {
            return;
        }
        let observing = || {
            self.state
                .partitions
                .iter()
                .filter(|(id, _)| id.input.is_measured())
                .map(|(_, partition)| partition)
        };
        let held = || observing().flat_map(Partition::held_times).copied();
        let current = held().filter(|time| time.plus_s(self.trust_s()) >= wall(now)).min();
        let Some(anchor) = observing().filter_map(|partition| partition.first).min().or(current)
        else {
            return;
        };

        let observed =
            self.state.waiting.iter().filter(|arrival| arrival.partition.input.is_measured());
        let times = observed.map(|arrival| arrival.record.time).chain(held());
        let earliest =
            times.filter(|&time| time >= anchor.plus_hours(-MAX_AHEAD_H)).min().unwrap_or(anchor);
        self.state.closed = IntakeState::starting_at(earliest, &self.calendar).closed;

        self.release_all(earliest, now);
        self.state.waiting_readings = 0;
        for arrival in std::mem::take(&mut self.state.waiting) {
            match self.check_in_time(&arrival) {
                Ok(()) => self.keep(arrival),
                Err(fault) => self.set_aside(&arrival, fault),
            }
        }
    }
}

fn wall(now: SystemTime) -> Time {
    jiff::Timestamp::try_from(now).map_or(Time::PLAUSIBLE.end, Time::from)
}

fn check_against_wall_clock(made: Time, now: SystemTime) -> Result<(), Fault> {
    if made > wall(now).plus_hours(MAX_SKEW_H) {
        return Err(Reason::TooEarly.because(format!("{made} has not come yet")));
    }
    if made < Time::PLAUSIBLE.start {
        return Err(Reason::TooLate.because(format!("{made} is before {}", Time::PLAUSIBLE.start)));
    }
    Ok(())
}
