//! How the weather at stations turned out, against what other stations made of it.

use serde::{Deserialize, Serialize};

use super::Horizon;
use super::scale::{Between, LEVELS, WINDS_MS};

/// A station is estimated from itself, and then from those beyond each of these distances.
pub(super) const BEYOND_KM: [f64; 3] = [super::OWN_KM, 50.0, 120.0];
/// The steps in which a measured rating's fall from one interval to the next is counted.
const SHARES: usize = 100;

/// A network of the prior speaks for a wind and a distance once it has had so many hours of them.
const FEWEST_PRIOR_H: f64 = 100.0;

/// Finds the level at a risk among counts by level.
pub(super) type Rank = fn(&[f32], f64) -> Option<Finding>;

/// Counts of errors, in station-hours.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Errors {
    /// From a station itself, and then from beyond each distance.
    rings: Vec<Ring>,
    /// Line-hours, by the share of a measured rating that was left an interval later.
    measured: Vec<f32>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Ring {
    hours: f64,
    km_hours: f64,
    /// By what is estimated and by wind class, and then by level.
    counts: Vec<Vec<f32>>,
}

/// The level below which a share of the errors lie.
#[derive(Clone, Copy)]
pub(super) struct Finding {
    pub level: f64,
    /// How many hours lay below it.
    pub evidence_h: f64,
}

impl Default for Errors {
    fn default() -> Self {
        let counts = vec![vec![0.0; LEVELS]; 3 * WINDS_MS.len()];
        let ring = Ring { hours: 0.0, km_hours: 0.0, counts };
        Self { rings: vec![ring; 1 + BEYOND_KM.len()], measured: vec![0.0; SHARES] }
    }
}

impl Errors {
    pub(super) fn count(&mut self, ring: usize, km: f64, cell: usize, level: usize, hours: f64) {
        let ring = &mut self.rings[ring];
        ring.hours += hours;
        ring.km_hours += km * hours;
        ring.counts[cell][level] += hours as f32;
    }

    pub(super) fn count_measured(&mut self, share: f64, hours: f64) {
        self.measured[((share * SHARES as f64) as usize).min(SHARES - 1)] += hours as f32;
    }

    pub(super) fn fade(&mut self, kept: f64) {
        for ring in &mut self.rings {
            ring.hours *= kept;
            ring.km_hours *= kept;
        }
        let counts = self.rings.iter_mut().flat_map(|ring| ring.counts.iter_mut().flatten());
        counts.chain(&mut self.measured).for_each(|hours| *hours *= kept as f32);
    }

    /// The share of a measured rating that is left an interval later.
    pub(super) fn measured_share(&self, risk: f64) -> Option<f64> {
        quantile(&self.measured, risk).map(|found| found.level / SHARES as f64)
    }

    /// At a span that has a station of its own.
    pub(super) fn at_own(&self, cell: usize, risk: f64, rank: Rank) -> Option<Finding> {
        rank(&self.rings[0].counts[cell], risk)
    }

    /// By the distance to the stations, nearest first.
    pub(super) fn by_distance(&self, cell: usize, risk: f64, rank: Rank) -> ByDistance {
        let finding =
            |ring: &Ring| Some((ring.km_hours / ring.hours, rank(&ring.counts[cell], risk)?));
        let mut found: Vec<_> = self.rings[1..].iter().filter_map(finding).collect();
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (km, findings) = found.into_iter().unzip();
        ByDistance { km, findings }
    }
}

pub(super) struct ByDistance {
    km: Vec<f64>,
    findings: Vec<Finding>,
}

impl ByDistance {
    /// Interpolates, up to `reach` times the greatest distance.
    pub fn at(&self, km: f64, reach: f64) -> Option<Finding> {
        let at = |of: fn(Finding) -> f64| {
            Between::nodes(&self.km, km).of(|ring| of(self.findings[ring]))
        };
        (km <= reach * self.km.last()?)
            .then(|| Finding { level: at(|it| it.level), evidence_h: at(|it| it.evidence_h) })
    }

    /// The same, but the nearest errors pool spans on both sides of their mean distance. Those
    /// beyond it get more margin, so those within it get less, by the same slope.
    pub fn sloping_at(&self, km: f64, reach: f64) -> Option<Finding> {
        let found = self.at(km, reach)?;
        let (&[near_km, far_km, ..], [near, far, ..]) = (&self.km[..], &self.findings[..]) else {
            return Some(found);
        };
        let slope = (near.level - far.level).max(0.0) / (far_km - near_km).max(near_km);
        Some(Finding {
            level: found.level + slope * (near_km - km).clamp(0.0, near_km / 2.0),
            ..found
        })
    }
}

/// Where the errors of the air temperature are kept. Wind mixes the air, and so makes them small.
pub(super) fn air_cell(wind_class: usize) -> usize {
    2 * WINDS_MS.len() + wind_class
}

/// Where the errors of a horizon and a wind class are kept.
pub(super) fn cell(horizon: Horizon, wind_class: usize) -> usize {
    horizon as usize * WINDS_MS.len() + wind_class
}

/// The rank is that of conformal prediction, so there is none from under 1 ÷ `risk` hours.
pub(super) fn quantile(counts: &[f32], risk: f64) -> Option<Finding> {
    let total_h: f64 = counts.iter().copied().map(f64::from).sum();
    let evidence_h = Some(risk * (total_h + 1.0) - 1.0).filter(|&hours| hours > 0.0)?;
    let mut left_h = evidence_h;
    for (level, hours) in counts.iter().copied().map(f64::from).enumerate() {
        if left_h <= hours {
            return Some(Finding { level: level as f64 + left_h / hours, evidence_h });
        }
        left_h -= hours;
    }
    None
}

/// The same, but whether there is one does not depend on the risk: a smaller risk than the hours can
/// show gets the worst of them. Otherwise a network would drop out, and the rating rise.
pub(super) fn quantile_or_worst(counts: &[f32], risk: f64) -> Option<Finding> {
    let worst = counts.iter().position(|&hours| hours > 0.0)?;
    let worst = Finding { level: worst as f64, evidence_h: 0.0 };
    let total_h: f64 = counts.iter().copied().map(f64::from).sum();
    (total_h >= FEWEST_PRIOR_H).then(|| quantile(counts, risk).unwrap_or(worst))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quantile_needs_enough_hours_and_errs_low() {
        assert!(quantile(&[9.0; 10], 0.01).is_none());
        let level = quantile(&[100.0; 10], 0.25).unwrap().level;
        assert!((2.49..2.5).contains(&level), "{level}");
    }
}
