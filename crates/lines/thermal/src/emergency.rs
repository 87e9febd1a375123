//! What a line may carry for a while, from how hot it is now.

use std::ops::Range;

use ampstream_grid::{ByAsset, Measurements, Observed, Rating, Source};
use serde::{Deserialize, Serialize};

use crate::balance::Conditions;
use crate::line::LineModel;
use crate::margin::Caution;
use crate::points::PointRating;
use crate::scene::Scene;
use crate::sensors::Sensed;
use crate::{Assessment, IssuedRating, Limit, Rater};

/// The conductor temperatures at each point of a range of lines. A line's are empty if unknown.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Temperatures(Vec<Vec<f64>>);

impl ByAsset for Temperatures {
    /// In °C, by point.
    type Entry = Vec<f64>;

    fn entry(&self, index: usize) -> Vec<f64> {
        self.0.get(index).cloned().unwrap_or_default()
    }

    fn set_entries(&mut self, lines: Vec<Vec<f64>>) {
        self.0 = lines;
    }
}

/// A line at the end of an interval.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Emergency {
    /// The temperature at its hottest point, if it is measured or rated from the weather.
    pub conductor_c: Option<f64>,
    /// What it may carry for each of [`Rater::emergency_minutes`].
    pub mva: Vec<f64>,
}

impl Rater {
    /// Steps each conductor through a closed interval, and gives its emergency ratings from there.
    ///
    /// `ratings` and `flow_mva` start at the first of `lines`, and a flow may have either sign. With
    /// no flows, each line is taken to have carried its static rating, or its rating if that is
    /// lower. A line that is not rated from the weather gets its normal rating, and afterwards
    /// starts from its limit.
    pub fn emergency(
        &self,
        state: &mut Temperatures,
        lines: Range<usize>,
        observed: &Observed,
        ratings: &[Rating],
        flow_mva: Option<&[f64]>,
    ) -> Vec<Emergency> {
        let plain = |&rating| IssuedRating::plain(rating, Limit::Fallback);
        let ratings: Vec<_> = ratings.iter().map(plain).collect();
        self.issue_emergency(
            state,
            lines,
            &observed.clone().into(),
            &Assessment::default(),
            &ratings,
            flow_mva,
        )
    }

    /// The same as it is issued. The conductor is heated in the weather that its rating allows for,
    /// and goes on in that of its `next_mva`. What is measured on it comes before any flow.
    pub fn issue_emergency(
        &self,
        state: &mut Temperatures,
        lines: Range<usize>,
        observed: &Measurements,
        assessment: &Assessment,
        ratings: &[IssuedRating],
        flow_mva: Option<&[f64]>,
    ) -> Vec<Emergency> {
        let observed = assessment.screened(observed);
        let (scene, caution) =
            (self.scene(&observed), self.caution(observed.time, &assessment.margins));
        state.0.resize(lines.len(), Vec::new());
        let step_s = self.calendar.step_s() as f64;
        let mut emergencies = Vec::with_capacity(lines.len());
        for (index, (line, IssuedRating { rating, next_mva, .. })) in lines.zip(ratings).enumerate()
        {
            let (model, sensed) = (&self.lines[line], assessment.sensed(line));
            let points = rated_points(model, rating, &scene, &caution, sensed);
            let flow_mva =
                flow_mva.map_or(rating.mva.min(model.line.static_mva), |mva| mva[index].abs());
            let measured_amps = sensed.iter().filter_map(|it| it.amps).reduce(f64::max);
            let amps = measured_amps.unwrap_or(flow_mva / model.mva_per_amp);

            let (points_c, wire) = (&mut state.0[index], &model.span.wire);
            points_c.resize(points.len(), model.span.max_temp_c);
            for (at, (point_c, PointRating { closed, .. })) in
                points_c.iter_mut().zip(&points).enumerate()
            {
                let modelled_c = wire.transient_temp_c(*point_c, amps, step_s, &closed.conditions);
                let shown_c = |it: &Sensed| it.end_c(at, modelled_c, wire, &closed.conditions);
                *point_c = sensed.iter().filter_map(shown_c).reduce(f64::max).unwrap_or(modelled_c);
            }
            let mva = self.emergency_minutes().iter().map(|&minutes| {
                let coming = points.iter().map(|point| &point.next.conditions);
                let points = points_c.iter().copied().zip(coming);
                self.for_minutes(model, *next_mva, minutes, points).unwrap_or(*next_mva)
            });
            let measured_c = sensed.iter().filter_map(Sensed::latest_c);
            let conductor_c = points_c.iter().copied().chain(measured_c).reduce(f64::max);
            emergencies.push(Emergency { conductor_c, mva: mva.collect() });
        }
        emergencies
    }

    /// What each line that is rated from the weather may carry after the loss of another, for the
    /// first of [`Rater::emergency_minutes`]. It starts from its limit, where any dispatch may
    /// have left it, so no line has such a rating unless an emergency may take it higher.
    pub fn contingency_mva(
        &self,
        lines: Range<usize>,
        observed: &Observed,
        ratings: &[Rating],
    ) -> Vec<Option<f64>> {
        self.issue_contingency_mva(lines, &observed.clone().into(), &Assessment::default(), ratings)
    }

    /// The same as it is issued.
    pub fn issue_contingency_mva(
        &self,
        lines: Range<usize>,
        observed: &Measurements,
        assessment: &Assessment,
        ratings: &[Rating],
    ) -> Vec<Option<f64>> {
        let observed = assessment.screened(observed);
        let (scene, caution) =
            (self.scene(&observed), self.caution(observed.time, &assessment.margins));
        let after_loss = |(line, rating): (usize, &Rating)| {
            let &minutes = self
                .emergency_minutes()
                .first()
                .filter(|_| self.settings.emergency_rise_k > 0.0)?;
            let model = &self.lines[line];
            let points = rated_points(model, rating, &scene, &caution, assessment.sensed(line));
            let at_limit = points.iter().map(|at| (model.span.max_temp_c, &at.closed.conditions));
            self.for_minutes(model, rating.mva, minutes, at_limit)
        };
        lines.zip(ratings).map(after_loss).collect()
    }

    /// The lowest emergency rating of any point, each with its temperature and weather.
    fn for_minutes<'a>(
        &self,
        model: &LineModel,
        least_mva: f64,
        minutes: u32,
        points: impl Iterator<Item = (f64, &'a Conditions)>,
    ) -> Option<f64> {
        let (limit_c, seconds) =
            (model.span.max_temp_c + self.settings.emergency_rise_k, 60.0 * f64::from(minutes));
        let amps =
            points.map(|(now_c, at)| model.span.wire.emergency_amps(now_c, limit_c, seconds, at));
        Some(model.line.capped(amps.reduce(f64::min)? * model.mva_per_amp).max(least_mva))
    }
}

/// It is empty for a line that is not rated from the weather, or is held down by a sensor.
fn rated_points(
    model: &LineModel,
    rating: &Rating,
    scene: &Scene,
    caution: &Caution,
    sensed: &[Sensed],
) -> Vec<PointRating> {
    let is_held = sensed.iter().filter_map(|it| it.ceiling).any(|it| it.is_held);
    if rating.source != Source::Weather || is_held {
        return Vec::new();
    }
    let points = model.rate_points(scene, caution, sensed).into_iter();
    points.map(|it| it.filter(|it| it.is_cooling_known)).collect::<Option<_>>().unwrap_or_default()
}
