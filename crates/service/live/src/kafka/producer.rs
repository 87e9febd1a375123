//! One of librdkafka's producers, which holds on to messages for as long as the broker is away.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use ampstream_stream::{Message, Topic};
use anyhow::bail;
use rdkafka::config::RDKafkaLogLevel;
use rdkafka::error::KafkaError;
use rdkafka::producer::{BaseProducer, BaseRecord, DeliveryResult, Producer as _, ProducerContext};
use rdkafka::types::RDKafkaErrorCode;
use rdkafka::{ClientContext, Message as _};

use super::Connection;
use super::connection::Log;

/// Smaller parts than this would be mostly what they all repeat.
const SMALLEST_PART_BYTES: usize = 1024;

/// Asked while waiting for the broker, with how long nothing has been delivered.
pub type GiveUp<'a> = dyn Fn(Duration) -> bool + 'a;

/// A whole message, which is kept until the broker has all its parts.
pub struct Parcel {
    pub topic: Topic,
    /// Without one, it goes to the partition of its key.
    pub partition: Option<i32>,
    pub message: Message,
}

/// A message, or a part of one, that the broker will not take.
pub struct Refusal {
    pub parcel: Arc<Parcel>,
    pub bytes: usize,
    pub cause: RDKafkaErrorCode,
}

pub struct Producer<'a> {
    connection: &'a Connection,
    client: BaseProducer<Deliveries>,
    /// The size of its batches and parts. Anything longer travels alone.
    pub most_bytes: usize,
}

impl<'a> Producer<'a> {
    pub fn new(connection: &'a Connection, most_bytes: usize) -> anyhow::Result<Self> {
        let defaults = [
            // Repeats are harmless, and an idempotent producer dies if the broker forgets it.
            // One request at a time keeps the order without that.
            ("max.in.flight.requests.per.connection", "1"),
            ("linger.ms", "1"),
            ("compression.codec", "zstd"),
            ("queue.buffering.max.kbytes", "32768"),
            ("partitioner", "murmur2_random"),
        ];
        let batch_bytes = most_bytes.to_string();
        let required = [("acks", "all"), ("message.timeout.ms", "0"), ("batch.size", &batch_bytes)];
        let deliveries =
            Deliveries { log: connection.log(), answered: 0.into(), refusals: Mutex::default() };
        let client = connection.client(deliveries, &defaults, &required)?;
        Ok(Self { connection, client, most_bytes })
    }

    /// Queues a message, in parts if it is long. Waits while the queue is full.
    pub fn send(&self, parcel: &Arc<Parcel>, give_up: &GiveUp<'_>) -> anyhow::Result<()> {
        let Parcel { topic, partition, ref message } = **parcel;
        let parts = topic.split(message, self.most_bytes.max(SMALLEST_PART_BYTES));
        let name = self.connection.topic(topic);
        for Message { key, json } in parts.as_deref().unwrap_or(std::slice::from_ref(message)) {
            self.wait_until(give_up, || {
                let record = BaseRecord::with_opaque_to(&name, parcel.clone());
                let record = BaseRecord { partition, ..record.key(key).payload(json) };
                match self.client.send(record) {
                    Ok(()) => true,
                    Err((KafkaError::MessageProduction(RDKafkaErrorCode::QueueFull), _)) => false,
                    Err((error, _)) => {
                        self.client.context().refuse(parcel.clone(), json.len(), &error);
                        true
                    }
                }
            })?;
        }
        Ok(())
    }

    /// Waits until the broker has acknowledged or refused everything, and returns what it refused.
    pub fn flush(&self, give_up: &GiveUp<'_>) -> anyhow::Result<Vec<Refusal>> {
        self.wait_until(give_up, || self.client.flush(Duration::ZERO).is_ok())?;
        Ok(std::mem::take(&mut self.client.context().refusals()))
    }

    pub fn has_refusals(&self) -> bool {
        !self.client.context().refusals().is_empty()
    }

    fn answered(&self) -> u64 {
        self.client.context().answered.load(Relaxed)
    }

    fn wait_until(
        &self,
        give_up: &GiveUp<'_>,
        mut done: impl FnMut() -> bool,
    ) -> anyhow::Result<()> {
        let mut stuck = Duration::ZERO;
        loop {
            let answered = self.answered();
            self.client.poll(Duration::ZERO);
            if done() {
                return Ok(());
            }
            if give_up(stuck) {
                bail!("the broker has not taken the last messages");
            }
            // Quick at first, since an acknowledgement is usually near, and calm in an outage.
            let pause = (stuck / 8).clamp(Duration::from_micros(100), Duration::from_millis(50));
            if self.answered() > answered {
                stuck = Duration::ZERO;
            } else {
                std::thread::sleep(pause);
                stuck += pause;
            }
        }
    }
}

/// Counts the broker's answers, and collects its refusals.
struct Deliveries {
    log: Log,
    answered: AtomicU64,
    refusals: Mutex<Vec<Refusal>>,
}

impl Deliveries {
    fn refusals(&self) -> MutexGuard<'_, Vec<Refusal>> {
        self.refusals.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn refuse(&self, parcel: Arc<Parcel>, bytes: usize, error: &KafkaError) {
        let cause = error.rdkafka_error_code().unwrap_or(RDKafkaErrorCode::Unknown);
        self.refusals().push(Refusal { parcel, bytes, cause });
    }
}

impl ClientContext for Deliveries {
    fn log(&self, level: RDKafkaLogLevel, facility: &str, message: &str) {
        self.log.log(level, facility, message);
    }

    fn error(&self, error: KafkaError, reason: &str) {
        self.log.error(error, reason);
    }
}

impl ProducerContext for Deliveries {
    type DeliveryOpaque = Arc<Parcel>;

    fn delivery(&self, result: &DeliveryResult<'_>, parcel: Arc<Parcel>) {
        self.answered.fetch_add(1, Relaxed);
        if let Err((error, message)) = result {
            self.refuse(parcel, message.payload().map_or(0, <[u8]>::len), error);
        }
    }
}
