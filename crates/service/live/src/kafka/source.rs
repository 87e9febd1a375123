//! Reads the input topics, each partition from its own queue.
//!
//! A partition that is not wanted is simply not polled. Its queue fills to a small limit, and
//! librdkafka stops fetching it: that is all the backpressure there is.

use std::collections::BTreeMap;
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use ampstream_grid::AnySeries;
use ampstream_stream::{AnyIntake, AnyPartition, Input};
use anyhow::Context;
use rdkafka::consumer::base_consumer::PartitionQueue;
use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::error::KafkaError;
use rdkafka::{Message, Offset, TopicPartitionList};

use super::connection::Log;
use super::{Connection, PATIENCE};

/// Messages taken from one partition before the others have their turn.
const TURN: usize = 512;

pub struct Source<'a> {
    connection: &'a Connection,
    /// Closing a consumer waits for the broker, and there is no group to leave or offset to commit.
    consumer: ManuallyDrop<Arc<BaseConsumer<Log>>>,
    queues: BTreeMap<AnyPartition, PartitionQueue<Log>>,
    paused: bool,
}

impl<'a> Source<'a> {
    pub fn new(connection: &'a Connection) -> anyhow::Result<Self> {
        let defaults = [
            ("group.id", &*connection.topic("engine")),
            ("queued.max.messages.kbytes", "2048"),
            ("queued.min.messages", "10000"),
            ("fetch.queue.backoff.ms", "20"),
            ("fetch.wait.max.ms", "100"),
            ("fetch.error.backoff.ms", "100"),
        ];
        // Offsets live in the checkpoint, with the state that they belong to.
        let required = [
            ("enable.auto.commit", "false"),
            ("auto.offset.reset", "earliest"),
            ("enable.partition.eof", "false"),
        ];
        let consumer = connection.client(connection.log(), &defaults, &required)?;
        Ok(Self {
            connection,
            consumer: ManuallyDrop::new(Arc::new(consumer)),
            queues: BTreeMap::new(),
            paused: false,
        })
    }

    pub fn partitions(&self) -> Vec<AnyPartition> {
        self.queues.keys().copied().collect()
    }

    /// Starts on those partitions that it does not read yet. A message unparks the calling thread.
    pub fn follow(
        &mut self,
        partitions: &[AnyPartition],
        intake: &AnyIntake,
    ) -> anyhow::Result<()> {
        self.set_paused(false)?;
        let mut new = TopicPartitionList::new();
        for &id in partitions {
            if self.queues.contains_key(&id) {
                continue;
            }
            let topic = self.connection.topic(id.input);
            let mut queue = self
                .consumer
                .split_partition_queue(&topic, id.number)
                .with_context(|| format!("cannot read {id}"))?;
            let reader = std::thread::current();
            queue.set_nonempty_callback(move || reader.unpark());
            self.queues.insert(id, queue);
            new.add_partition_offset(
                &topic,
                id.number,
                intake.next_offset(id).map_or(Offset::Beginning, Offset::Offset),
            )?;
        }
        Ok(self.consumer.incremental_assign(&new)?)
    }

    /// Hands the intake what has arrived of the partitions that it wants. Tells `count` the topic
    /// and readings of each message, and says whether there were any.
    pub fn read(
        &self,
        intake: &mut AnyIntake,
        mut count: impl FnMut(Input<AnySeries>, usize),
    ) -> anyhow::Result<bool> {
        let mut any = false;
        for (&id, queue) in &self.queues {
            for _ in 0..TURN {
                let Some(polled) = intake.wants(id).then(|| queue.poll(Duration::ZERO)).flatten()
                else {
                    break;
                };
                let Some(message) = self.survive(polled)? else { continue };
                let json = message.payload().unwrap_or_default();
                count(id.input, intake.receive(id, message.offset(), json, SystemTime::now()));
                any = true;
            }
        }
        while let Some(polled) = self.consumer.poll(Duration::ZERO) {
            anyhow::ensure!(
                self.survive(polled)?.is_none(),
                "a message arrived outside its partition's queue"
            );
        }
        Ok(any)
    }

    /// Stops or restarts fetching. A broker that answers an empty fetch at once, rather than
    /// holding it, would otherwise keep a core busy with asking.
    pub fn set_paused(&mut self, paused: bool) -> anyhow::Result<()> {
        if std::mem::replace(&mut self.paused, paused) == paused {
            return Ok(());
        }
        let mut partitions = self.consumer.assignment()?;
        if paused {
            return Ok(self.consumer.pause(&partitions)?);
        }
        self.consumer.resume(&partitions)?;
        // librdkafka's fetchers would sleep on for up to a second. Any request wakes them.
        partitions.set_all_offsets(Offset::End)?;
        let _ = self.consumer.offsets_for_times(partitions, PATIENCE);
        Ok(())
    }

    /// Tells the intake of offsets that held no message, such as the markers of transactions.
    pub fn skip_markers(&self, intake: &mut AnyIntake) -> anyhow::Result<()> {
        let positions = self.consumer.position()?;
        for &id in self.queues.keys() {
            let position = positions.find_partition(&self.connection.topic(id.input), id.number);
            if let Some(Offset::Offset(offset)) = position.map(|position| position.offset()) {
                intake.skip_to(id, offset);
            }
        }
        Ok(())
    }

    /// librdkafka retries by itself after every error but a fatal one.
    fn survive<T>(&self, polled: Result<T, KafkaError>) -> anyhow::Result<Option<T>> {
        match polled {
            Err(error @ KafkaError::MessageConsumptionFatal(_)) => Err(error.into()),
            other => {
                Ok(other.map_err(|error| self.consumer.context().complain(&error.to_string())).ok())
            }
        }
    }
}
