//! The running sums behind the metrics of a group of forecasts.

use crate::excursions::Lengths;
use crate::histogram::Histogram;
use crate::{IntervalScores, Levels, QuantileScores, Scores};

/// Forecast ratios are counted in thousandths, and all from this one up are counted together.
const TOP_RATIO: u16 = 4000;
/// The histograms of all lines do not fit a cache, so ratios are counted this many at a time.
const RATIO_BATCH: usize = 4096;

/// What a line's errors and widths are divided by.
#[derive(Clone, Copy)]
pub(crate) struct Scale {
    pub static_mva: f64,
    pub spread_mva: Option<f64>,
}

pub(crate) struct Sums {
    pub pairs: u64,
    /// Those on lines that have a spread.
    pairs_with_spread: u64,
    quantiles: Vec<QuantileSums>,
    /// How often each interval held the rating.
    covered: Vec<u64>,
    /// The ratios that are not yet in the histograms, by pair and then by quantile.
    uncounted: Vec<u16>,
}

#[derive(Clone, Default)]
struct QuantileSums {
    exceeded: u64,
    /// How far it lay above ratings and below them, in static ratings.
    excess: f64,
    unused: f64,
    /// In spreads.
    forecast: f64,
    ratios: Histogram,
}

impl Sums {
    pub fn new(levels: &Levels) -> Self {
        Self {
            pairs: 0,
            pairs_with_spread: 0,
            quantiles: vec![QuantileSums::default(); levels.all.len()],
            covered: vec![0; levels.intervals.len()],
            uncounted: Vec::new(),
        }
    }

    pub fn add(&mut self, levels: &Levels, scale: Scale, forecast_mva: &[f64], actual_mva: f64) {
        self.pairs += 1;
        self.pairs_with_spread += u64::from(scale.spread_mva.is_some());
        let per_static = scale.static_mva.recip();
        let per_spread = scale.spread_mva.map_or(0.0, f64::recip);
        for (sums, &mva) in self.quantiles.iter_mut().zip(forecast_mva) {
            let error = (mva - actual_mva) * per_static;
            sums.exceeded += u64::from(mva > actual_mva);
            sums.excess += error.max(0.0);
            sums.unused += (-error).max(0.0);
            sums.forecast += mva * per_spread;
        }
        if actual_mva > 0.0 {
            let ratio = |mva: &f64| TOP_RATIO.min((1000.0 * mva / actual_mva + 0.5) as u16);
            self.uncounted.extend(forecast_mva.iter().map(ratio));
        }
        if self.uncounted.len() + forecast_mva.len() > RATIO_BATCH {
            self.settle();
        }
        for (covered, &(lower, upper)) in self.covered.iter_mut().zip(&levels.intervals) {
            *covered +=
                u64::from((forecast_mva[lower]..=forecast_mva[upper]).contains(&actual_mva));
        }
    }

    /// Brings the histograms up to date, as [`Self::merge`] and [`Self::scores`] need them.
    pub fn settle(&mut self) {
        let quantiles = self.quantiles.len();
        for (at, sums) in self.quantiles.iter_mut().enumerate() {
            let ratios = self.uncounted.iter().skip(at).step_by(quantiles);
            ratios.for_each(|&ratio| sums.ratios.add(ratio.into(), 1));
        }
        self.uncounted.clear();
    }

    pub fn merge(&mut self, other: &Self) {
        self.pairs += other.pairs;
        self.pairs_with_spread += other.pairs_with_spread;
        for (own, its) in self.quantiles.iter_mut().zip(&other.quantiles) {
            own.exceeded += its.exceeded;
            own.excess += its.excess;
            own.unused += its.unused;
            own.forecast += its.forecast;
            own.ratios.merge(&its.ratios);
        }
        self.covered.iter_mut().zip(&other.covered).for_each(|(own, its)| *own += its);
    }

    /// The metrics, if there is any pair.
    pub fn scores(&self, levels: &Levels, lengths: &Lengths) -> Option<Scores> {
        let quantiles: Vec<_> =
            (0..levels.all.len()).map(|at| self.quantile(levels, at, lengths)).collect();
        let scored = levels.scored();
        let counted = quantiles.iter().filter(|scores| scored.contains(&scores.quantile));
        let loss: f64 = counted.map(|scores| scores.pinball_loss_percent).sum();
        (self.pairs > 0).then(|| Scores {
            pairs: self.pairs,
            quantile_score_percent: loss / scored.len() as f64,
            quantiles,
            intervals: (0..levels.intervals.len()).map(|at| self.interval(levels, at)).collect(),
        })
    }

    fn quantile(&self, levels: &Levels, at: usize, lengths: &Lengths) -> QuantileScores {
        let (sums, probability) = (&self.quantiles[at], levels.probabilities[at]);
        let exceedance_percent = self.mean_percent(sums.exceeded as f64);
        let loss = probability * sums.unused + (1.0 - probability) * sums.excess;
        let median = levels.median.filter(|&median| at < median && self.pairs_with_spread > 0);
        let width = median.map(|median| self.quantiles[median].forecast - sums.forecast);
        let ratio = sums.ratios.percentile(50).filter(|&ratio| ratio < TOP_RATIO.into());
        QuantileScores {
            quantile: levels.all[at],
            exceedance_percent,
            pit_percent: exceedance_percent / probability,
            pinball_loss_percent: self.mean_percent(loss),
            normalised_width_percent: width.map(|sum| 100.0 * sum / self.pairs_with_spread as f64),
            median_forecast_ratio_percent: ratio.map(|thousandths| thousandths as f64 / 10.0),
            excursions: lengths.excursions(at),
        }
    }

    fn interval(&self, levels: &Levels, at: usize) -> IntervalScores {
        let (lower, upper) = levels.intervals[at];
        let nominal_percent = levels.all[lower].percent_up_to(levels.all[upper]);
        let alpha = 2.0 * levels.probabilities[lower];
        let (lower, upper) = (&self.quantiles[lower], &self.quantiles[upper]);
        let width = (upper.excess - upper.unused) - (lower.excess - lower.unused);
        let missed_by = lower.excess + upper.unused;
        let coverage_percent = self.mean_percent(self.covered[at] as f64);
        IntervalScores {
            nominal_percent,
            coverage_percent,
            ace_percent: (coverage_percent - nominal_percent).abs(),
            pinaw_percent: self.mean_percent(width),
            interval_score_percent: self.mean_percent(-2.0 * alpha * width - 4.0 * missed_by),
        }
    }

    fn mean_percent(&self, sum: f64) -> f64 {
        100.0 * sum / self.pairs as f64
    }
}
