//! Sends messages in sizes that their topics take.
//!
//! A topic's limit applies to a compressed batch, and reading it would need another permission. So a
//! topic that refuses something as too large gets a producer of its own, with batches and parts of
//! half the size, until all is taken. What is refused even alone and in its smallest parts is set aside.

use std::collections::{BTreeMap, HashSet};
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use ampstream_stream::{MOST_BYTES, Message, Topic};
use anyhow::bail;
use rdkafka::types::RDKafkaErrorCode::{
    self, InvalidRecord, MessageBatchTooLarge, MessageSizeTooLarge, TopicAuthorizationFailed,
};

use super::producer::{GiveUp, Parcel, Producer, Refusal};
use super::{Connection, Obstacle};

pub struct Sender<'a> {
    connection: &'a Connection,
    common: Producer<'a>,
    narrow: BTreeMap<Topic, Producer<'a>>,
    give_up: Box<GiveUp<'a>>,
    set_aside: BTreeMap<Topic, SetAside>,
}

/// The messages that one topic would not take, whole or in part.
pub struct SetAside {
    topic: String,
    messages: usize,
    first_key: String,
    cause: RDKafkaErrorCode,
}

impl<'a> Sender<'a> {
    /// While it waits for the broker, it asks `give_up` with how long nothing has been delivered.
    pub fn new(
        connection: &'a Connection,
        give_up: impl Fn(Duration) -> bool + 'a,
    ) -> anyhow::Result<Self> {
        Ok(Self {
            connection,
            common: Producer::new(connection, MOST_BYTES)?,
            narrow: BTreeMap::new(),
            give_up: Box::new(give_up),
            set_aside: BTreeMap::new(),
        })
    }

    /// Queues a message for a partition, or else for that of its key. Waits while the queue is full.
    pub fn send(
        &mut self,
        topic: Topic,
        partition: Option<i32>,
        message: Message,
    ) -> anyhow::Result<()> {
        let producer = self.producer(topic);
        producer.send(&Arc::new(Parcel { topic, partition, message }), &self.give_up)?;
        if producer.has_refusals() { self.flush() } else { Ok(()) }
    }

    /// Waits until everything is acknowledged or set aside.
    pub fn flush(&mut self) -> anyhow::Result<()> {
        loop {
            let mut refused = BTreeMap::<_, Vec<_>>::new();
            for producer in self.narrow.values().chain([&self.common]) {
                for refusal in producer.flush(&self.give_up)? {
                    refused.entry(refusal.parcel.topic).or_default().push(refusal);
                }
            }
            if refused.is_empty() {
                return Ok(());
            }
            refused.into_iter().try_for_each(|(topic, all)| self.recover(topic, all))?;
        }
    }

    /// What was set aside since the last call.
    pub fn take_set_aside(&mut self) -> BTreeMap<Topic, SetAside> {
        std::mem::take(&mut self.set_aside)
    }

    fn producer(&self, topic: Topic) -> &Producer<'a> {
        self.narrow.get(&topic).unwrap_or(&self.common)
    }

    /// Sends again, in smaller sizes, the messages that this may help. Nothing of the topic is in flight.
    fn recover(&mut self, topic: Topic, refusals: Vec<Refusal>) -> anyhow::Result<()> {
        let (name, most_bytes) = (self.connection.topic(topic), self.producer(topic).most_bytes);
        let (mut again, mut hopeless) = (Vec::new(), Vec::new());
        for refusal in refusals {
            match refusal.cause {
                MessageSizeTooLarge | MessageBatchTooLarge if refusal.bytes <= most_bytes => {
                    again.push(refusal);
                }
                MessageSizeTooLarge | MessageBatchTooLarge | InvalidRecord => {
                    hopeless.push(refusal)
                }
                TopicAuthorizationFailed => bail!(Obstacle::refused("Write", &[name])),
                cause => bail!("the broker refused a message to {name}: {cause}"),
            }
        }
        let mut seen = HashSet::new();
        again.retain(|refusal| seen.insert(Arc::as_ptr(&refusal.parcel)));
        hopeless.retain(|refusal| seen.insert(Arc::as_ptr(&refusal.parcel)));

        for Refusal { parcel, cause, .. } in hopeless {
            let first = || {
                let first_key = parcel.message.key.chars().take(200).collect();
                SetAside { topic: name.clone(), messages: 0, first_key, cause }
            };
            self.set_aside.entry(topic).or_insert_with(first).messages += 1;
        }
        if !again.is_empty() {
            let producer = Producer::new(self.connection, most_bytes / 2)?;
            tracing::info!("{name} has a lower size limit; trying {} bytes", producer.most_bytes);
            again.iter().try_for_each(|refusal| producer.send(&refusal.parcel, &self.give_up))?;
            self.narrow.insert(topic, producer);
        }
        Ok(())
    }
}

impl fmt::Display for SetAside {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { topic, messages, first_key, cause } = self;
        write!(f, "the topic {topic} refused the message {first_key}")?;
        if *messages > 1 {
            write!(f, " and {} more", messages - 1)?;
        }
        write!(f, ": {cause}")
    }
}
