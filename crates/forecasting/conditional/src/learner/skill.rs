//! How much weight the forest deserves beside the model, in each band of leads.

use ampstream_grid::Quantile;
use serde::{Deserialize, Serialize};

use crate::Quantiles;

/// The lead at which each band ends, in hours.
const BAND_ENDS_H: [usize; 10] = [3, 6, 12, 24, 48, 72, 96, 120, 168, 240];
pub(super) const BANDS: usize = BAND_ENDS_H.len();
/// The quantiles that have a weight of their own. The forest often knows a tail better than the
/// model does, while both help with the median.
const JUDGED: [Quantile; 3] = [Quantile::Q05, Quantile::Q50, Quantile::Q90];
/// The weights that are tried, evenly spaced from 0 to 1.
const WEIGHTS: usize = 11;
/// The forgetting factor's time constant, in daily issues.
const MEMORY_ISSUES: f32 = 60.0;
/// The same for noticing that a weather forecast has turned bad.
const LATELY_ISSUES: f32 = 3.0;
/// No weight is used that has lately lost this much more than the best one.
const TOLERATED: f32 = 1.05;
/// With less evidence the forest has no weight.
const FEWEST_ISSUES: f32 = 1.5;

/// The band of a lead, and the share of an issue's evidence for it that one hour gives.
pub(super) fn band(lead: usize) -> (usize, f32) {
    let band = BAND_ENDS_H.partition_point(|&end| end <= lead).min(BANDS - 1);
    (band, 1.0 / (BAND_ENDS_H[band] - BAND_ENDS_H[..band].last().unwrap_or(&0)) as f32)
}

/// What the model and the forest each said of the judged quantiles.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Claims([(f32, f32); JUDGED.len()]);

impl Claims {
    pub fn new(model: &Quantiles, forest: &Quantiles) -> Self {
        Self(JUDGED.map(|quantile| (model[quantile.index()], forest[quantile.index()])))
    }

    fn pinball_mva(&self, judged: usize, weight: f32, outcome_mva: f32) -> f32 {
        let (model, forest) = self.0[judged];
        let error = outcome_mva - (model + weight * (forest - model));
        error * (JUDGED[judged].level() as f32 - f32::from(error < 0.0))
    }
}

/// The pinball loss that each weight would have had in one band.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Skill {
    /// How many issues it has been judged on.
    pub issues: f32,
    usual: [[f32; WEIGHTS]; JUDGED.len()],
    /// Of the judged quantiles together.
    lately: [f32; WEIGHTS],
    /// What the forest now has, for each quantile.
    pub weights: Quantiles,
}

impl Skill {
    /// Judges one hour, which is this `share` of an issue, from the claims, outcome and calm rating
    /// of some lines. Lines share their weather, so more of them are not more evidence.
    pub fn learn(&mut self, lines: &[(Claims, f32, f32)], share: f32) {
        if lines.is_empty() {
            return;
        }
        for step in 0..WEIGHTS {
            let mut total = 0.0;
            for (judged, usual) in self.usual.iter_mut().enumerate() {
                let loss = |(claims, mva, calm_mva): &(Claims, f32, f32)| {
                    claims.pinball_mva(judged, weight(step), *mva) / calm_mva
                };
                let mean = lines.iter().map(loss).sum::<f32>() / lines.len() as f32;
                usual[step] += share / MEMORY_ISSUES * (mean - usual[step]);
                total += mean;
            }
            self.lately[step] += share / LATELY_ISSUES * (total - self.lately[step]);
        }
        self.issues = (self.issues + share).min(MEMORY_ISSUES);
        if self.issues >= FEWEST_ISSUES {
            self.reweigh();
        }
    }

    /// Chooses the weights of the judged quantiles, and interpolates those between them.
    fn reweigh(&mut self) {
        let least = self.lately.iter().copied().fold(f32::INFINITY, f32::min);
        let highest = self.lately.iter().rposition(|&loss| loss <= TOLERATED * least).unwrap_or(0);
        let confidence = self.issues / (self.issues + 1.0);
        let [low, median, high] = self.usual.map(|usual| {
            let best = (0..=highest).min_by(|&a, &b| usual[a].total_cmp(&usual[b]));
            confidence * best.map_or(0.0, weight)
        });
        for (weight, quantile) in self.weights.iter_mut().zip(Quantile::all()) {
            let (tail, judged) =
                if quantile < Quantile::Q50 { (low, JUDGED[0]) } else { (high, JUDGED[2]) };
            let outwards = ((quantile.level() - 0.5) / (judged.level() - 0.5)).min(1.0);
            *weight = median + outwards as f32 * (tail - median);
        }
    }
}

fn weight(step: usize) -> f32 {
    step as f32 / (WEIGHTS - 1) as f32
}
