//! One scale for how well the weather cools, on which errors hold for any conductor.
//!
//! It runs from still air that is much hotter than estimated, through still air at the estimated
//! temperature, to ever stronger wind across the line.

use std::array;
use std::sync::LazyLock;

use crate::balance::{Conditions, Wind};
use crate::scene::Span;

pub(super) const LEVELS: usize = 48;
/// The levels of still air.
const HOTTER_K: [f64; 12] = [20.0, 15.0, 12.0, 10.0, 8.0, 6.0, 5.0, 4.0, 3.0, 2.0, 1.0, 0.0];
/// The others start about where wind overtakes natural convection, and rise in this ratio.
const LIGHTEST_MS: f64 = 0.15;
const WIND_STEP: f64 = 1.13;

/// The extra heat in K and the crosswind in m/s of each level.
static WEATHER: LazyLock<[(f64, f64); LEVELS]> = LazyLock::new(|| {
    array::from_fn(|level| match HOTTER_K.get(level) {
        Some(&hotter_k) => (hotter_k, 0.0),
        None => (0.0, LIGHTEST_MS * WIND_STEP.powi((level - HOTTER_K.len()) as i32)),
    })
});

/// Errors are kept apart by the estimated wind, in classes around these speeds.
pub(super) const WINDS_MS: [f64; 12] =
    [0.25, 0.75, 1.25, 1.75, 2.3, 3.0, 3.8, 4.8, 6.0, 7.5, 9.5, 13.0];
/// The share of its speed that counts when the wind is estimated to blow along the line.
const ALONG_THE_LINE: f64 = 0.4;

/// The estimated weather with the heat and wind of a level, which may lie between two.
#[inline]
pub(super) fn weather(level: f64, estimated: &Conditions) -> Conditions {
    let (levels, before) = (&*WEATHER, usize::from(level as u8).min(LEVELS - 1));
    let after = (before + 1).min(LEVELS - 1);
    let level = Between { before, after, share: level - before as f64 };
    let hotter_k = level.of(|level| levels[level].0);
    let wind = Wind { speed_ms: level.of(|level| levels[level].1), sin_attack: 1.0 };
    Conditions { air_temp_c: estimated.air_temp_c + hotter_k, wind, ..*estimated }
}

/// The highest level that does not overrate a conductor whose true rating is `amps`, or the lowest.
pub(super) fn level(span: &Span, estimated: &Conditions, amps: f64) -> usize {
    let levels: [f64; LEVELS] = array::from_fn(|level| level as f64);
    levels[1..].partition_point(|&level| span.amps(&weather(level, estimated)) <= amps)
}

/// The air's own errors are counted in steps of this size, from this much colder than estimated.
const AIR_STEP_K: f64 = 0.4;
const COLDEST_K: f64 = 18.0;

/// The level of air that turned out so much colder than estimated.
pub(super) fn air_level(colder_k: f64) -> usize {
    (((COLDEST_K - colder_k) / AIR_STEP_K) as usize).min(LEVELS - 1)
}

/// The inverse of [`air_level`].
pub(super) fn colder_k(level: f64) -> f64 {
    COLDEST_K - level * AIR_STEP_K
}

/// Where a wind lies among the classes.
#[inline]
pub(super) fn wind_class(wind: Wind) -> Between {
    let share = ALONG_THE_LINE + (1.0 - ALONG_THE_LINE) * wind.sin_attack;
    Between::nodes(&WINDS_MS, share * wind.speed_ms)
}

/// A place in a list, which may lie between two entries.
#[derive(Clone, Copy, Default)]
pub(super) struct Between {
    before: usize,
    after: usize,
    /// How far it is on the way from one to the other.
    share: f64,
}

impl Between {
    /// That of a value in a rising list, or else the nearer end.
    #[inline]
    pub fn nodes(nodes: &[f64], value: f64) -> Self {
        let passed = nodes.iter().filter(|&&node| node <= value).count();
        let (before, after) = (passed.saturating_sub(1), passed.min(nodes.len() - 1));
        let gap = nodes[after] - nodes[before];
        Self { before, after, share: if gap > 0.0 { (value - nodes[before]) / gap } else { 0.0 } }
    }

    pub fn nearest(self) -> usize {
        if self.share < 0.5 { self.before } else { self.after }
    }

    /// Interpolates the values of the entries.
    #[inline]
    pub fn of(self, value: impl Fn(usize) -> f64) -> f64 {
        let low = value(self.before);
        low + self.share * (value(self.after) - low)
    }
}
