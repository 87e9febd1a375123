//! Sends messages to the output topics that were asked for.

use ampstream_operators::{Engine, EventResults};
use ampstream_results::send_messages;
use ampstream_stream::{AlertKind, Alerts, Message, Output, Topic};

use crate::kafka::Sender;

pub struct Outbox<'a> {
    pub sender: Sender<'a>,
    pub topics: Vec<Output>,
}

impl Outbox<'_> {
    /// The messages are not even made if nobody asked for their topic.
    pub fn send(
        &mut self,
        topic: Output,
        messages: impl IntoIterator<Item = Message>,
    ) -> anyhow::Result<()> {
        if !self.topics.contains(&topic) {
            return Ok(());
        }
        messages
            .into_iter()
            .try_for_each(|message| self.sender.send(Topic::Output(topic), None, message))
    }

    /// Sends the most urgent first.
    pub fn send_results(&mut self, engine: &Engine, results: &EventResults) -> anyhow::Result<()> {
        let mut topics = Output::ALL;
        topics.sort_by_key(|&topic| place_in_queue(topic));
        for topic in topics.into_iter().filter(|topic| self.topics.contains(topic)) {
            send_messages(topic, engine, results, |message| {
                self.sender.send(Topic::Output(topic), None, message)
            })?;
        }
        Ok(())
    }

    /// Waits until the broker has everything, and announces what it would not take.
    pub fn flush(&mut self, alerts: &mut Alerts) -> anyhow::Result<()> {
        self.sender.flush()?;
        self.announce_refusals(alerts);
        Ok(())
    }

    pub fn announce_refusals(&mut self, alerts: &mut Alerts) {
        for (topic, set_aside) in self.sender.take_set_aside() {
            let text = set_aside.to_string();
            tracing::warn!("{text}");
            alerts.announce_as(AlertKind::OutputRefused, &topic.to_string(), &text);
        }
    }
}

/// What is acted on at once goes first, and the topics with a message for each line go last.
fn place_in_queue(topic: Output) -> u8 {
    match topic {
        Output::Redispatch => 0,
        Output::Ratings | Output::EmergencyRatings => 1,
        Output::CableStates | Output::CableForecasts => 2,
        Output::RatingSeries => 4,
        Output::Forecasts => 5,
        _ => 3,
    }
}
