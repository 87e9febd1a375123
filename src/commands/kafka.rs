//! The options of the commands that talk to Kafka.

use std::path::PathBuf;

use ampstream_live::Connection;

#[derive(clap::Args)]
pub struct KafkaArgs {
    /// Bootstrap servers, as host:port[,host:port...]
    #[arg(long, value_name = "B")]
    brokers: String,
    /// librdkafka properties, such as those for TLS and SASL, as name=value lines
    #[arg(long, value_name = "FILE")]
    kafka_properties: Option<PathBuf>,
    /// What the name of every topic starts with
    #[arg(long, value_name = "NAME", default_value = "ampstream", value_parser = topic_prefix)]
    topic_prefix: String,
    /// Partitions for each topic that has to be created
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(i32).range(1..=1024))]
    partitions: i32,
}

impl KafkaArgs {
    pub fn connection(&self) -> anyhow::Result<Connection> {
        let properties = self.kafka_properties.as_deref();
        Connection::new(&self.brokers, properties, &self.topic_prefix, self.partitions)
    }
}

fn topic_prefix(text: &str) -> Result<String, &'static str> {
    let legal = (1..=200).contains(&text.len())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || ".-_".contains(c));
    legal
        .then(|| text.to_owned())
        .ok_or("a topic name takes up to 200 letters, digits, dots, dashes and underscores")
}
