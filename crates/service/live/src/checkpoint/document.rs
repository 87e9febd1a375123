//! Format 2: a MessagePack map, with every field by name and every state with its own version.

use ampstream_operators::Snapshot;
use ampstream_operators::state::{Notice, Saved, StateError, decode, encode};
use serde::{Deserialize, Serialize};

use super::Checkpoint;

pub const FORMAT: u32 = 2;

// The versions of the service's own states. They follow the same rule as a stage's.
const CONFIGURATION: u32 = 1;
const INTAKE: u32 = 1;
const CONTINUITY: u32 = 1;
const ALERTS: u32 = 1;
const RECORDER: u32 = 1;
const LAYOUT: u32 = 1;
const TABLES: u32 = 1;

#[derive(Serialize, Deserialize)]
pub(super) struct Document<Stages> {
    /// The release that wrote it.
    pub ampstream_version: String,
    pub run_id: String,
    pub topic_prefix: String,
    pub configuration: Saved,
    pub intake: Saved,
    /// Format 1 had none, and nothing is lost by starting it anew.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub continuity: Option<Saved>,
    pub alerts: Saved,
    pub recorder: Saved,
    pub layout: Saved,
    pub tables: Saved,
    pub dataflow: Stages,
}

impl Checkpoint {
    pub fn encode(&self) -> Vec<u8> {
        encode(&Document {
            ampstream_version: env!("CARGO_PKG_VERSION").into(),
            run_id: self.run_id.clone(),
            topic_prefix: self.topic_prefix.clone(),
            configuration: Saved::of(CONFIGURATION, &self.configuration),
            intake: Saved::of(INTAKE, &self.intake),
            continuity: Some(Saved::of(CONTINUITY, &self.continuity)),
            alerts: Saved::of(ALERTS, &self.alerts),
            recorder: Saved::of(RECORDER, &self.recorder),
            layout: Saved::of(LAYOUT, &self.layout),
            tables: Saved::of(TABLES, &self.tables),
            dataflow: &self.stages,
        })
    }

    pub(super) fn decode(body: &[u8], notices: &mut Vec<Notice>) -> Result<Self, StateError> {
        let saved: Document<Snapshot> = decode("checkpoint", body, notices)?;
        let checkpoint = Self {
            run_id: saved.run_id,
            topic_prefix: saved.topic_prefix,
            configuration: saved.configuration.open("configuration", CONFIGURATION, notices)?,
            intake: saved.intake.open("intake", INTAKE, notices)?,
            continuity: match saved.continuity {
                Some(saved) => saved.open("continuity", CONTINUITY, notices)?,
                None => Default::default(),
            },
            alerts: saved.alerts.open("alerts", ALERTS, notices)?,
            recorder: saved.recorder.open("recorder", RECORDER, notices)?,
            layout: saved.layout.open("layout", LAYOUT, notices)?,
            tables: saved.tables.open("tables", TABLES, notices)?,
            stages: saved.dataflow,
        };
        match checkpoint.tables.unknown_table() {
            Some(name) => Err(StateError::Unknown(format!("the rows of a table `{name}`"))),
            None => Ok(checkpoint),
        }
    }
}

/// The release that wrote a body, whatever else it holds.
pub(super) fn written_by(body: &[u8]) -> Option<String> {
    #[derive(Deserialize)]
    struct Heading {
        ampstream_version: String,
    }
    rmp_serde::from_slice(body).ok().map(|heading: Heading| heading.ampstream_version)
}
