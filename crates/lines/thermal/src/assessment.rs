//! What must be known of the whole grid's readings before any line is rated.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use ampstream_grid::{CarryOver, FullClosing, Grid, GridChange, Measurements, Suspect, Time};
use serde::{Deserialize, Serialize};

use crate::margin::{Learner, LearnerState};
use crate::screening::{Screen, Watch, leave_out};
use crate::sensors::{Findings, Sensed, Sensors, SensorsState};
use crate::{Errors, HotConductor, LeftOut, Margins, Rater};

/// Screens the readings of one grid, learns its margins from those that pass, and reads the
/// sensors on its lines.
#[derive(Debug)]
pub struct Assessor {
    screen: Screen,
    learner: Learner,
    sensors: Sensors,
    revision_window_h: u32,
}

/// What an [`Assessor`] has learnt.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct AssessorState {
    /// By station.
    watches: Vec<Watch>,
    /// By line, whether its last measured rating was refused.
    doubted: Vec<bool>,
    learnt: LearnerState,
    sensors: SensorsState,
    /// What was found in the intervals that can still be revised.
    found: BTreeMap<Time, (Vec<Suspect>, Vec<Sensed>)>,
    /// Their margins, by the first interval that had them.
    margins: BTreeMap<Time, Arc<Margins>>,
}

/// What an [`Assessor`] makes of one interval. The default believes all, and has no margin.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Assessment {
    /// The readings to leave out.
    pub suspects: Vec<Suspect>,
    /// The margins to rate it with.
    pub margins: Arc<Margins>,
    /// By station, how those fared in this interval.
    pub left_out: Vec<LeftOut>,
    /// The same over about the last month.
    pub rolling: Vec<LeftOut>,
    /// The conductors that were measured too hot.
    pub hot: Vec<HotConductor>,
    /// In the order of their lines.
    sensed: Vec<Sensed>,
    /// The intervals that its closing revises, as they were assessed when they closed.
    revised: BTreeMap<Time, Assessment>,
}

impl Assessment {
    /// One that believes all, with these margins.
    pub fn with(margins: Arc<Margins>) -> Self {
        Self { margins, ..Self::default() }
    }

    /// That of a revised interval.
    pub fn of(&self, time: Time) -> &Self {
        self.revised.get(&time).unwrap_or(self)
    }

    /// An interval without the weather and the measured ratings that are suspect.
    pub fn screened<'a>(&self, observed: &'a Measurements) -> Cow<'a, Measurements> {
        let mut screened = Cow::Borrowed(observed);
        self.suspects.iter().for_each(|suspect| leave_out(suspect, screened.to_mut()));
        screened
    }

    pub(crate) fn sensed(&self, line: usize) -> &[Sensed] {
        let [start, end] =
            [line, line + 1].map(|line| self.sensed.partition_point(|it| it.line < line));
        &self.sensed[start..end]
    }
}

impl Assessor {
    /// An assessor for the grid that `rater` rates, whose intervals can be revised for so long.
    pub fn new(grid: &Grid, rater: &Rater, revision_window_h: u32) -> Self {
        Self {
            screen: Screen::new(grid, rater),
            learner: Learner::new(grid, rater),
            sensors: Sensors::new(grid, rater),
            revision_window_h,
        }
    }

    /// Whether the margin away from the stations is learnt from them, and is not the prior alone.
    pub fn learns(&self) -> bool {
        self.learner.has_enough_stations
    }

    /// The margins before anything has been learnt.
    pub fn first_margins(&self, rater: &Rater) -> Arc<Margins> {
        LearnerState::default().margins(rater.risk.risk, Time::default())
    }

    /// Takes each closing, in order.
    pub fn assess(
        &self,
        state: &mut AssessorState,
        rater: &Rater,
        closing: &FullClosing,
    ) -> Assessment {
        let time = closing.observed.time;
        let mut it = Assessment {
            suspects: self.screen.suspects(&mut state.watches, rater, &closing.observed),
            ..Assessment::with(state.learnt.margins(rater.risk.risk, time))
        };
        it.suspects.extend(self.screen.impossible_ratings(&mut state.doubted, &closing.observed));
        let observed = it.screened(&closing.observed);
        it.left_out = self.learner.observe(&mut state.learnt, rater, &it.margins, &observed);
        it.rolling = state.learnt.rolling.clone();
        let Findings { sensed, suspects, hot } =
            self.sensors.read(&mut state.sensors, rater, &it.margins, &observed);
        (it.sensed, it.hot) = (sensed, hot);
        it.suspects.extend(suspects);

        let revised = closing.revised.iter().map(|revised| revised.now.time);
        it.revised = revised.map(|time| (time, state.recall(time, &it.margins))).collect();
        if self.revision_window_h > 0 {
            state.remember(time, &it, time.plus_hours(-i64::from(self.revision_window_h)));
        }
        it
    }

    /// The errors of some intervals with none faded, which is what the prior holds of a network.
    #[doc(hidden)]
    pub fn errors(&self, rater: &Rater, intervals: impl Iterator<Item = Measurements>) -> Errors {
        let AssessorState { mut watches, mut learnt, .. } = AssessorState::default();
        for observed in intervals {
            let suspects = self.screen.suspects(&mut watches, rater, &observed);
            let it = Assessment { suspects, ..Assessment::default() };
            self.learner.observe(&mut learnt, rater, &it.margins, &it.screened(&observed));
        }
        learnt.errors
    }
}

impl AssessorState {
    fn remember(&mut self, time: Time, it: &Assessment, earliest: Time) {
        self.found.insert(time, (it.suspects.clone(), it.sensed.clone()));
        self.found = self.found.split_off(&earliest);
        if self.margins.values().next_back() != Some(&it.margins) {
            self.margins.insert(time, it.margins.clone());
        }
        if let Some((&in_force, _)) = self.margins.range(..=earliest).next_back() {
            self.margins = self.margins.split_off(&in_force);
        }
    }

    /// An interval from before its first has the `latest` margins.
    fn recall(&self, time: Time, latest: &Arc<Margins>) -> Assessment {
        let margins = self.margins.range(..=time).next_back().map_or(latest, |(_, then)| then);
        let (suspects, sensed) = self.found.get(&time).cloned().unwrap_or_default();
        Assessment { suspects, sensed, ..Assessment::with(margins.clone()) }
    }
}

impl CarryOver for AssessorState {
    fn carry_over(&mut self, change: &GridChange) {
        change.stations.carry(&mut self.watches);
        change.lines.carry(&mut self.doubted);
        self.learnt.carry_over(change);
        self.sensors.carry_over(change);
        for (suspects, sensed) in self.found.values_mut() {
            suspects.retain_mut(|Suspect { series, channel, .. }| {
                let now = change.channels(*series).now(*channel as usize);
                now.map(|now| *channel = now as u32).is_some()
            });
            sensed.retain_mut(|it| {
                change.unaltered_lines.now(it.line).map(|now| it.line = now).is_some()
            });
            sensed.sort_by_key(|it| it.line);
        }
    }
}
