//! What a line may carry for a while, from how hot it is now.

use std::ops::Range;

use ampstream_grid::{ByAsset, Observed, Rating, Source};
use serde::{Deserialize, Serialize};

use crate::Rater;
use crate::balance::Conditions;
use crate::line::LineModel;
use crate::stations::Reports;
use crate::sun::Sun;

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
    /// The temperature at its hottest point, if it is rated from the weather.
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
        let (reports, sun) =
            (Reports::new(&observed.weather), self.sun(self.calendar.interval(observed.time)));
        state.0.resize(lines.len(), Vec::new());
        let step_s = self.calendar.step_s() as f64;
        let mut emergencies = Vec::with_capacity(lines.len());
        for (index, (model, rating)) in self.lines[lines].iter().zip(ratings).enumerate() {
            let weather = weather_along(model, rating, &reports, &sun);
            let flow_mva =
                flow_mva.map_or(rating.mva.min(model.line.static_mva), |mva| mva[index].abs());
            let (points_c, amps) = (&mut state.0[index], flow_mva / model.mva_per_amp);
            points_c.resize(weather.len(), model.max_temp_c);
            for (point_c, weather) in points_c.iter_mut().zip(&weather) {
                *point_c = model.wire.transient_temp_c(*point_c, amps, step_s, weather);
            }
            let mva = self.emergency_minutes().iter().map(|&minutes| {
                let points = points_c.iter().copied().zip(&weather);
                self.for_minutes(model, rating, minutes, points).unwrap_or(rating.mva)
            });
            let conductor_c = points_c.iter().copied().reduce(f64::max);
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
        let (reports, sun) =
            (Reports::new(&observed.weather), self.sun(self.calendar.interval(observed.time)));
        let after_loss = |(model, rating): (&LineModel, &Rating)| {
            let &minutes = self
                .emergency_minutes()
                .first()
                .filter(|_| self.settings.emergency_rise_k > 0.0)?;
            let weather = weather_along(model, rating, &reports, &sun);
            self.for_minutes(
                model,
                rating,
                minutes,
                weather.iter().map(|at| (model.max_temp_c, at)),
            )
        };
        self.lines[lines].iter().zip(ratings).map(after_loss).collect()
    }

    /// The lowest emergency rating of any point, each with its temperature and weather.
    fn for_minutes<'a>(
        &self,
        model: &LineModel,
        rating: &Rating,
        minutes: u32,
        points: impl Iterator<Item = (f64, &'a Conditions)>,
    ) -> Option<f64> {
        let (limit_c, seconds) =
            (model.max_temp_c + self.settings.emergency_rise_k, 60.0 * f64::from(minutes));
        let amps = points.map(|(now_c, at)| model.wire.emergency_amps(now_c, limit_c, seconds, at));
        Some(model.line.capped(amps.reduce(f64::min)? * model.mva_per_amp).max(rating.mva))
    }
}

/// It is empty for a line that is not rated from the weather.
fn weather_along(
    model: &LineModel,
    rating: &Rating,
    reports: &Reports,
    sun: &Sun,
) -> Vec<Conditions> {
    let weather = (rating.source == Source::Weather).then(|| model.weather(reports, sun));
    weather.flatten().unwrap_or_default()
}
