//! Input that is set aside, and why.

use schemars::JsonSchema;
use serde::Serialize;
use strum::VariantArray;

use crate::fields::Version;
use crate::{AnyPartition, Message};

/// A dead letter quotes at most this much of its message.
const QUOTED_BYTES: usize = 1024;

/// Why a message, or a reading in it, was set aside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, JsonSchema, VariantArray)]
#[serde(rename_all = "kebab-case")]
pub enum Reason {
    /// It does not follow the topic's schema.
    Malformed,
    /// It is larger than the limit.
    Oversized,
    /// It names something that is not in the case.
    UnknownAsset,
    /// A value cannot be true.
    Implausible,
    /// Its interval can no longer be revised.
    TooLate,
    /// Its time lies too far ahead.
    TooEarly,
    /// Too many readings are waiting for an interval to close.
    Overflow,
}

impl Reason {
    /// Every reason.
    pub const ALL: [Self; Self::VARIANTS.len()] = *Self::VARIANTS.as_array().unwrap();

    /// Its name in messages and metrics.
    pub fn name(self) -> String {
        crate::fields::name_of(self)
    }

    pub(crate) fn because(self, detail: impl Into<String>) -> Fault {
        let mut detail: String = detail.into();
        detail.truncate(detail.floor_char_boundary(QUOTED_BYTES));
        Fault { reason: self, detail }
    }
}

/// What was wrong with a message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub(crate) reason: Reason,
    pub(crate) detail: String,
}

/// An input message that was set aside, whole or in part. The key is `topic/partition/offset`.
#[derive(Debug, Serialize, JsonSchema)]
pub struct DeadLetter {
    version: Version,
    /// The input topic, without the deployment's prefix.
    pub topic: String,
    partition: i32,
    offset: i64,
    /// The kind of fault.
    pub reason: Reason,
    /// What exactly was wrong.
    detail: String,
    /// The first 1024 bytes of the message, unless it had been held for a while.
    quote: Option<String>,
}

impl DeadLetter {
    pub(crate) fn new(
        id: AnyPartition,
        offset: i64,
        Fault { reason, detail }: Fault,
        json: Option<&[u8]>,
    ) -> Self {
        let quote = json.map(|json| {
            String::from_utf8_lossy(&json[..json.len().min(QUOTED_BYTES)]).into_owned()
        });
        Self {
            version: Version,
            topic: id.input.to_string(),
            partition: id.number,
            offset,
            reason,
            detail,
            quote,
        }
    }

    /// Its message.
    pub fn message(&self) -> Message {
        Message::new(format!("{}/{}/{}", self.topic, self.partition, self.offset), self)
    }
}
