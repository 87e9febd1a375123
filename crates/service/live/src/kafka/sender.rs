//! Sends messages, and holds on to them for as long as the broker is away.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use ampstream_stream::Message;
use anyhow::{Context, bail};
use rdkafka::config::RDKafkaLogLevel;
use rdkafka::error::KafkaError;
use rdkafka::producer::{BaseProducer, BaseRecord, DeliveryResult, Producer, ProducerContext};
use rdkafka::types::RDKafkaErrorCode;
use rdkafka::{ClientContext, Message as _};

use super::Connection;
use super::connection::Log;

pub struct Sender<'a> {
    connection: &'a Connection,
    producer: BaseProducer<Deliveries>,
    /// Asked while waiting for the broker, with how long nothing has been delivered.
    give_up: Box<dyn Fn(Duration) -> bool + 'a>,
}

impl<'a> Sender<'a> {
    pub fn new(
        connection: &'a Connection,
        give_up: impl Fn(Duration) -> bool + 'a,
    ) -> anyhow::Result<Self> {
        let defaults = [
            // Repeats are harmless, and an idempotent producer dies if the broker forgets it.
            // One request at a time keeps the order without that.
            ("max.in.flight.requests.per.connection", "1"),
            ("linger.ms", "1"),
            ("queue.buffering.max.kbytes", "32768"),
            ("partitioner", "murmur2_random"),
        ];
        let required = [("acks", "all"), ("message.timeout.ms", "0")];
        let deliveries =
            Deliveries { log: connection.log(), delivered: 0.into(), refused: OnceLock::new() };
        Ok(Self {
            connection,
            producer: connection.client(deliveries, &defaults, &required)?,
            give_up: Box::new(give_up),
        })
    }

    /// Queues a message for a partition, or else for that of its key. Waits while the queue is full.
    pub fn send(
        &self,
        topic: impl std::fmt::Display,
        partition: Option<i32>,
        message: &Message,
    ) -> anyhow::Result<()> {
        let topic = self.connection.topic(topic);
        self.wait_until(|| {
            let record = BaseRecord {
                partition,
                ..BaseRecord::to(&topic).key(&message.key).payload(&message.json)
            };
            match self.producer.send(record) {
                Ok(()) => Ok(true),
                Err((KafkaError::MessageProduction(RDKafkaErrorCode::QueueFull), _)) => Ok(false),
                Err((error, _)) => {
                    Err(error).with_context(|| format!("cannot send {} to {topic}", message.key))
                }
            }
        })
    }

    /// Waits until the broker has acknowledged everything.
    pub fn flush(&self) -> anyhow::Result<()> {
        self.wait_until(|| Ok(self.producer.flush(Duration::ZERO).is_ok()))
    }

    fn delivered(&self) -> u64 {
        self.producer.context().delivered.load(Relaxed)
    }

    fn wait_until(&self, mut done: impl FnMut() -> anyhow::Result<bool>) -> anyhow::Result<()> {
        let mut stuck = Duration::ZERO;
        loop {
            let delivered = self.delivered();
            self.producer.poll(Duration::ZERO);
            let done = done()?;
            if let Some(refusal) = self.producer.context().refused.get() {
                bail!("{refusal}");
            }
            if done {
                return Ok(());
            }
            if (self.give_up)(stuck) {
                bail!("the broker has not taken the last messages");
            }
            // Quick at first, since an acknowledgement is usually near, and calm in an outage.
            let pause = (stuck / 8).clamp(Duration::from_micros(100), Duration::from_millis(50));
            if self.delivered() > delivered {
                stuck = Duration::ZERO;
            } else {
                std::thread::sleep(pause);
                stuck += pause;
            }
        }
    }
}

/// Counts acknowledgements, and remembers the first message that the broker refused for good.
struct Deliveries {
    log: Log,
    delivered: AtomicU64,
    refused: OnceLock<String>,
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
    type DeliveryOpaque = ();

    fn delivery(&self, result: &DeliveryResult<'_>, (): ()) {
        self.delivered.fetch_add(1, Relaxed);
        if let Err((error, message)) = result {
            self.refused.get_or_init(|| {
                format!("the broker refused a message to {}: {error}", message.topic())
            });
        }
    }
}
