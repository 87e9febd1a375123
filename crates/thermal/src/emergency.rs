//! What a line may carry for a while, from how hot it is now.

use std::ops::Range;

use ampstream_grid::{Observed, Rating, Source};
use serde::{Deserialize, Serialize};

use crate::Rater;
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
            (Reports::new(&observed.weather), Sun::during(self.calendar.interval(observed.time)));
        state.0.resize(lines.len(), None);
        let step = |(index, ((model, rating), conductor_c)): (
            usize,
            ((&LineModel, &Rating), &mut Option<f64>),
        )| {
            let worst = (rating.source == Source::Weather)
                .then(|| model.worst_conditions(&reports, &sun))
                .flatten();
            let flow_mva =
                flow_mva.map_or(rating.mva.min(model.line.static_mva), |mva| mva[index].abs());
            let before_c = conductor_c.unwrap_or(model.max_temp_c);
            let step_s = self.calendar.step_s() as f64;
            *conductor_c = worst.map(|worst| {
                model.wire.transient_temp_c(before_c, flow_mva / model.mva_per_amp, step_s, &worst)
            });

            let for_minutes = |&minutes: &u32| {
                let Some((worst, now_c)) = worst.zip(*conductor_c) else { return rating.mva };
                let amps = model.wire.emergency_amps(
                    now_c,
                    model.max_temp_c,
                    60.0 * f64::from(minutes),
                    &worst,
                );
                model.line.capped(amps * model.mva_per_amp).max(rating.mva)
            };
            Emergency {
                conductor_c: *conductor_c,
                mva: self.emergency_minutes().iter().map(for_minutes).collect(),
            }
        };
        self.lines[lines].iter().zip(ratings).zip(&mut state.0).enumerate().map(step).collect()
    }
}
