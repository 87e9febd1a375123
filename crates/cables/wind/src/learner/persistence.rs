//! How long a farm's forecast errors last: a Gaussian copula over the leads.

use std::array;

use rand::Rng;
use rand_distr::StandardNormal;
use serde::{Deserialize, Serialize};

use super::fan::Fan;
use crate::correction::SAMPLES_A_DAY;
use crate::{ByLead, HORIZON_HOURS, Paths};

/// A weather forecast that turns bad leaves errors that last longer, which must show within weeks.
const FORGETTING: f32 = 1.0 - 1.0 / (30.0 * SAMPLES_A_DAY as f32);
/// The correlation from hour to hour at a farm that is not yet known, and how many samples that
/// counts for. It is as high as without a weather forecast, which errs towards wide intervals.
const PRIOR_CORRELATION: f32 = 0.95;
const PRIOR_SAMPLES: f32 = 10.0;

/// Exponentially weighted sums over the forecasts.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Persistence {
    /// Of the outcomes' scores, by lead and earlier lead.
    products: Vec<Vec<f32>>,
    samples: f32,
}

impl Persistence {
    /// Learns from one forecast, unless most of its outcomes are unknown. In a gap the last score
    /// holds, so that gaps do not make errors look short-lived.
    pub fn learn(&mut self, scores: &[Option<f32>]) {
        let known: Vec<_> = scores.iter().flatten().collect();
        if known.len() < HORIZON_HOURS / 2 {
            return;
        }
        let mut last = *known[0];
        let filled: ByLead<_> = array::from_fn(|lead| {
            last = scores[lead].unwrap_or(last);
            last
        });
        self.samples = FORGETTING * self.samples + 1.0;
        self.products.resize(HORIZON_HOURS, Vec::new());
        for (lead, row) in self.products.iter_mut().enumerate() {
            row.resize(lead + 1, 0.0);
            for (sum, earlier) in row.iter_mut().zip(filled) {
                *sum = FORGETTING * *sum + filled[lead] * earlier;
            }
        }
    }

    /// An even `count` of paths. In each hour they take evenly spaced levels of its fan, in the
    /// order of correlated noise, so their quantiles have no sampling error.
    pub fn paths(&self, fans: &ByLead<Fan>, count: usize, rng: &mut impl Rng) -> Paths {
        let factor = self.cholesky_factor();
        let pairs = std::iter::repeat_with(|| {
            let normal: ByLead<f32> = array::from_fn(|_| rng.sample(StandardNormal));
            let noise: ByLead<_> = array::from_fn(|lead| dot(&factor[lead][..=lead], &normal));
            [noise, noise.map(|z| -z)]
        });
        let mut shares: Vec<_> = pairs.flatten().take(count).collect();
        let mut order: Vec<_> = (0..count).collect();
        for (lead, fan) in fans.iter().enumerate() {
            order.sort_by(|&a, &b| shares[a][lead].total_cmp(&shares[b][lead]));
            for (&path, rank) in order.iter().zip(1..) {
                shares[path][lead] = fan.at_level(f64::from(rank) / (count + 1) as f64);
            }
        }
        Paths { shares }
    }

    /// The prior keeps the covariance positive definite. Ties at zero and at full power hide some of
    /// the scores' variance. Those spells are long, so it is taken to be common to a whole path.
    fn cholesky_factor(&self) -> ByLead<ByLead<f32>> {
        let squares: f32 = self.products.iter().filter_map(|row| row.last()).sum();
        let hidden = (self.samples - squares / HORIZON_HOURS as f32).max(0.0);
        let mut factor = [[0.0; HORIZON_HOURS]; HORIZON_HOURS];
        for lead in 0..HORIZON_HOURS {
            for earlier in 0..=lead {
                let prior = PRIOR_SAMPLES * PRIOR_CORRELATION.powi((lead - earlier) as i32);
                let covariance =
                    prior + hidden + self.products.get(lead).map_or(0.0, |row| row[earlier]);
                let rest = covariance - dot(&factor[lead][..earlier], &factor[earlier]);
                factor[lead][earlier] =
                    if earlier == lead { rest.sqrt() } else { rest / factor[earlier][earlier] };
            }
        }
        factor
    }
}

fn dot(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
