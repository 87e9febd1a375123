//! Notices when the broker no longer has what the offsets stand for, and says what was lost.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::ops::Range;
use std::time::SystemTime;

use ampstream_grid::{AnySeries, Time};
use serde::{Deserialize, Serialize};

use super::AnyIntake;
use crate::{AlertKind, Alerts, AnyPartition, Input};

/// What the broker has of an input topic.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Extent {
    /// The topic.
    pub input: Input<AnySeries>,
    /// What tells it from an earlier topic of its name, if the broker has such a thing.
    pub id: Option<u128>,
    /// By partition.
    pub offsets: Vec<Range<i64>>,
}

impl Extent {
    /// Each partition, with its offsets.
    pub fn partitions(&self) -> impl Iterator<Item = (AnyPartition, Range<i64>)> {
        let id = |number| AnyPartition { input: self.input, number };
        (0..).map(id).zip(self.offsets.iter().cloned())
    }
}

/// The topics that the offsets belong to, and the breaks in them that no alert has told of yet.
#[doc(hidden)]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Continuity {
    topic_ids: BTreeMap<Input<AnySeries>, String>,
    untold: Vec<Break>,
}

/// A place where the input does not go on from what was read.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Break {
    /// A topic is another than the one that was read, with this many partitions, or is gone.
    Replaced { input: Input<AnySeries>, partitions: [usize; 2], read_to: Option<Time> },
    /// Messages were deleted unread. The readings around them were made at these times.
    Lost { id: AnyPartition, offsets: Range<i64>, read_to: Option<Time>, resumes: Option<Time> },
}

impl Continuity {
    /// Makes the intake follow `topics`, from offsets that they have. Describes each break that it
    /// finds, after which reading must start again from the intake's offsets.
    pub fn reconcile(
        &mut self,
        intake: &mut AnyIntake,
        topics: &[Extent],
        now: SystemTime,
    ) -> Vec<String> {
        let told = self.untold.len();
        let before: BTreeSet<_> = intake.state.partitions.keys().copied().collect();
        let known: BTreeSet<_> = before.iter().map(|id| id.input).collect();
        for &input in known.iter().filter(|&&input| topics.iter().all(|it| it.input != input)) {
            self.topic_ids.remove(&input);
            self.replace(intake, input, 0);
        }
        for topic in topics {
            if self.is_another(intake, topic) {
                self.replace(intake, topic.input, topic.offsets.len());
            }
            for (id, offsets) in topic.partitions() {
                // What a topic had dropped before it was first followed is no loss.
                let first = if known.contains(&id.input) { 0 } else { offsets.start };
                let partition = intake.partition(id);
                let next = partition.next_offset.unwrap_or(first);
                partition.next_offset = Some(next.max(offsets.start));
                let read_to = partition.reached;
                if next < offsets.start {
                    let offsets = next..offsets.start;
                    self.untold.push(Break::Lost { id, offsets, read_to, resumes: None });
                }
            }
        }
        if self.untold.len() > told || !intake.state.partitions.keys().eq(&before) {
            intake.idleness.reset(now);
        }
        self.untold[told..].iter().map(Break::to_string).collect()
    }

    /// Notes where the readings go on after a loss. It must see them before a tick takes them.
    pub fn watch(&mut self, intake: &AnyIntake) {
        for lost in &mut self.untold {
            let Break::Lost { id, offsets, resumes: resumes @ None, .. } = lost else { continue };
            let held = intake.state.partitions.get(id).into_iter().flat_map(|it| it.held());
            *resumes = (intake.state.waiting.iter().chain(held))
                .filter(|arrival| arrival.partition == *id && arrival.offset >= offsets.end)
                .min_by_key(|arrival| arrival.offset)
                .map(|arrival| arrival.record.made());
        }
    }

    /// Announces the breaks at the closing of the interval that starts at `time`. A loss whose end
    /// is not known yet waits for that, but not beyond the first interval that lacks readings.
    pub fn tell(&mut self, alerts: &mut Alerts, time: Time) {
        let can_wait = |it: &Break| matches!(it, Break::Lost { resumes: None, read_to, .. } if *read_to > Some(time));
        for due in self.untold.extract_if(.., |it| !can_wait(it)) {
            let (kind, subject) = match &due {
                Break::Replaced { input, .. } => (AlertKind::TopicReplaced, input.to_string()),
                Break::Lost { id, .. } => (AlertKind::InputLost, id.to_string()),
            };
            alerts.announce_as(kind, &subject, &due.to_string());
        }
    }

    /// A topic keeps its identifier, and never loses a partition or the end of one.
    fn is_another(&mut self, intake: &AnyIntake, topic: &Extent) -> bool {
        let has_new_id = topic.id.map(|id| format!("{id:032x}")).is_some_and(|id| {
            self.topic_ids.insert(topic.input, id.clone()).is_some_and(|known| known != id)
        });
        has_new_id
            || intake.partitions_of(topic.input).into_iter().any(|id| {
                let offsets = topic.offsets.get(id.number as usize);
                offsets.is_none_or(|offsets| intake.next_offset(id) > Some(offsets.end))
            })
    }

    /// Forgets how far a topic has come, so that closings wait for its successor.
    fn replace(&mut self, intake: &mut AnyIntake, input: Input<AnySeries>, partitions: usize) {
        let old = intake.partitions_of(input);
        let read_to = old.iter().filter_map(|&id| intake.partition(id).reached).min();
        for &id in &old {
            let expected = intake.frontier().max(intake.partition(id).reached);
            intake.dismiss_strays(id, expected.unwrap_or(Time::PLAUSIBLE.end));
            intake.partition(id).start_again();
        }
        let is_left = |id: &AnyPartition| id.input != input || (id.number as usize) < partitions;
        intake.state.partitions.retain(|id, _| is_left(id));
        if !intake.optional.contains(&input) {
            self.untold.push(Break::Replaced {
                input,
                partitions: [old.len(), partitions],
                read_to,
            });
        }
    }
}

impl AnyIntake {
    fn partitions_of(&self, input: Input<AnySeries>) -> Vec<AnyPartition> {
        self.state.partitions.keys().copied().filter(|id| id.input == input).collect()
    }
}

impl fmt::Display for Break {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Replaced { read_to, .. } | Self::Lost { read_to, .. }) = self;
        match self {
            Self::Replaced { input, partitions: [_, 0], .. } => {
                write!(f, "topic {input} is gone, with anything that was unread")?;
            }
            Self::Replaced { input, partitions: [was, now], .. } => {
                write!(f, "topic {input} has been recreated or cut short")?;
                if was != now {
                    write!(f, ", and its partitions have gone from {was} to {now}")?;
                }
                f.write_str("; it is read from its start, and anything that was unread is lost")?;
            }
            Self::Lost { id, offsets: Range { start, end }, .. } => write!(
                f,
                "the broker deleted offsets {start} to {} of {id} before they were read, which \
                 is up to {} messages",
                end - 1,
                end - start
            )?,
        }
        if let Some(time) = read_to {
            write!(f, "; it had been read up to {time}")?;
        }
        match self {
            Self::Lost { resumes: Some(time), .. } => write!(f, "; it goes on at {time}"),
            _ => Ok(()),
        }
    }
}
