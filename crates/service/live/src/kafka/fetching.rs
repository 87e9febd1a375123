//! What the consumer of the input topics reports about itself.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, Once};

use rdkafka::config::RDKafkaLogLevel;
use rdkafka::consumer::ConsumerContext;
use rdkafka::error::KafkaError;
use rdkafka::types::RDKafkaErrorCode;
use rdkafka::{ClientContext, Statistics};

use super::connection::Log;

/// A broker that holds an empty fetch, as Kafka does, gets some ten requests a second.
const MOST_IDLE_REQUESTS_PER_S: i64 = 200;

pub struct Fetching {
    pub log: Log,
    group: String,
    /// At the last report: the time in microseconds, the requests sent and the messages received.
    counts: Mutex<Option<[i64; 3]>>,
    spins: AtomicBool,
}

impl Fetching {
    pub fn new(log: Log, group: String) -> Self {
        Self { log, group, counts: Mutex::default(), spins: false.into() }
    }

    /// Whether the broker has been seen to answer empty fetches at once.
    pub fn spins(&self) -> bool {
        self.spins.load(Relaxed)
    }
}

impl ClientContext for Fetching {
    fn log(&self, level: RDKafkaLogLevel, facility: &str, message: &str) {
        self.log.log(level, facility, message);
    }

    fn error(&self, error: KafkaError, reason: &str) {
        static GROUP_REFUSED: Once = Once::new();
        match error.rdkafka_error_code() {
            Some(RDKafkaErrorCode::GroupAuthorizationFailed) => GROUP_REFUSED.call_once(|| {
                tracing::info!(
                    "this user is not authorized to Describe the group {}; that does no harm, \
                     since the service joins no group and commits no offsets",
                    self.group
                );
            }),
            // The service finds out what these mean, and says so.
            Some(
                RDKafkaErrorCode::TopicAuthorizationFailed | RDKafkaErrorCode::AutoOffsetReset,
            ) => {}
            _ => self.log.error(error, reason),
        }
    }

    fn stats(&self, report: Statistics) {
        let Ok(mut counts) = self.counts.lock() else { return };
        let Some([then_us, sent, received]) = counts.replace([report.ts, report.tx, report.rxmsgs])
        else {
            return;
        };
        let per_s = (report.tx - sent) * 1_000_000 / (report.ts - then_us).max(1);
        let brokers = report.brokers.values().filter(|broker| broker.nodeid >= 0).count().max(1);
        if report.rxmsgs == received && per_s > MOST_IDLE_REQUESTS_PER_S * brokers as i64 {
            self.spins.store(true, Relaxed);
        }
    }
}

impl ConsumerContext for Fetching {}
