//! The offsets of one kind of issue.

use std::array;
use std::collections::BTreeMap;

use ampstream_grid::{HOUR_S, Line, RatingForecast, Ratings, Renumbering, Time};
use serde::{Deserialize, Serialize};

use crate::offsets::{ByQuantile, Offsets};

/// Leads share their offsets in bands, which end at these hours. Later leads join the last.
const BAND_ENDS_H: [usize; 4] = [3, 12, 24, 48];
const HORIZON_H: usize = BAND_ENDS_H[BAND_ENDS_H.len() - 1];
/// The time in which a band's offsets settle: with no experience, and with all there can be.
/// Weather moves all lines together, so anything quicker would chase single fronts.
const BAND_SETTLING_H: (f32, f32) = (4.0 * 24.0, 30.0 * 24.0);
/// The same for what is peculiar to one line, of which there is much less evidence.
const LINE_SETTLING_H: f32 = 120.0 * 24.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Track {
    /// The time between the issues that it learns from.
    gap_h: f32,
    bands: [Offsets; BAND_ENDS_H.len()],
    /// Added to the band's, so that safe lines cannot hide risky ones in the mean.
    lines: Vec<Offsets>,
    /// By the hour that is forecast.
    awaiting: BTreeMap<Time, Vec<Promise>>,
}

/// One hour of a calibrated forecast, for those lines that it can be judged on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Promise {
    band: usize,
    mva: Vec<(usize, ByQuantile)>,
}

impl Track {
    pub fn new(lines: usize, gap_h: f32) -> Self {
        let bands = [Offsets::cautious(); BAND_ENDS_H.len()];
        Self { gap_h, bands, lines: vec![Offsets::default(); lines], awaiting: BTreeMap::new() }
    }

    pub fn apply(&self, lines: &[Line], forecast: &mut RatingForecast) {
        for ((line, own), leads) in
            lines.iter().zip(&self.lines).zip(forecast.mva.chunks_mut(forecast.hours))
        {
            for (lead, mva) in leads.iter_mut().enumerate() {
                let mut offsets = self.bands[band(lead)];
                offsets.add(own, 1.0);
                offsets.apply(line, mva);
            }
        }
    }

    pub fn await_outcomes(&mut self, forecast: &RatingForecast, judged: impl Fn(usize) -> bool) {
        for (lead, hour) in forecast.time_range().hours().enumerate().take(HORIZON_H) {
            let lines = forecast.at(hour).into_iter().flatten().copied().enumerate();
            let mva = lines.filter(|&(line, _)| judged(line)).collect();
            self.awaiting.entry(hour).or_default().push(Promise { band: band(lead), mva });
        }
    }

    /// `maturity` runs from 0, with no experience, to 1. Pinned lines move the shared offsets only
    /// if there are no others.
    pub fn learn(
        &mut self,
        lines: &[Line],
        ratings: &Ratings,
        step_h: f32,
        maturity: f32,
        is_pinned: impl Fn(usize) -> bool,
    ) {
        self.awaiting = self.awaiting.split_off(&ratings.time.plus_s(1 - HOUR_S));
        let (quickest_h, slowest_h) = BAND_SETTLING_H;
        let band_settling_h = quickest_h + (slowest_h - quickest_h) * maturity * maturity;
        // An hour of time brings one promise for every `gap_h` leads.
        let weight_h = step_h * self.gap_h;

        for promise in self.awaiting.range(..=ratings.time).flat_map(|(_, promises)| promises) {
            let [mut free, mut pinned] = [(Offsets::default(), 0.0_f32); 2];
            for (line, mva) in &promise.mva {
                let Some(outcome_mva) = ratings.lines[*line].outcome_mva() else { continue };
                let correction = Offsets::correction(mva, outcome_mva, lines[*line].cap_mva());
                self.lines[*line].add(&correction, weight_h / HORIZON_H as f32 / LINE_SETTLING_H);
                let (sum, count) = if is_pinned(*line) { &mut pinned } else { &mut free };
                sum.add(&correction, 1.0);
                *count += 1.0;
            }
            let (sum, count) = if free.1 > 0.0 { free } else { pinned };
            self.bands[promise.band].add(
                &sum,
                weight_h / band_width_h(promise.band) / band_settling_h / count.max(1.0),
            );
        }
    }

    /// A new line starts as cautiously as on a new grid, however bold the bands have become.
    pub fn carry_over(&mut self, lines: &Renumbering) {
        let highest = |q: usize| self.bands.iter().map(|band| band.0[q]).fold(f32::MIN, f32::max);
        let first = Offsets(array::from_fn(highest)).to_cautious();
        lines.carry_or(&mut self.lines, |_| first);
        for promise in self.awaiting.values_mut().flatten() {
            promise.mva.retain_mut(|(line, _)| lines.now(*line).map(|now| *line = now).is_some());
        }
    }

    pub fn keep_only_caution(&mut self) {
        for band in &mut self.bands {
            *band = band.widening();
            band.add(&band.to_cautious(), 1.0);
        }
        self.lines.iter_mut().for_each(|own| *own = own.widening());
        self.awaiting.clear();
    }
}

fn band(lead_h: usize) -> usize {
    BAND_ENDS_H.partition_point(|&end| end <= lead_h).min(BAND_ENDS_H.len() - 1)
}

fn band_width_h(band: usize) -> f32 {
    (BAND_ENDS_H[band] - band.checked_sub(1).map_or(0, |before| BAND_ENDS_H[before])) as f32
}
