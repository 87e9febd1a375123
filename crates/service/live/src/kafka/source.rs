//! Reads the input topics, each partition from its own queue.
//!
//! A partition that is not wanted is simply not polled. Its queue fills to a small limit, and
//! librdkafka stops fetching it: that is all the backpressure there is.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use ampstream_grid::AnySeries;
use ampstream_stream::{AnyIntake, AnyPartition, Input};
use anyhow::Context;
use rdkafka::consumer::base_consumer::PartitionQueue;
use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::error::KafkaError;
use rdkafka::types::RDKafkaErrorCode;
use rdkafka::{Message, Offset, TopicPartitionList};

use super::connection::Log;
use super::fetching::Fetching;
use super::{Connection, Obstacle, PATIENCE};

/// Messages taken from one partition before the others have their turn.
const TURN: usize = 512;

pub struct Source<'a> {
    connection: &'a Connection,
    /// Closing a consumer waits for the broker, and there is no group to leave or offset to commit.
    consumer: ManuallyDrop<Arc<BaseConsumer<Fetching>>>,
    queues: BTreeMap<AnyPartition, PartitionQueue<Fetching>>,
    paused: bool,
    setbacks: Setbacks,
}

/// What has made the consumer stop reading some partition.
#[derive(Default)]
struct Setbacks {
    refused: BTreeSet<Input<AnySeries>>,
    lost_its_place: bool,
}

impl<'a> Source<'a> {
    pub fn new(connection: &'a Connection) -> anyhow::Result<Self> {
        let group = connection.group();
        let defaults = [
            ("group.id", &*group),
            ("isolation.level", "read_committed"),
            ("queued.max.messages.kbytes", "2048"),
            ("queued.min.messages", "10000"),
            ("fetch.queue.backoff.ms", "20"),
            ("fetch.wait.max.ms", "100"),
            ("fetch.error.backoff.ms", "100"),
            ("statistics.interval.ms", "500"),
        ];
        // Offsets live in the checkpoint, with the state that they belong to. A consumer that found
        // itself another would hide what was lost.
        let required = [
            ("enable.auto.commit", "false"),
            ("auto.offset.reset", "error"),
            ("enable.partition.eof", "false"),
        ];
        let context = Fetching::new(connection.log(), group.clone());
        Ok(Self {
            connection,
            consumer: ManuallyDrop::new(Arc::new(
                connection.client(context, &defaults, &required)?,
            )),
            queues: BTreeMap::new(),
            paused: false,
            setbacks: Setbacks::default(),
        })
    }

    pub fn partitions(&self) -> Vec<AnyPartition> {
        self.queues.keys().copied().collect()
    }

    /// Whether it reads these partitions and no others, and has stopped on none.
    pub fn follows(&self, partitions: &[AnyPartition]) -> bool {
        let Setbacks { refused, lost_its_place } = &self.setbacks;
        self.queues.keys().eq(partitions) && refused.is_empty() && !lost_its_place
    }

    /// The topics that it may not read, except for those that `can_spare` accepts.
    pub fn refusal(&self, mut can_spare: impl FnMut(Input<AnySeries>) -> bool) -> Option<Obstacle> {
        let needed = self.setbacks.refused.iter().filter(|&&input| !can_spare(input));
        let names: Vec<_> = needed.map(|input| self.connection.topic(input)).collect();
        (!names.is_empty()).then(|| Obstacle::refused("Read", &names))
    }

    /// Starts afresh on these partitions, at the intake's offsets, so that nothing is left of what
    /// was fetched before. A message unparks the calling thread.
    pub fn follow(
        &mut self,
        partitions: &[AnyPartition],
        intake: &AnyIntake,
    ) -> anyhow::Result<()> {
        if !self.queues.is_empty() {
            let Self { consumer, queues, .. } =
                std::mem::replace(self, Self::new(self.connection)?);
            std::thread::spawn(move || drop((queues, ManuallyDrop::into_inner(consumer))));
        }
        let mut assignment = TopicPartitionList::new();
        for &id in partitions {
            let topic = self.connection.topic(id.input);
            let mut queue = self
                .consumer
                .split_partition_queue(&topic, id.number)
                .with_context(|| format!("cannot read {id}"))?;
            let reader = std::thread::current();
            queue.set_nonempty_callback(move || reader.unpark());
            self.queues.insert(id, queue);
            assignment.add_partition_offset(
                &topic,
                id.number,
                intake.next_offset(id).map_or(Offset::Beginning, Offset::Offset),
            )?;
        }
        Ok(self.consumer.incremental_assign(&assignment)?)
    }

    /// Hands the intake what has arrived of the partitions that it wants. Tells `count` the topic
    /// and readings of each message, and says whether there were any.
    pub fn read(
        &mut self,
        intake: &mut AnyIntake,
        mut count: impl FnMut(Input<AnySeries>, usize),
    ) -> anyhow::Result<bool> {
        let (mut any, log) = (false, &self.consumer.context().log);
        for (&id, queue) in &self.queues {
            for _ in 0..TURN {
                let Some(polled) = intake.wants(id).then(|| queue.poll(Duration::ZERO)).flatten()
                else {
                    break;
                };
                let Some(message) = self.setbacks.survive(polled, Some(id), log)? else { continue };
                let (offset, now) = (message.offset(), SystemTime::now());
                match message.payload() {
                    Some(json) => count(id.input, intake.receive(id, offset, json, now)),
                    None => intake.pass_over(id, offset),
                }
                any = true;
            }
        }
        while let Some(polled) = self.consumer.poll(Duration::ZERO) {
            anyhow::ensure!(
                self.setbacks.survive(polled, None, log)?.is_none(),
                "a message arrived outside its partition's queue"
            );
        }
        Ok(any)
    }

    /// Whether the broker answers an empty fetch at once. Kafka holds it until a message comes.
    pub fn spins(&self) -> bool {
        self.consumer.context().spins()
    }

    /// Stops or restarts fetching, which keeps a core busy if it [spins](Self::spins).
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
}

impl Setbacks {
    /// Notes the errors after which librdkafka does not retry by itself.
    fn survive<T>(
        &mut self,
        polled: Result<T, KafkaError>,
        id: Option<AnyPartition>,
        log: &Log,
    ) -> anyhow::Result<Option<T>> {
        let error = match polled {
            Ok(message) => return Ok(Some(message)),
            Err(error @ KafkaError::MessageConsumptionFatal(_)) => return Err(error.into()),
            Err(error) => error,
        };
        match error.rdkafka_error_code() {
            Some(RDKafkaErrorCode::TopicAuthorizationFailed) => {
                self.refused.extend(id.map(|id| id.input));
            }
            Some(RDKafkaErrorCode::GroupAuthorizationFailed) => {}
            Some(
                RDKafkaErrorCode::AutoOffsetReset
                | RDKafkaErrorCode::LogTruncation
                | RDKafkaErrorCode::UnknownPartition
                | RDKafkaErrorCode::UnknownTopic
                | RDKafkaErrorCode::UnknownTopicOrPartition,
            ) => self.lost_its_place = true,
            _ => log.complain(&error.to_string()),
        }
        Ok(None)
    }
}
