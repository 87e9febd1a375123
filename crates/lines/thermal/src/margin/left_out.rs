//! The risk that is measured at stations, each left out of its own estimate.

use serde::{Deserialize, Serialize};
use strum::{EnumCount, IntoStaticStr, VariantArray};

/// A share of fewer hours than this says little.
const ENOUGH_H: f64 = 168.0;

/// A way to rate a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumCount, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum RatingKind {
    /// As the case issues it.
    Issued,
    /// In the static weather.
    Static,
    /// In the static wind and the estimated air.
    Ambient,
}

impl RatingKind {
    /// Every kind.
    pub fn all() -> impl Iterator<Item = Self> {
        Self::VARIANTS.iter().copied()
    }

    /// Its name in results.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

/// How a span at one station fared, when it was rated from the others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LeftOut {
    hours: f64,
    /// By kind of rating.
    too_high_h: [f64; RatingKind::COUNT],
}

impl LeftOut {
    pub(super) fn new(hours: f64, too_high: [bool; RatingKind::COUNT]) -> Self {
        Self { hours, too_high_h: too_high.map(|too_high| f64::from(too_high) * hours) }
    }

    /// Adds later hours, after keeping a share of these.
    pub fn extend(&mut self, kept: f64, later: &Self) {
        self.hours = kept * self.hours + later.hours;
        for (hours, later) in self.too_high_h.iter_mut().zip(later.too_high_h) {
            *hours = kept * *hours + later;
        }
    }
}

/// How often a kind of rating was too high at left-out stations.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Exceedance {
    /// The station-hours that it rests on.
    pub hours: f64,
    /// Over all of them.
    pub overall: f64,
    /// The worst station with its own. One with few hours counts only while all have few.
    pub worst: (usize, f64),
    /// Whether any station has a week of hours.
    pub is_settled: bool,
}

impl Exceedance {
    /// There is none without any hours.
    pub fn of(kind: RatingKind, stations: &[LeftOut]) -> Option<Self> {
        let too_high_h = |station: &LeftOut| station.too_high_h[kind as usize];
        let hours: f64 = stations.iter().map(|station| station.hours).sum();
        let most_h = stations.iter().map(|station| station.hours).fold(0.0, f64::max);
        let least_h = ENOUGH_H.min(most_h / 2.0);
        let known = stations.iter().enumerate().filter(|(_, station)| station.hours > least_h);
        let shares = known.map(|(number, station)| (number, too_high_h(station) / station.hours));
        Some(Self {
            hours,
            overall: stations.iter().map(too_high_h).sum::<f64>() / hours,
            worst: shares.max_by(|a, b| a.1.total_cmp(&b.1))?,
            is_settled: most_h >= ENOUGH_H,
        })
    }
}
