//! How the service itself is doing.

use std::time::{Duration, SystemTime};

use ampstream_grid::{AnySeries, Event, Time};
use ampstream_operators::EventResults;
use ampstream_stream::output::{DeadLetter, Reason};
use ampstream_stream::{AlertKind, Alerts, ExtraField, Input};
use prometheus::{GaugeVec, HistogramVec, IntCounterVec, Result};

use super::{Define, NO_LABELS, set};

#[derive(Clone)]
pub struct EngineMetrics {
    event_time: GaugeVec,
    lag: GaugeVec,
    unread: GaugeVec,
    broker_up: GaugeVec,
    alerts: GaugeVec,
    readings: IntCounterVec,
    dead_letters: IntCounterVec,
    extra_fields: IntCounterVec,
    revisions: IntCounterVec,
    solves: IntCounterVec,
    stages: HistogramVec,
    close_to_send: HistogramVec,
    checkpoints: HistogramVec,
}

impl EngineMetrics {
    pub(super) fn new(define: &Define<'_>) -> Result<Self> {
        let metrics = Self {
            event_time: define.gauge(
                "event_time_seconds",
                NO_LABELS,
                "The end of the last closed interval, since 1970.",
            )?,
            lag: define.gauge(
                "lag_seconds",
                NO_LABELS,
                "How far that lies behind the wall clock.",
            )?,
            unread: define.gauge(
                "unread_messages",
                &["topic"],
                "Messages in the broker that have not been read.",
            )?,
            broker_up: define.gauge("broker_up", NO_LABELS, "Whether Kafka answers.")?,
            alerts: define.gauge(
                "alerts_active",
                &["kind"],
                "Alerts that are raised and not cleared.",
            )?,
            readings: define.counter(
                "readings_total",
                &["topic"],
                "Readings that passed the checks.",
            )?,
            dead_letters: define.counter(
                "dead_letters_total",
                &["topic", "reason"],
                "Messages set aside, whole or in part.",
            )?,
            extra_fields: define.counter(
                "extra_fields_total",
                &["topic", "field"],
                "Fields that came in messages, and were not read.",
            )?,
            revisions: define.counter(
                "revisions_total",
                NO_LABELS,
                "Closed intervals that late readings changed.",
            )?,
            solves: define.counter(
                "solves_total",
                &["policy", "stage", "outcome"],
                "Hours scheduled and intervals dispatched.",
            )?,
            stages: define.seconds(
                "stage_duration_seconds",
                &["stage"],
                "The time that one step of a stage takes.",
            )?,
            close_to_send: define.seconds(
                "close_to_send_seconds",
                &["until"],
                "From an interval closing until its results are sent, or acknowledged, when caught up.",
            )?,
            checkpoints: define.seconds(
                "checkpoint_duration_seconds",
                NO_LABELS,
                "The time that a checkpoint takes.",
            )?,
        };
        // A counter must be seen at zero, or its first rise is lost on `increase`.
        metrics.revisions.with_label_values(NO_LABELS);
        for topic in Input::<AnySeries>::every().map(|input| input.to_string()) {
            for reason in Reason::ALL {
                metrics.dead_letters.with_label_values(&[&topic, &reason.name()]);
            }
        }
        metrics.broker_reached(false);
        Ok(metrics)
    }

    pub(super) fn observe(&self, results: &EventResults) {
        if let Event::Close { interval, .. } = results.event {
            self.reached(interval.end);
        }
        let revised = results.rated.as_ref().map_or(0, |rated| rated.revised.len());
        self.revisions.with_label_values(NO_LABELS).inc_by(revised as u64);
        let planned = results.schedules.iter().flat_map(|(policy, day)| {
            day.hours.iter().map(move |hour| (policy, "day_ahead", hour.outcome))
        });
        let operated = results.dispatches.iter().flat_map(|(policy, day)| {
            day.iter().map(move |interval| (policy, "real_time", interval.outcome))
        });
        for (policy, stage, outcome) in planned.chain(operated) {
            self.solves.with_label_values(&[&policy.to_string(), stage, outcome.name()]).inc();
        }
    }

    pub fn reached(&self, time: Time) {
        let now_s = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64();
        set(&self.event_time, NO_LABELS, Some(time.unix_s() as f64));
        set(&self.lag, NO_LABELS, Some(now_s - time.unix_s() as f64));
    }

    pub fn broker_reached(&self, reached: bool) {
        set(&self.broker_up, NO_LABELS, Some(f64::from(reached)));
    }

    pub fn unread(&self, input: Input<AnySeries>, messages: i64) {
        set(&self.unread, &[&input.to_string()], Some(messages as f64));
    }

    pub fn read(&self, input: Input<AnySeries>, readings: usize) {
        self.readings.with_label_values(&[input.to_string()]).inc_by(readings as u64);
    }

    pub fn set_aside(&self, letter: &DeadLetter) {
        self.dead_letters.with_label_values(&[&letter.topic, &letter.reason.name()]).inc();
    }

    pub fn passed_over(&self, ExtraField { input, name, count, .. }: &ExtraField) {
        self.extra_fields.with_label_values(&[&input.to_string(), name]).inc_by(*count);
    }

    pub fn alerts(&self, alerts: &Alerts) {
        for kind in AlertKind::all() {
            set(&self.alerts, &[kind.name()], Some(alerts.active(kind) as f64));
        }
    }

    pub fn stage_took(&self, stage: &str, time: Duration) {
        self.stages.with_label_values(&[stage]).observe(time.as_secs_f64());
    }

    pub fn closing_took(&self, until: &str, time: Duration) {
        self.close_to_send.with_label_values(&[until]).observe(time.as_secs_f64());
    }

    pub fn checkpoint_took(&self, time: Duration) {
        self.checkpoints.with_label_values(NO_LABELS).observe(time.as_secs_f64());
    }
}
