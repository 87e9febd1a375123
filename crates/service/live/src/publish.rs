//! Plays a case's files into Kafka.

use std::time::{Duration, Instant, SystemTime};

use ampstream_case::{Case, Survey};
use ampstream_grid::{AnySeries, Event, Record, Tick, Time, TimeRange, ticks_of};
use ampstream_results::bad_input;
use ampstream_stream::{AnyPartition, Extent, Input, Topic, encode, encode_watermark};

use crate::kafka::{Connection, Sender, Topics};

/// How long the broker may be away before the command fails.
const PATIENCE: Duration = Duration::from_secs(120);
/// At full speed, watermarks go out this often in event time.
const WATERMARK_GAP_H: i64 = 6;

/// What to play, and how fast.
pub struct Playback<'a> {
    /// The case.
    pub case: &'a Case,
    /// What its tables hold.
    pub survey: &'a Survey<AnySeries>,
    /// The intervals to play.
    pub period: TimeRange,
    /// The last watermark, if it is to lie beyond them.
    pub until: Option<Time>,
    /// Event time per wall time, if not full speed.
    pub speed: Option<f64>,
}

impl Playback<'_> {
    /// Sends the messages, and says how many there were. Calls `played` after each interval.
    pub fn publish(
        &self,
        connection: &Connection,
        mut played: impl FnMut(),
    ) -> anyhow::Result<u64> {
        let &Self { case, survey, period, until, speed } = self;
        let records = case.records(survey).map_err(bad_input)?;
        let is_over =
            |record: &Record<AnySeries>| record.series.is_periodic() && record.time < period.start;
        let records = records.filter(|record| !record.as_ref().is_ok_and(is_over));

        let asked = Instant::now();
        let usable = Input::every().filter(|input| input.is_usable(&case.grid)).map(Topic::Input);
        let topics = Topics::new(connection, usable.collect(), Vec::new())?
            .wait_for_survey(|| asked.elapsed() > PATIENCE)?;
        let partitions = topics.iter().flat_map(Extent::partitions).map(|(id, _)| id).collect();
        let sender = Sender::new(connection, |stuck| stuck > PATIENCE)?;
        let mut player = Player { case, sender, partitions, promised: period.start, messages: 0 };

        let started = Instant::now();
        for tick in ticks_of(Event::within(period, &case.calendar), records.peekable()) {
            let Tick { records, event } = tick.map_err(bad_input)?;
            let interval = match event {
                Event::Open(_) => None,
                Event::Close { interval, .. } => Some(interval),
            };
            if let Some((TimeRange { end, .. }, speed)) = interval.zip(speed) {
                let due = Duration::from_secs_f64(end.seconds_since(period.start) as f64 / speed);
                std::thread::sleep(due.saturating_sub(started.elapsed()));
            }
            player.send(&records)?;
            let passed = event.time().plus_s(1);
            if speed.is_some() || passed >= player.promised.plus_hours(WATERMARK_GAP_H) {
                player.promise(passed)?;
            }
            if interval.is_some() {
                played();
            }
        }
        // The intervals between the data's end and --to can close too, unless they have not come yet.
        let now = Time::from_unix_s(SystemTime::UNIX_EPOCH.elapsed()?.as_secs() as i64);
        player.promise(until.unwrap_or(period.end).min(now).max(period.end))?;
        player.flush()?;
        Ok(player.messages)
    }
}

struct Player<'a> {
    case: &'a Case,
    sender: Sender<'a>,
    partitions: Vec<AnyPartition>,
    promised: Time,
    messages: u64,
}

impl Player<'_> {
    /// Waits for the broker to take the records, so that no partition gets ahead of another.
    fn send(&mut self, records: &[Record<AnySeries>]) -> anyhow::Result<()> {
        for record in records {
            let input = Input::of(record);
            anyhow::ensure!(
                self.partitions.iter().any(|id| id.input == input),
                "the case has readings for the topic {input}, which is missing"
            );
            for message in encode(&self.case.grid, record) {
                self.sender.send(Topic::Input(input), None, message)?;
                self.messages += 1;
            }
        }
        self.flush()
    }

    fn flush(&mut self) -> anyhow::Result<()> {
        self.sender.flush()?;
        match self.sender.take_set_aside().pop_first() {
            Some((_, set_aside)) => anyhow::bail!("{set_aside}"),
            None => Ok(()),
        }
    }

    fn promise(&mut self, time: Time) -> anyhow::Result<()> {
        self.promised = time;
        let watermark = encode_watermark(time);
        self.partitions.iter().try_for_each(|id| {
            self.sender.send(Topic::Input(id.input), Some(id.number), watermark.clone())
        })
    }
}
