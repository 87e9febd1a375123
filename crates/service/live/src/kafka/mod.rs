//! The connection to Kafka. What the messages mean is the business of `ampstream_stream`.

mod connection;
mod describe;
mod fetching;
mod obstacle;
mod producer;
mod sender;
mod source;
mod topics;

pub use connection::Connection;
pub use obstacle::Obstacle;
pub use sender::Sender;
pub use source::Source;
pub use topics::Topics;

/// How long one request to the broker may take before it counts as away.
const PATIENCE: std::time::Duration = std::time::Duration::from_secs(3);
