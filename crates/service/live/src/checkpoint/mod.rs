//! Checkpoints: everything that the service needs to carry on as if it had never stopped.

mod document;
mod format1;
mod store;

use std::borrow::Cow;
use std::time::SystemTime;

use ampstream_grid::CarryOver;
use ampstream_operators::Snapshot;
use ampstream_operators::setup::Setup;
use ampstream_operators::state::{Configuration, Edit, Notice, StateError};
use ampstream_results::summary::Change;
use ampstream_results::{Layout, Marks, RecorderState, bad_input};
use ampstream_stream::{Alerts, Continuity, IntakeState};

pub use self::document::FORMAT;
pub use self::store::{Store, Stored};

/// An alert and the summary give this much of a notice, and the log gives all of it.
const LONGEST_NOTICE_CHARS: usize = 1000;

pub struct Checkpoint {
    /// Ties the state folder to its result folder.
    pub run_id: String,
    /// The offsets belong to the topics of this name.
    topic_prefix: String,
    configuration: Configuration,
    pub intake: IntakeState,
    pub continuity: Continuity,
    pub stages: Snapshot,
    pub alerts: Alerts,
    pub recorder: RecorderState,
    pub layout: Layout,
    pub tables: Marks,
}

impl Checkpoint {
    /// That of a new run.
    pub fn first(setup: &Setup, topic_prefix: &str, intake: IntakeState) -> Self {
        let now_ns = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        Self {
            run_id: format!("{now_ns:x}"),
            topic_prefix: topic_prefix.into(),
            configuration: Configuration::of(setup),
            intake,
            continuity: Continuity::default(),
            stages: Snapshot::default(),
            alerts: Alerts::default(),
            recorder: RecorderState::default(),
            layout: Layout::of(&setup.case.grid),
            tables: Marks::default(),
        }
    }

    /// A stored one, brought to today's format, case, models and policies, and what that changed.
    pub fn resumed(
        stored: &Stored,
        setup: &Setup,
        topic_prefix: &str,
    ) -> anyhow::Result<(Self, Vec<Notice>)> {
        let resume = || {
            let body = match stored.format {
                1 => Cow::Owned(format1::migrate(&stored.body, setup)?),
                FORMAT => Cow::Borrowed(&stored.body),
                other => return Err(StateError::Unknown(format!("format {other}"))),
            };
            let mut notices = Vec::new();
            let mut checkpoint = Self::decode(&body, &mut notices)?;
            checkpoint.fit(setup, topic_prefix, &mut notices)?;
            Ok((checkpoint, notices))
        };
        resume().map_err(|error| {
            let advice = match (&error, document::written_by(&stored.body)) {
                (StateError::Incompatible(_), _) => "run as before".into(),
                (_, Some(release)) => format!("run ampstream {release}, which wrote it"),
                (_, None) => "run the ampstream that wrote it".into(),
            };
            bad_input(format!(
                "cannot resume from {}: {error}; {advice}, or start anew with empty --state and --out",
                stored.path.display()
            ))
        })
    }

    fn fit(
        &mut self,
        setup: &Setup,
        topic_prefix: &str,
        notices: &mut Vec<Notice>,
    ) -> Result<(), StateError> {
        if self.topic_prefix != topic_prefix {
            let saved = &self.topic_prefix;
            return Err(StateError::Incompatible(format!(
                "another topic prefix ({saved}, not {topic_prefix})"
            )));
        }
        let edit = Edit::between(&self.configuration, setup)?;
        notices.extend(edit.iter().flat_map(Edit::notices).cloned());
        self.stages = self.stages.restored(&setup.engine, edit.as_ref(), notices)?;

        let before = std::mem::replace(&mut self.configuration, Configuration::of(setup));
        if let Some(edit) = edit {
            self.intake.carry_over(&edit.change);
            self.alerts.carry_over(&edit.change);
            self.recorder.carry_over(&before, &edit.change);
            self.recorder.totals.settle_all_but(&self.stages.tallies(&setup.engine)?);
            let grid = &setup.case.grid;
            match self.intake.closed().zip(self.intake.last_event()) {
                Some((closed, last_event)) => {
                    let what = edit.notices().iter().map(shortened).collect();
                    self.recorder.totals.changes.push(Change::new(
                        closed.end,
                        what,
                        &before.settings,
                    ));
                    self.layout = std::mem::take(&mut self.layout).followed_by(
                        [&before.grid, grid],
                        &edit.change,
                        last_event,
                    );
                }
                None => self.layout = Layout::of(grid),
            }
        }
        notices.iter().for_each(|notice| self.alerts.announce(notice.subject, &shortened(notice)));
        Ok(())
    }
}

fn shortened(Notice { text, .. }: &Notice) -> String {
    match text.char_indices().nth(LONGEST_NOTICE_CHARS) {
        Some((end, _)) => format!("{}… (the log has the rest)", &text[..end]),
        None => text.clone(),
    }
}
