//! Client properties from the command line, a file and the environment. Their values may be
//! secret, so no error or log line repeats them.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use ampstream_results::bad_input;
use rdkafka::config::{FromClientConfigAndContext, RDKafkaLogLevel};
use rdkafka::error::KafkaError;
use rdkafka::{ClientConfig, ClientContext};

const ENVIRONMENT_PREFIX: &str = "AMPSTREAM_KAFKA_";
/// While the broker is away, a client says so no more often than this.
const COMPLAINT_GAP: Duration = Duration::from_secs(30);

/// How to reach the broker, and what the topics are called there.
pub struct Connection {
    properties: BTreeMap<String, String>,
    pub(crate) prefix: String,
    pub(super) new_partitions: i32,
}

impl Connection {
    /// Takes librdkafka's properties from a file and the environment. A topic that has to be
    /// created gets `new_partitions`.
    pub fn new(
        brokers: &str,
        properties: Option<&Path>,
        prefix: &str,
        new_partitions: i32,
    ) -> anyhow::Result<Self> {
        let mut properties = properties.map(read_properties).transpose()?.unwrap_or_default();
        properties.extend(std::env::vars_os().filter_map(|(name, value)| {
            let name =
                name.to_str()?.strip_prefix(ENVIRONMENT_PREFIX)?.to_lowercase().replace('_', ".");
            Some((name, value.into_string().ok()?))
        }));
        // A statically linked OpenSSL looks for the CA bundle where it was built, unless told to probe.
        let names_a_ca = ["ssl.ca.location", "ssl.ca.pem"]
            .iter()
            .any(|&it| properties.contains_key(it))
            || ["SSL_CERT_FILE", "SSL_CERT_DIR"].iter().any(|it| std::env::var_os(it).is_some());
        if !names_a_ca {
            properties.insert("ssl.ca.location".into(), "probe".into());
        }
        // The two names of one property would otherwise be set in no certain order.
        if let Some(codec) = properties.remove("compression.type") {
            properties.insert("compression.codec".into(), codec);
        }
        properties.insert("bootstrap.servers".into(), brokers.into());
        Ok(Self { properties, prefix: prefix.into(), new_partitions })
    }

    /// The full name of an input or output topic.
    pub(crate) fn topic(&self, topic: impl Display) -> String {
        format!("{}.{topic}", self.prefix)
    }

    /// The consumer group, which is named but never joined.
    pub(super) fn group(&self) -> String {
        self.properties.get("group.id").cloned().unwrap_or_else(|| self.topic("engine"))
    }

    /// The context for a new client.
    pub(super) fn log(&self) -> Log {
        let secret = |name: &str| {
            ["password", "secret", "key.pem", "sasl.oauthbearer.config"]
                .iter()
                .any(|word| name.contains(word))
        };
        let secrets =
            self.properties.iter().filter(|(name, value)| secret(name) && !value.is_empty());
        Log {
            secrets: secrets.map(|(_, value)| value.clone()).collect(),
            complained: Mutex::default(),
        }
    }

    /// A client with the user's properties over `defaults`, and under those that the guarantees need.
    pub(super) fn client<C: ClientContext, T: FromClientConfigAndContext<C>>(
        &self,
        context: C,
        defaults: &[(&str, &str)],
        required: &[(&str, &str)],
    ) -> anyhow::Result<T> {
        let common = [
            ("client.id", "ampstream"),
            ("reconnect.backoff.max.ms", "1000"),
            ("socket.nagle.disable", "true"),
        ];
        let users = self.properties.iter().map(|(name, value)| (name.as_str(), value.as_str()));
        let mut config = ClientConfig::new();
        for (name, value) in common
            .into_iter()
            .chain(defaults.iter().copied())
            .chain(users)
            .chain(required.iter().copied())
        {
            config.set(name, value);
        }
        config.set_log_level(RDKafkaLogLevel::Warning).create_with_context(context).map_err(
            |error| match error {
                KafkaError::ClientConfig(_, why, name, value) => {
                    let why = if value.is_empty() {
                        why
                    } else {
                        why.replace(&format!("\"{value}\""), "…")
                    };
                    bad_input(format!(
                        "the Kafka property `{name}` is refused: {}",
                        self.log().redact(&why)
                    ))
                }
                other => bad_input(format!(
                    "cannot make a Kafka client: {}",
                    self.log().redact(&other.to_string())
                )),
            },
        )
    }
}

/// Passes what librdkafka has to say to our log, without secrets.
pub struct Log {
    secrets: Vec<String>,
    complained: Mutex<Option<Instant>>,
}

impl Log {
    fn redact(&self, text: &str) -> String {
        self.secrets.iter().fold(text.to_owned(), |text, secret| text.replace(secret, "…"))
    }

    pub(super) fn complain(&self, text: &str) {
        let Ok(mut last) = self.complained.lock() else { return };
        if last.is_none_or(|last| last.elapsed() >= COMPLAINT_GAP) {
            *last = Some(Instant::now());
            tracing::warn!("Kafka: {}", self.redact(text));
        }
    }
}

impl ClientContext for Log {
    fn log(&self, _: RDKafkaLogLevel, facility: &str, message: &str) {
        // One set of properties serves consumers and producers, so each has some that it ignores.
        if facility != "CONFWARN" {
            self.complain(message);
        }
    }

    fn error(&self, _: KafkaError, reason: &str) {
        self.complain(reason);
    }
}

impl rdkafka::consumer::ConsumerContext for Log {}

fn read_properties(path: &Path) -> anyhow::Result<BTreeMap<String, String>> {
    let text = std::fs::read_to_string(path)
        .map_err(|error| bad_input(format!("cannot read {}: {error}", path.display())))?;
    let lines = text.trim_start_matches('\u{feff}').lines().map(str::trim).zip(1..);
    let is_name = |name: &str| {
        name.trim()
            .chars()
            .all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || "._".contains(c))
    };
    lines
        .filter(|(line, _)| !line.is_empty() && !line.starts_with(['#', '!']))
        .map(|(line, number)| match line.split_once('=').filter(|(name, _)| is_name(name)) {
            Some((name, value)) => Ok((name.trim().to_owned(), value.trim().to_owned())),
            None => {
                Err(bad_input(format!("{}, line {number}: expected name=value", path.display())))
            }
        })
        .collect()
}
