//! The loop of the live service.

use std::collections::BTreeMap;
use std::time::{Duration, Instant, SystemTime};

use ampstream_grid::{Event, Ratings, Time, TimeRange};
use ampstream_operators::setup::Setup;
use ampstream_operators::{Dataflow, EventResults};
use ampstream_results::{Recorder, Summary};
use ampstream_stream::{AnyIntake, AnyPartition, Conditions, Extent, Output};

use super::checkpoint::Checkpoint;
use super::{Cadence, Health, Metrics, Outbox, Records};
use crate::kafka::{Obstacle, Source, Topics};

/// The longest sleep, if no message comes to end it.
const NAP: Duration = Duration::from_millis(50);
/// How often to look for the broker, for new partitions and for what is unread.
const SURVEY_GAP: Duration = Duration::from_secs(2);

pub struct Service<'a> {
    pub setup: &'a Setup,
    pub health: &'a Health,
    pub topics: Topics<'a>,
    pub source: Source<'a>,
    pub intake: AnyIntake,
    pub flow: Dataflow,
    pub outbox: Outbox<'a>,
    pub recorder: Recorder,
    pub records: Records,
    pub metrics: Metrics,
    /// The last checkpoint, except that its alerts and continuity are kept current.
    pub checkpoint: Checkpoint,
    pub checkpoint_gap: Duration,
    pub until: Option<Time>,
    /// For each closing in flight, the partitions that were silent at it.
    pub silent: BTreeMap<Time, Vec<AnyPartition>>,
}

impl Service<'_> {
    /// Runs until it is told to stop, or all before `until` is written.
    pub fn run(mut self) -> anyhow::Result<Option<Summary>> {
        let mut surveyed = None::<Instant>;
        let mut cadence = Cadence::new(self.checkpoint_gap, Instant::now());
        while !self.health.should_stop() && !self.is_done() {
            self.health.beat();
            if surveyed.is_none_or(|last| last.elapsed() >= SURVEY_GAP) {
                self.survey()?;
                surveyed = Some(Instant::now());
            }
            let closed = self.closed();
            let busy = self.read()? | self.tick()? || self.excuse_stragglers()?;
            if cadence.step(busy, self.closed() != closed, Instant::now()) {
                self.save()?;
                cadence.saved(Instant::now());
            } else if !busy {
                self.settle()?;
                self.nap()?;
            }
        }
        self.save()?;
        let summary = self.summary();
        self.flow.finish()?;
        Ok(summary)
    }

    /// Sleeps until a message comes, or for a moment. If fetching spins while there is nothing to
    /// fetch, it stops, and only asks after each nap whether that has changed.
    fn nap(&mut self) -> anyhow::Result<()> {
        std::thread::park_timeout(NAP);
        if !self.source.spins() {
            return Ok(());
        }
        let mut wanted = self.source.partitions();
        wanted.retain(|&id| self.intake.wants(id));
        if wanted.is_empty() || !self.health.is_ready() {
            return Ok(());
        }
        let ends = self.topics.end_offsets(&wanted);
        let Some(ends) = self.heard(ends) else { return Ok(()) };
        self.source.set_paused(
            wanted.into_iter().zip(ends).all(|(id, end)| self.intake.next_offset(id) == Some(end)),
        )
    }

    fn closed(&self) -> Option<TimeRange> {
        self.intake.state().closed()
    }

    fn is_done(&self) -> bool {
        self.until.zip(self.closed()).is_some_and(|(until, closed)| until <= closed.end)
    }

    /// Follows the topics as they now are, and measures what is unread.
    fn survey(&mut self) -> anyhow::Result<()> {
        if let Some(closed) = self.closed() {
            self.metrics.engine.reached(closed.end);
        }
        let refusal = self.source.refusal(|input| self.topics.do_without(input));
        let topics = match self.topics.survey() {
            Ok(topics) => topics,
            Err(error) => {
                self.heard::<()>(Err(error));
                return Ok(());
            }
        };
        self.heard(refusal.map_or(Ok(()), |refusal| Err(refusal.into())));

        let breaks =
            self.checkpoint.continuity.reconcile(&mut self.intake, &topics, SystemTime::now());
        breaks.iter().for_each(|text| tracing::warn!("{text}"));
        let partitions: Vec<_> =
            topics.iter().flat_map(Extent::partitions).map(|(id, _)| id).collect();
        if !breaks.is_empty() || !self.source.follows(&partitions) {
            self.source.follow(&partitions, &self.intake)?;
        }
        for topic in &topics {
            let unread = topic.partitions().map(|(id, offsets)| {
                (offsets.end - self.intake.next_offset(id).unwrap_or(offsets.start)).max(0)
            });
            self.metrics.engine.unread(topic.input, unread.sum());
        }
        Ok(())
    }

    /// Passes on the broker's answer, and notes whether there was one, and of what kind.
    fn heard<T>(&mut self, answer: anyhow::Result<T>) -> Option<T> {
        let error = answer.as_ref().err();
        let obstacle = error.and_then(|error| error.downcast_ref::<Obstacle>());
        let reached = error.is_none() || obstacle.is_some();
        if reached {
            self.health.set_obstacle(obstacle.map(Obstacle::to_string));
        }
        self.health.set_broker_reached(reached);
        self.metrics.engine.broker_reached(reached);
        if let Some(error) = error {
            if !reached {
                self.topics.complain(error);
            }
            self.intake.interrupted(SystemTime::now());
        }
        answer.ok()
    }

    fn read(&mut self) -> anyhow::Result<bool> {
        let any = self
            .source
            .read(&mut self.intake, |input, readings| self.metrics.engine.read(input, readings))?;
        self.checkpoint.continuity.watch(&self.intake);
        for field in self.intake.take_extra_fields() {
            self.metrics.engine.passed_over(&field);
            if field.is_new {
                tracing::warn!("{field}");
            }
        }
        self.send_dead_letters()?;
        Ok(any)
    }

    fn send_dead_letters(&mut self) -> anyhow::Result<()> {
        let letters = self.intake.take_dead_letters();
        letters.iter().for_each(|letter| self.metrics.engine.set_aside(letter));
        self.outbox.send(Output::DeadLetters, letters.iter().map(|letter| letter.message()))
    }

    /// Sends the next tick into the dataflow, if it is due.
    fn tick(&mut self) -> anyhow::Result<bool> {
        let Some(tick) = self.intake.next_tick(self.until, SystemTime::now()) else {
            return Ok(false);
        };
        let (started, event) = (Instant::now(), tick.event);
        if let Event::Close { interval, .. } = event {
            self.silent
                .insert(interval.start, self.intake.silent_partitions(interval.end).collect());
        }
        let results = self.flow.send(tick)?;
        self.deliver(results)?;
        // When caught up, the redispatch does not wait behind the next hour's forecast and schedule.
        if matches!(event, Event::Close { .. }) && !self.intake.has_backlog() {
            let results = self.flow.flush()?;
            self.deliver(results)?;
            self.metrics.engine.closing_took("sent", started.elapsed());
            self.settle()?;
            self.metrics.engine.closing_took("acknowledged", started.elapsed());
        }
        Ok(true)
    }

    fn excuse_stragglers(&mut self) -> anyhow::Result<bool> {
        if !self.health.is_ready() {
            return Ok(false);
        }
        self.source.skip_markers(&mut self.intake)?;
        let excused = self
            .intake
            .excuse_stragglers(SystemTime::now(), |partitions| self.topics.end_offsets(partitions));
        Ok(self.heard(excused).unwrap_or(false))
    }

    /// Delivers all that is in flight, and waits until the broker has it.
    fn settle(&mut self) -> anyhow::Result<()> {
        let results = self.flow.flush()?;
        self.deliver(results)?;
        self.send_dead_letters()?;
        self.outbox.flush(&mut self.checkpoint.alerts)
    }

    fn deliver(&mut self, results: Vec<EventResults>) -> anyhow::Result<()> {
        for results in results {
            self.outbox.send_results(&self.setup.engine, &results)?;
            self.raise_alerts(&results)?;
            self.recorder.record(&results, &mut self.records.tables)?;
            self.metrics.observe(&results)?;
        }
        Ok(())
    }

    fn raise_alerts(&mut self, results: &EventResults) -> anyhow::Result<()> {
        let Some((closing, rated)) = results.closing.as_ref().zip(results.rated.as_ref()) else {
            return Ok(());
        };
        let mut conditions = Conditions::default();
        conditions.ratings(&rated.ratings);
        conditions.exceedance(&results.scores, self.enough_to_judge(&rated.ratings));
        for (&policy, intervals) in
            results.dispatches.iter().filter(|(policy, _)| !policy.is_hindsight())
        {
            intervals.iter().for_each(|dispatch| conditions.dispatch(policy, dispatch));
        }
        let case = &self.setup.case;
        conditions.assessment(&case.grid, &rated.assessment, self.setup.engine.extras.risk.risk);
        for operation in results.exports.iter().flat_map(|exports| &exports.operations) {
            conditions.cable(&case.grid, operation, case.settings.cables.strategy);
        }
        results
            .exports
            .iter()
            .for_each(|exports| conditions.suspects(&case.grid, &exports.suspects));
        self.silent
            .remove(&closing.observed.time)
            .into_iter()
            .flatten()
            .for_each(|id| conditions.silent_partition(id));

        self.checkpoint.continuity.tell(&mut self.checkpoint.alerts, closing.observed.time);
        self.outbox.announce_refusals(&mut self.checkpoint.alerts);
        let alerts = self.checkpoint.alerts.step_in_full(&case.grid, &closing.observed, conditions);
        alerts.iter().for_each(|alert| tracing::info!("{alert}"));
        self.metrics.engine.alerts(&self.checkpoint.alerts);
        self.outbox.send(Output::Alerts, alerts.iter().map(|alert| alert.message()))
    }

    /// The line-intervals that the lines now rated give in half a score window, or in four days if
    /// that is more. None are enough so soon after the start, when forecasts are cautious on purpose.
    fn enough_to_judge(&self, ratings: &Ratings) -> i64 {
        let case = &self.setup.case;
        let window_h = f64::from(case.settings.score_window_h);
        let hours = (window_h / 2.0).max(96.0).min(0.9 * window_h);
        let end = ratings.time.plus_s(case.calendar.step_s());
        if self.closed().is_none_or(|run| end < run.start.plus_hours(hours as i64)) {
            return i64::MAX;
        }
        let rated = ratings.lines.iter().filter(|rating| !rating.source.is_fallback()).count();
        (rated.max(1) as f64 * hours / case.calendar.step_h()) as i64
    }

    /// A checkpoint covers only output that the broker has, so nothing is lost, and some is repeated.
    fn save(&mut self) -> anyhow::Result<()> {
        self.settle()?;
        let started = Instant::now();
        self.checkpoint.stages = self.flow.snapshot()?.1;
        self.checkpoint.intake = self.intake.state().clone();
        self.checkpoint.recorder = self.recorder.state().clone();
        let summary = self.summary();
        self.records.save(&mut self.checkpoint, summary.as_ref())?;
        self.metrics.engine.checkpoint_took(started.elapsed());
        Ok(())
    }

    fn summary(&self) -> Option<Summary> {
        let period = self.closed().filter(|closed| closed.start < closed.end)?;
        Some(Summary::new(self.setup, period, &self.recorder.state().totals))
    }
}
