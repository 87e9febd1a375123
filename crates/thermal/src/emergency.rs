//! What a line may carry for a while, from how hot it is now.

use std::ops::Range;

use ampstream_grid::{Observed, Rating, Source};
use serde::{Deserialize, Serialize};

use crate::Rater;
use crate::balance::Conditions;
use crate::line::LineModel;
use crate::stations::Reports;
use crate::sun::Sun;

/// The conductor temperatures of a range of lines, where they are known.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Temperatures(Vec<Option<f64>>);

/// A line at the end of an interval.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Emergency {
    /// The temperature at the point that limits it, if it is rated from the weather.
    pub conductor_c: Option<f64>,
    /// What it may carry for each of [`Rater::emergency_minutes`].
    pub mva: Vec<f64>,
}

impl Rater {
    /// Steps each conductor through a closed interval, and gives its emergency ratings from there.
    ///
    /// `ratings` and `flow_mva` start at the first of `lines`. With no flows, each line is taken to
    /// have carried its static rating, or its rating if that is lower. A line that is not rated from
    /// the weather gets its normal rating, and afterwards starts from its limit.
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
        state.0.resize(lines.len(), None);
        let step_s = self.calendar.step_s() as f64;
        let mut emergencies = Vec::with_capacity(lines.len());
        for (index, (model, rating)) in self.lines[lines].iter().zip(ratings).enumerate() {
            let worst = limiting_weather(model, rating, &reports, &sun);
            let flow_mva =
                flow_mva.map_or(rating.mva.min(model.line.static_mva), |mva| mva[index].abs());
            let (before_c, amps) =
                (state.0[index].unwrap_or(model.max_temp_c), flow_mva / model.mva_per_amp);
            let conductor_c =
                worst.map(|worst| model.wire.transient_temp_c(before_c, amps, step_s, &worst));
            state.0[index] = conductor_c;
            let mva =
                self.emergency_minutes().iter().map(|&minutes| match worst.zip(conductor_c) {
                    Some((worst, now_c)) => self.for_minutes(model, rating, now_c, minutes, &worst),
                    None => rating.mva,
                });
            emergencies.push(Emergency { conductor_c, mva: mva.collect() });
        }
        emergencies
    }

    /// What each line that is rated from the weather may carry after the loss of another, for the
    /// first of [`Rater::emergency_minutes`]. It starts from its limit, where any dispatch may
    /// have left it.
    pub fn contingency_mva(
        &self,
        lines: Range<usize>,
        observed: &Observed,
        ratings: &[Rating],
    ) -> Vec<Option<f64>> {
        let (reports, sun) =
            (Reports::new(&observed.weather), self.sun(self.calendar.interval(observed.time)));
        let after_loss = |(model, rating): (&LineModel, &Rating)| {
            let worst = limiting_weather(model, rating, &reports, &sun)?;
            let &minutes = self.emergency_minutes().first()?;
            Some(self.for_minutes(model, rating, model.max_temp_c, minutes, &worst))
        };
        self.lines[lines].iter().zip(ratings).map(after_loss).collect()
    }

    fn for_minutes(
        &self,
        model: &LineModel,
        rating: &Rating,
        conductor_c: f64,
        minutes: u32,
        weather: &Conditions,
    ) -> f64 {
        let limit_c = model.max_temp_c + self.settings.emergency_rise_k;
        let amps =
            model.wire.emergency_amps(conductor_c, limit_c, 60.0 * f64::from(minutes), weather);
        model.line.capped(amps * model.mva_per_amp).max(rating.mva)
    }
}

fn limiting_weather(
    model: &LineModel,
    rating: &Rating,
    reports: &Reports,
    sun: &Sun,
) -> Option<Conditions> {
    (rating.source == Source::Weather).then(|| model.worst_conditions(reports, sun)).flatten()
}
