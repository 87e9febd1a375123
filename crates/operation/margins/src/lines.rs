//! Each line's quantile, from its congestion price against its cost of redispatch.

use ampstream_dispatch::{DayAheadState, Dispatcher, Outlook};
use ampstream_grid::{Injections, Line, Quantile, RatingForecast};

use crate::{Hedger, LineMargin, critical_quantile};

/// The most trial schedules for one hour. Stopping early leaves lines on the safe side.
const ROUNDS: usize = 3;
/// The share of its limit that a binding line loses in the trial redispatch.
const SHORTFALL: f64 = 0.02;
/// A lower congestion price is rounding error.
const LEAST_PRICE_PER_MWH: f64 = 1e-3;

/// What one more MW of limit is worth on a line that binds, per MWh.
struct Stakes {
    line: usize,
    gain: f64,
    loss: f64,
}

impl Hedger {
    /// Every line starts at the lowest quantile, and rises as far as its prices call for. That
    /// moves the congestion to other lines, so the hour is tried again.
    ///
    /// Limits are forecast quantiles and never lie between two, where no risk is calibrated.
    pub(crate) fn line_margins(
        &self,
        dispatcher: &Dispatcher,
        state: &DayAheadState,
        injections: &Injections,
        forecast: &RatingForecast,
    ) -> Vec<LineMargin> {
        let within_cap = |quantile: &Quantile| quantile.level() <= self.settings.risk_cap;
        let allowed: Vec<Quantile> = Quantile::all().take_while(within_cap).collect();
        let (Some(forecasts), Some(&lowest), Some(&cap)) =
            (forecast.at(injections.time), allowed.first(), allowed.last())
        else {
            return self.lines.iter().map(|line| margin(line, None, line.static_mva)).collect();
        };
        let forecasts: Vec<_> = forecasts.collect();
        let at = |l: usize, quantile: Quantile| {
            margin(&self.lines[l], Some(quantile.level()), forecasts[l][quantile.index()].into())
        };
        let start = if self.settings.hedge_ratings { lowest } else { cap };
        let mut margins: Vec<_> = (0..self.lines.len()).map(|l| at(l, start)).collect();
        if start == cap {
            return margins;
        }
        for _ in 0..ROUNDS {
            let mut has_risen = false;
            for Stakes { line, gain, loss } in
                self.stakes(dispatcher, state, injections, &margins, cap)
            {
                let critical = critical_quantile(gain, loss).unwrap_or(0.0);
                let best = *allowed.iter().rfind(|q| q.level() <= critical).unwrap_or(&lowest);
                let rises = Some(best.level()) > margins[line].quantile;
                // A line that has risen keeps the prices that raised it.
                if rises || margins[line].quantile == Some(lowest.level()) {
                    margins[line] = LineMargin {
                        congestion_price_per_mwh: gain,
                        redispatch_cost_per_mwh: loss,
                        ..at(line, best)
                    };
                }
                has_risen |= rises;
            }
            if !has_risen {
                break;
            }
        }
        margins
    }

    /// Prices the lines that bind below the `cap`: in a trial schedule, and in a trial redispatch
    /// from it after the ratings of all binding lines have fallen short, as weather would have it.
    fn stakes(
        &self,
        dispatcher: &Dispatcher,
        state: &DayAheadState,
        injections: &Injections,
        margins: &[LineMargin],
        cap: Quantile,
    ) -> Vec<Stakes> {
        let limit_mva = margins.iter().map(|margin| margin.limit_mva).collect();
        let mut hour = Outlook { injections: injections.clone(), limit_mva };
        let ahead = dispatcher.trial(state, &hour, None);
        let gains = &ahead.prices.congestion_per_mwh;
        let mut lines: Vec<_> =
            (0..gains.len()).filter(|&l| gains[l] > LEAST_PRICE_PER_MWH).collect();
        for &line in &lines {
            hour.limit_mva[line] *= 1.0 - SHORTFALL;
        }
        lines.retain(|&line| margins[line].quantile < Some(cap.level()));
        if lines.is_empty() {
            return Vec::new();
        }
        let live = dispatcher.trial(state, &hour, Some(&ahead.output_mw));
        let stakes = |line: usize| {
            let gain = gains[line];
            // Relieving its neighbours may relieve a line for nothing. Were it short alone, some
            // unit would move up, at a premium on a cost that is at least the spread.
            let loss = (live.prices.congestion_per_mwh[line] - gain).max(self.up_premium * gain);
            Stakes { line, gain, loss }
        };
        lines.into_iter().map(stakes).collect()
    }
}

fn margin(line: &Line, quantile: Option<f64>, mva: f64) -> LineMargin {
    LineMargin {
        quantile,
        limit_mva: line.capped(mva.max(0.0)),
        congestion_price_per_mwh: 0.0,
        redispatch_cost_per_mwh: 0.0,
    }
}
