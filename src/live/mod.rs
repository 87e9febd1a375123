//! The live service: Kafka in, Kafka and tables out, with checkpoints and metrics.

mod checkpoint;
mod health;
mod http;
mod metrics;
mod outbox;
mod records;
mod service;

pub use health::Health;
pub use http::serve;
pub use metrics::Metrics;
pub use outbox::Outbox;
pub use records::Records;
pub use service::Service;
