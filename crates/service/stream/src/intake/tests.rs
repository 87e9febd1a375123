use std::convert::Infallible;

use ampstream_grid::Record;

use super::*;
use crate::decode::tests::{LOAD, grid};
use crate::{encode, encode_watermark};

/// Midnight on 1 January 2020.
const START: Time = Time::from_unix_s(1_577_836_800);
const YEAR_MIN: i64 = 365 * 24 * 60;

/// Two partitions of load, with ten minutes of lateness and five seconds of patience.
struct Stream {
    intake: AnyIntake,
    now: SystemTime,
    /// Where each partition ends in the broker.
    ends: [i64; 2],
    ticks: Vec<Tick<AnySeries>>,
}

fn minute(minutes: i64) -> Time {
    START.plus_s(60 * minutes)
}

fn id(number: usize) -> AnyPartition {
    AnyPartition { input: LOAD, number: number as i32 }
}

impl Stream {
    fn at_wall_minute(minutes: i64) -> Self {
        let now = SystemTime::UNIX_EPOCH + Duration::from_secs(minute(minutes).unix_s() as u64);
        Self {
            intake: Self::intake(IntakeState::default(), now),
            now,
            ends: [0; 2],
            ticks: Vec::new(),
        }
    }

    fn historical() -> Self {
        Self::at_wall_minute(5 * YEAR_MIN)
    }

    fn intake(state: IntakeState, now: SystemTime) -> AnyIntake {
        let timing = Timing { lateness_s: 600, revision_window_h: 3, idle: Duration::from_secs(5) };
        let mut intake =
            AnyIntake::new(Decoder::new(grid()), Calendar::new("UTC", 60).unwrap(), timing, state);
        intake.follow(&[id(0), id(1)], now);
        intake
    }

    fn restart(&mut self) {
        let saved = postcard::to_stdvec(self.intake.state()).unwrap();
        self.intake = Self::intake(postcard::from_bytes(&saved).unwrap(), self.now);
    }

    fn send_json(&mut self, partition: usize, json: &[u8]) {
        self.intake.receive(id(partition), self.ends[partition], json, self.now);
        self.ends[partition] += 1;
        self.wait(0);
    }

    fn send(&mut self, partition: usize, minutes: impl IntoIterator<Item = i64>) {
        for time in minutes.into_iter().map(minute) {
            let record = Record { series: LOAD.series, issued: None, time, values: vec![(0, 1.0)] };
            self.send_json(partition, &encode(&grid(), &record)[0].json);
        }
    }

    fn send_both(&mut self, minutes: impl IntoIterator<Item = i64>) {
        for minute in minutes {
            self.send(0, [minute]);
            self.send(1, [minute]);
        }
    }

    fn wait(&mut self, seconds: u64) {
        self.now += Duration::from_secs(seconds);
        loop {
            self.ticks.extend(std::iter::from_fn(|| self.intake.next_tick(None, self.now)));
            let ends = |ids: &[AnyPartition]| {
                Ok::<_, Infallible>(ids.iter().map(|id| self.ends[id.number as usize]).collect())
            };
            if self.intake.excuse_stragglers(self.now, ends) == Ok(false) {
                return;
            }
        }
    }

    /// The closed intervals, in minutes from the start.
    fn closed(&self) -> Option<(i64, i64)> {
        let minutes = |time: Time| time.seconds_since(START) / 60;
        self.intake.state().closed().map(|closed| (minutes(closed.start), minutes(closed.end)))
    }

    fn dead(&mut self) -> Vec<Reason> {
        self.intake.take_dead_letters().iter().map(|letter| letter.reason).collect()
    }

    fn records(&self) -> usize {
        self.ticks.iter().map(|tick| tick.records.len()).sum()
    }
}

#[test]
fn an_interval_closes_when_every_partition_is_past_it_by_the_lateness() {
    let mut stream = Stream::historical();
    stream.send(0, [5, 20, 40, 70, 130]);
    stream.send(1, [30, 10, 50, 69]);
    assert_eq!(stream.closed(), Some((0, 0)));
    stream.send(1, [70]);
    assert_eq!(stream.closed(), Some((0, 60)));
    assert_eq!((stream.records(), stream.dead()), (10, vec![]));
}

#[test]
fn a_silent_partition_is_excused_only_when_it_is_idle_and_fully_read() {
    let mut stream = Stream::historical();
    stream.send_both([0, 20, 40]);
    stream.send(0, [100, 160]);
    stream.wait(4);
    assert_eq!(stream.closed(), Some((0, 0)), "not idle yet");

    stream.ends[1] += 1;
    stream.wait(60);
    assert_eq!(stream.closed(), Some((0, 0)), "the broker holds more");

    stream.ends[1] -= 1;
    stream.send(1, [50]);
    assert_eq!(stream.closed(), Some((0, 120)));
    assert_eq!(stream.intake.silent_partitions(minute(120)).collect::<Vec<_>>(), [id(1)]);
}

#[test]
fn a_stream_that_wakes_waits_again_for_its_slower_senders() {
    let mut stream = Stream::historical();
    stream.send_both([0, 20, 40]);
    stream.wait(600);
    stream.send(0, [100, 160, 220]);
    assert_eq!(stream.closed(), Some((0, 0)));
    stream.wait(5);
    assert_eq!(stream.closed(), Some((0, 180)));
}

#[test]
fn stray_timestamps_move_nothing() {
    let mut stream = Stream::historical();
    stream.send(0, [YEAR_MIN, YEAR_MIN]);
    stream.send(1, [-40 * YEAR_MIN]);
    stream.wait(60);
    assert_eq!(stream.closed(), None);
    stream.send_both([0, 20, 40, 60]);
    assert_eq!(stream.dead(), [Reason::TooLate, Reason::TooEarly, Reason::TooEarly]);

    stream.send(0, [80 * YEAR_MIN, 300]);
    assert_eq!(stream.dead(), [Reason::TooEarly]);
    stream.restart();
    stream.wait(60);
    assert_eq!(stream.closed(), Some((0, 0)));

    stream.send_both([80]);
    assert_eq!((stream.closed(), stream.dead()), (Some((0, 60)), vec![]));
    assert_eq!(stream.records(), 11, "the reading that was only hours early is kept");
}

#[test]
fn a_real_gap_is_crossed_with_nothing_lost() {
    let mut stream = Stream::historical();
    stream.send_both([0, 60, 120]);
    let resumed = 10 * 24 * 60;
    stream.send_both([resumed, resumed + 60, resumed + 120]);
    assert_eq!(stream.closed(), Some((0, resumed + 60)));
    assert_eq!((stream.records(), stream.dead()), (12, vec![]));
}

#[test]
fn a_watermark_closes_without_waiting_and_late_readings_have_a_window() {
    let mut stream = Stream::historical();
    stream.send(0, [0]);
    for partition in 0..2 {
        stream.send_json(partition, &encode_watermark(minute(300)).json);
    }
    assert_eq!(stream.closed(), Some((0, 300)));
    stream.send(0, [119, 120]);
    assert_eq!((stream.dead(), stream.intake.state().waiting.len()), (vec![Reason::TooLate], 1));
}

#[test]
fn in_the_present_the_wall_clock_closes_intervals_through_total_silence() {
    let mut stream = Stream::at_wall_minute(30);
    stream.send(0, [30]);
    stream.wait(5);
    assert_eq!(stream.closed(), Some((0, 0)));
    stream.wait(39 * 60);
    assert_eq!(stream.closed(), Some((0, 0)));
    stream.wait(60);
    assert_eq!(stream.closed(), Some((0, 60)));

    stream.restart();
    stream.wait(3 * 24 * 3600);
    assert_eq!(stream.closed(), Some((0, 60 + 3 * 24 * 60)));
}

#[test]
fn in_the_past_it_does_not() {
    let mut stream = Stream::historical();
    stream.send_both([0, 20, 40]);
    stream.wait(24 * 3600);
    assert_eq!(stream.closed(), Some((0, 0)));
}

#[test]
fn a_partition_that_is_far_ahead_is_left_in_the_broker() {
    let mut stream = Stream::historical();
    stream.send_both([0, 20, 40]);
    stream.send(0, (1..=7).map(|hour| 60 * hour));
    assert_eq!([0, 1].map(|partition| stream.intake.wants(id(partition))), [false, true]);
}

#[test]
fn an_hourly_feed_that_is_up_to_date_is_in_the_present() {
    let mut stream = Stream::at_wall_minute(4 * 60 + 50);
    stream.send_both([0, 60, 120, 180]);
    assert_eq!(stream.closed(), Some((0, 120)));
    stream.wait(15);
    assert_eq!(stream.closed(), Some((0, 240)));
}

#[test]
fn after_downtime_senders_get_time_and_strays_still_move_nothing() {
    let mut stream = Stream::at_wall_minute(30);
    stream.send_both([0, 10, 20]);
    stream.now += Duration::from_secs(48 * 3600);
    stream.restart();
    stream.send_both([40, 40 * 60, 50, 70]);
    stream.wait(14);
    assert_eq!((stream.closed(), stream.dead()), (Some((0, 60)), vec![]));
}

#[test]
fn no_outage_is_too_late_or_a_stray() {
    let mut stream = Stream::historical();
    stream.send_both([0, 20, 40, 60, 80]);
    let series = AnySeries::Outages;
    let outages = AnyPartition { input: crate::Input { series, forecast: false }, number: 0 };
    for (offset, days) in [(0, 4), (1, -30)] {
        let record =
            Record { series, issued: None, time: minute(days * 1440), values: vec![(0, 0.0)] };
        stream.intake.receive(outages, offset, &encode(&grid(), &record)[0].json, stream.now);
    }
    assert_eq!(stream.dead(), []);
    let waiting = stream.intake.state.waiting.iter();
    assert_eq!(waiting.filter(|arrival| arrival.partition == outages).count(), 2);
}

/// An array of loads at these minutes, all at one bus.
fn array(items: &[(i64, &str)]) -> Vec<u8> {
    let item =
        |&(at, bus): &(i64, &str)| serde_json::json!({"time": minute(at).unix_s(), "mw": {bus: 1}});
    serde_json::to_vec(&items.iter().map(item).collect::<Vec<_>>()).unwrap()
}

#[test]
fn an_array_moves_time_as_its_items_would_in_order() {
    let mut stream = Stream::historical();
    stream.send_both([0, 20, 40]);
    for partition in [0, 1] {
        stream.send_json(partition, &array(&[(190, "A"), (130, "A"), (70, "A")]));
    }
    assert_eq!((stream.closed(), stream.dead()), (Some((0, 180)), vec![]));
    assert_eq!(stream.records(), 12);
}

#[test]
fn an_array_has_one_dead_letter_and_its_sound_items_count() {
    let mut stream = Stream::historical();
    let json = array(&[(0, "A"), (1, "C"), (9 * YEAR_MIN, "A"), (2, "B")]);
    assert_eq!(stream.intake.receive(id(0), 0, &json, stream.now), 2);
    let [letter] = &stream.intake.take_dead_letters()[..] else { panic!("one letter") };
    let letter = String::from_utf8(letter.message().json).unwrap();
    assert!(letter.contains("faults in 2 of 4 items; item 2: the case has no `C`"), "{letter}");
}
