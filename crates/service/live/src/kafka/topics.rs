//! Questions to the broker about topics and offsets, on a connection that no fetch holds up.

use std::collections::HashMap;
use std::pin::pin;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use ampstream_grid::AnySeries;
use ampstream_stream::{AnyPartition, Input, Output};
use anyhow::{Context as _, bail};
use rdkafka::admin::{AdminClient, AdminOptions, NewTopic, TopicReplication};
use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::error::KafkaResult;
use rdkafka::types::RDKafkaErrorCode;
use rdkafka::{Offset, TopicPartitionList};

use super::connection::Log;
use super::{Connection, PATIENCE};

/// Asks the broker for its default.
const DEFAULT_REPLICATION: i32 = -1;

pub struct Topics<'a> {
    connection: &'a Connection,
    client: BaseConsumer<Log>,
}

impl<'a> Topics<'a> {
    pub fn new(connection: &'a Connection) -> anyhow::Result<Self> {
        Ok(Self { connection, client: connection.client(connection.log(), &[], &[])? })
    }

    /// The partitions of the input topics. First creates those topics and `outputs`, where missing.
    pub fn prepare(&self, outputs: &[Output]) -> anyhow::Result<Vec<AnyPartition>> {
        let inputs = Input::<AnySeries>::every().map(|input| self.connection.topic(input));
        let names: Vec<_> =
            inputs.chain(outputs.iter().map(|output| self.connection.topic(output))).collect();
        let mut counts = self.partition_counts()?;
        let missing: Vec<_> =
            names.iter().filter(|&name| !counts.contains_key(name)).cloned().collect();
        if !missing.is_empty() {
            self.create(&missing)?;
            counts = self.partition_counts()?;
        }
        if let Some(name) = names.iter().find(|&name| !counts.contains_key(name)) {
            bail!("the topic {name} is not there yet");
        }
        let partitions = |name: &str| counts[name];
        let of = |input| {
            (0..partitions(&self.connection.topic(input)))
                .map(move |number| AnyPartition { input, number })
        };
        Ok(Input::<AnySeries>::every().flat_map(of).collect())
    }

    /// The offset that the next message of each partition will get.
    pub fn end_offsets(&self, partitions: &[AnyPartition]) -> anyhow::Result<Vec<i64>> {
        self.offsets(partitions, Offset::End)
    }

    /// The offset of the oldest message that each partition still has.
    pub fn start_offsets(&self, partitions: &[AnyPartition]) -> anyhow::Result<Vec<i64>> {
        self.offsets(partitions, Offset::Beginning)
    }

    fn partition_counts(&self) -> anyhow::Result<HashMap<String, i32>> {
        let metadata = self.ask(|client| client.fetch_metadata(None, PATIENCE))?;
        let topics = metadata.topics().iter().filter(|topic| !topic.partitions().is_empty());
        Ok(topics.map(|topic| (topic.name().to_owned(), topic.partitions().len() as i32)).collect())
    }

    fn offsets(&self, partitions: &[AnyPartition], which: Offset) -> anyhow::Result<Vec<i64>> {
        let mut question = TopicPartitionList::new();
        for id in partitions {
            question.add_partition_offset(&self.connection.topic(id.input), id.number, which)?;
        }
        let answer = self.ask(|client| client.offsets_for_times(question, PATIENCE))?;
        let offset = |id: &AnyPartition| match answer
            .find_partition(&self.connection.topic(id.input), id.number)?
            .offset()
        {
            Offset::Offset(offset) => Some(offset),
            _ => None,
        };
        partitions
            .iter()
            .map(|id| offset(id).with_context(|| format!("the broker gave no offset for {id}")))
            .collect()
    }

    fn ask<T>(
        &self,
        request: impl FnOnce(&BaseConsumer<Log>) -> KafkaResult<T>,
    ) -> anyhow::Result<T> {
        let answer = request(&self.client);
        // Polling hands the client's errors to its log, and those say why a request failed.
        while self.client.poll(Duration::ZERO).is_some() {}
        Ok(answer?)
    }

    fn create(&self, names: &[String]) -> anyhow::Result<()> {
        let admin: AdminClient<Log> = self.connection.client(self.connection.log(), &[], &[])?;
        let new = |name| {
            NewTopic::new(
                name,
                self.connection.new_partitions,
                TopicReplication::Fixed(DEFAULT_REPLICATION),
            )
        };
        let topics: Vec<_> = names.iter().map(String::as_str).map(new).collect();
        for result in wait_for(
            admin.create_topics(&topics, &AdminOptions::new().request_timeout(Some(PATIENCE))),
        )? {
            match result {
                Ok(_) | Err((_, RDKafkaErrorCode::TopicAlreadyExists)) => {}
                Err((name, cause)) => {
                    bail!("the topic {name} is missing, and cannot be created: {cause}")
                }
            }
        }
        Ok(())
    }

    /// Logs why a question went unanswered, though not every time.
    pub fn complain(&self, error: &anyhow::Error) {
        self.client.context().complain(&format!("{error:#}"));
    }

    /// Calls [`prepare`](Self::prepare) for the inputs until it works, or until `give_up` says so.
    pub fn wait_until_prepared(
        &self,
        give_up: impl Fn() -> bool,
    ) -> anyhow::Result<Vec<AnyPartition>> {
        loop {
            match self.prepare(&[]) {
                Ok(partitions) => return Ok(partitions),
                Err(error) if give_up() => return Err(error.context("cannot reach Kafka")),
                Err(error) => self.complain(&error),
            }
            std::thread::sleep(Duration::from_millis(100));
        }
    }
}

/// The admin client answers from its own thread, so its futures need no runtime.
fn wait_for<T>(future: impl Future<Output = T>) -> T {
    let mut future = pin!(future);
    loop {
        if let Poll::Ready(value) = future.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            return value;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
}
