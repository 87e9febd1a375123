//! The live service: Kafka in, Kafka and tables out, with checkpoints and metrics.
//!
//! This crate serves ampstream's own commands, and may change in any release.

mod cadence;
mod checkpoint;
mod health;
mod http;
mod kafka;
mod metrics;
mod outbox;
mod publish;
mod records;
mod run;
mod service;

use cadence::Cadence;
use health::Health;
use metrics::Metrics;
use outbox::Outbox;
use records::Records;

pub use kafka::Connection;
pub use publish::Playback;
pub use run::{Config, Run};
