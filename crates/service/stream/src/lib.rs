//! The messages of the live service, and the rules by which a stream of them moves event time.
//!
//! Nothing here talks to a broker or reads a clock: the caller brings the bytes and the time.

mod alert_kind;
mod alerts;
pub mod cables;
mod condition;
mod dead_letter;
mod decode;
pub mod dispatch;
mod extra_fields;
mod fields;
mod format;
mod input;
mod intake;
pub mod issued;
pub mod margins;
pub mod output;
mod partition;
mod parts;
#[cfg(test)]
mod schemas;
mod topics;

pub use alert_kind::AlertKind;
pub use alerts::{Alerts, Conditions};
#[allow(deprecated)]
pub use condition::Condition;
pub use decode::{Decoded, Decoder};
pub use extra_fields::ExtraField;
pub use input::{encode, encode_watermark};
pub use intake::{AnyIntake, Continuity, Extent, Intake, IntakeState, Timing};
pub use output::Output;
pub use partition::{AnyPartition, PartitionId};
pub use parts::MOST_BYTES;
pub use topics::{Input, Topic};

/// A message to be sent.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    /// The same for every repeat of the message.
    pub key: String,
    /// The value.
    pub json: Vec<u8>,
}

impl Message {
    fn new(key: String, value: &impl serde::Serialize) -> Self {
        Self { key, json: serde_json::to_vec(value).expect("the keys of every map are text") }
    }
}
