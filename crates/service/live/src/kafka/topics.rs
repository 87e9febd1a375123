//! Questions to the broker about topics and offsets, on a connection that no fetch holds up.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::pin::pin;
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

use ampstream_grid::AnySeries;
use ampstream_stream::{AnyPartition, Extent, Input, Topic};
use anyhow::{Context as _, bail};
use rdkafka::admin::{AdminClient, AdminOptions, NewTopic, TopicReplication};
use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::types::RDKafkaErrorCode;
use rdkafka::{Offset, TopicPartitionList};

use super::connection::Log;
use super::describe::{Description, describe};
use super::{Connection, Obstacle, PATIENCE};

/// Asks the broker for its default.
const DEFAULT_REPLICATION: i32 = -1;
/// Whoever deletes a topic has this long to create it again, in the way that they want it.
const GRACE: Duration = Duration::from_secs(10);
/// How often to ask again for a topic that may not be created.
const REFUSAL_GAP: Duration = Duration::from_secs(60);

pub struct Topics<'a> {
    connection: &'a Connection,
    client: BaseConsumer<Log>,
    /// The topics that are created if they are missing.
    needed: BTreeSet<Topic>,
    /// The inputs that are read only if they happen to be there.
    optional: Vec<Input<AnySeries>>,
    standing: BTreeMap<Topic, Standing>,
}

/// What was last heard of a topic.
#[derive(Clone, Copy)]
enum Standing {
    Present(Description),
    Deleted(Instant),
    /// It is missing, and the broker would not create it.
    Denied(Instant),
}

impl<'a> Topics<'a> {
    pub fn new(
        connection: &'a Connection,
        needed: BTreeSet<Topic>,
        optional: Vec<Input<AnySeries>>,
    ) -> anyhow::Result<Self> {
        let client = connection.client(connection.log(), &[], &[])?;
        Ok(Self { connection, client, needed, optional, standing: BTreeMap::new() })
    }

    /// Stops looking for an input, if it is optional, and says whether it is.
    pub fn do_without(&mut self, input: Input<AnySeries>) -> bool {
        self.optional.retain(|&other| other != input);
        !self.needed.contains(&Topic::Input(input))
    }

    /// What the broker has of the input topics. First creates the needed topics, where missing.
    pub fn survey(&mut self) -> anyhow::Result<Vec<Extent>> {
        let mut topics = self.visible_options()?;
        topics.extend(&self.needed);
        self.look_at(&topics)?;
        if self.create_missing()? {
            self.look_at(&topics)?;
        }

        let mut extents = Vec::new();
        for topic in topics {
            let name = self.connection.topic(topic);
            match (topic, self.standing.get(&topic)) {
                (Topic::Input(input), Some(&Standing::Present(Description { id, partitions }))) => {
                    extents.push(Extent { input, id, offsets: vec![0..0; partitions] });
                }
                (_, Some(Standing::Present(_))) => {}
                _ if !self.needed.contains(&topic) => {}
                // No reading can be in a topic that does not exist.
                (Topic::Input(_), Some(Standing::Denied(_))) => {}
                (_, Some(Standing::Denied(_))) => bail!(Obstacle::missing(&name)),
                (_, Some(Standing::Deleted(_))) => bail!(Obstacle::deleted(&name)),
                (_, None) => bail!("the topic {name} is not there yet"),
            }
        }
        if extents.iter().all(|extent| self.optional.contains(&extent.input)) {
            bail!(Obstacle::missing(&self.connection.topic("in.*")));
        }
        extents.sort_by_key(|extent| extent.input);

        let ids: Vec<_> = extents.iter().flat_map(Extent::partitions).map(|(id, _)| id).collect();
        let (starts, ends) = (self.offsets(&ids, Offset::Beginning)?, self.end_offsets(&ids)?);
        let ranges = extents.iter_mut().flat_map(|extent| &mut extent.offsets);
        for (range, (start, end)) in ranges.zip(starts.into_iter().zip(ends)) {
            *range = start..end.max(start);
        }
        Ok(extents)
    }

    /// Repeats the [`survey`](Self::survey) until it works, is refused, or `give_up` says so.
    pub fn wait_for_survey(&mut self, give_up: impl Fn() -> bool) -> anyhow::Result<Vec<Extent>> {
        loop {
            match self.survey() {
                Ok(extents) => return Ok(extents),
                Err(error) if error.is::<Obstacle>() => return Err(error),
                Err(error) if give_up() => return Err(error.context("cannot reach Kafka")),
                Err(error) => self.complain(&error),
            }
            std::thread::sleep(Duration::from_millis(100));
        }
    }

    /// The offset up to which each partition can be read. An open transaction holds it back.
    pub fn end_offsets(&self, partitions: &[AnyPartition]) -> anyhow::Result<Vec<i64>> {
        self.offsets(partitions, Offset::End)
    }

    /// Logs why a question went unanswered, though not every time.
    pub fn complain(&self, error: &anyhow::Error) {
        self.client.context().complain(&format!("{error:#}"));
    }

    /// The optional topics among those that the broker lists, for which no permission is needed.
    fn visible_options(&self) -> anyhow::Result<Vec<Topic>> {
        let metadata = self.ask(|client| client.fetch_metadata(None, PATIENCE))?;
        let listed: HashSet<_> = metadata.topics().iter().map(|topic| topic.name()).collect();
        let options = self.optional.iter().copied().map(Topic::Input);
        Ok(options.filter(|&topic| listed.contains(&*self.connection.topic(topic))).collect())
    }

    fn look_at(&mut self, topics: &[Topic]) -> anyhow::Result<()> {
        let names: Vec<_> = topics.iter().map(|topic| self.connection.topic(topic)).collect();
        let answers = self.ask(|client| describe(client.client(), &names))?;
        let mut refused = Vec::new();
        for ((&topic, name), answer) in topics.iter().zip(names).zip(answers) {
            let was = match self.standing.get(&topic) {
                Some(&Standing::Present(was)) => Some(was),
                _ => None,
            };
            match answer {
                Ok(Description { partitions: 0, .. }) => bail!("the topic {name} is not ready"),
                Ok(mut now) => {
                    // One broker may not have heard yet of partitions that another has told of.
                    if let Some(was) = was.filter(|was| was.id.is_some() && was.id == now.id) {
                        now.partitions = now.partitions.max(was.partitions);
                    }
                    self.standing.insert(topic, Standing::Present(now));
                }
                Err(RDKafkaErrorCode::UnknownTopicOrPartition) => {
                    self.standing.extend(was.map(|_| (topic, Standing::Deleted(Instant::now()))));
                }
                Err(RDKafkaErrorCode::TopicAuthorizationFailed) => refused.push(name),
                Err(cause) => bail!("cannot describe the topic {name}: {cause}"),
            }
        }
        if !refused.is_empty() {
            bail!(Obstacle::refused("Describe", &refused));
        }
        Ok(())
    }

    /// Says whether it asked for any.
    fn create_missing(&mut self) -> anyhow::Result<bool> {
        let is_due = |topic: &Topic| match self.standing.get(topic) {
            None => true,
            Some(Standing::Present(_)) => false,
            Some(Standing::Deleted(since)) => since.elapsed() >= GRACE,
            Some(Standing::Denied(since)) => since.elapsed() >= REFUSAL_GAP,
        };
        let due = self.needed.iter().copied().filter(is_due);
        let due: BTreeMap<_, _> = due.map(|topic| (self.connection.topic(topic), topic)).collect();
        if due.is_empty() {
            return Ok(false);
        }

        let admin: AdminClient<Log> = self.connection.client(self.connection.log(), &[], &[])?;
        let replication = || TopicReplication::Fixed(DEFAULT_REPLICATION);
        let new: Vec<_> = (due.keys())
            .map(|name| NewTopic::new(name, self.connection.new_partitions, replication()))
            .collect();
        let options = AdminOptions::new().request_timeout(Some(PATIENCE));
        for result in wait_for(admin.create_topics(&new, &options))? {
            match result {
                Ok(name) | Err((name, RDKafkaErrorCode::TopicAlreadyExists)) => {
                    self.standing.remove(&due[&name]);
                }
                Err((name, RDKafkaErrorCode::TopicAuthorizationFailed)) => {
                    let topic = due[&name];
                    let was = self.standing.insert(topic, Standing::Denied(Instant::now()));
                    if matches!(topic, Topic::Input(_)) && !matches!(was, Some(Standing::Denied(_)))
                    {
                        tracing::warn!(
                            "{}; it is left out until it exists",
                            Obstacle::missing(&name)
                        );
                    }
                }
                Err((name, cause)) => {
                    bail!("the topic {name} is missing, and cannot be created: {cause}")
                }
            }
        }
        Ok(true)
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

    fn ask<T, E: Into<anyhow::Error>>(
        &self,
        request: impl FnOnce(&BaseConsumer<Log>) -> Result<T, E>,
    ) -> anyhow::Result<T> {
        let answer = request(&self.client);
        // Polling hands the client's errors to its log, and those say why a request failed.
        while self.client.poll(Duration::ZERO).is_some() {}
        answer.map_err(Into::into)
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
