//! Ratings, loading and headroom by line.

use std::collections::BTreeSet;
use std::sync::Arc;

use ampstream_grid::{Grid, Quantile, Source};
use ampstream_operators::{Issue, Results};
use prometheus::{GaugeVec, Result};

use super::{Define, set};

/// The quantiles of the forecast that are shown beside the rating.
const BAND: [&str; 3] = ["q05", "q50", "q95"];

pub(super) struct LineMetrics {
    most_lines: usize,
    shown: BTreeSet<usize>,
    latest: Option<Arc<Issue>>,
    by_source: GaugeVec,
    forecast: GaugeVec,
    rating: GaugeVec,
    static_rating: GaugeVec,
    loading: GaugeVec,
    headroom: GaugeVec,
}

impl LineMetrics {
    pub fn new(define: &Define<'_>, most_lines: usize) -> Result<Self> {
        Ok(Self {
            most_lines,
            shown: BTreeSet::new(),
            by_source: define.gauge(
                "lines",
                &["source"],
                "Lines, by what their rating rests on.",
            )?,
            latest: None,
            forecast: define.gauge(
                "line_forecast_mva",
                &["line", "level"],
                "The latest forecast that was made for the last closed interval.",
            )?,
            rating: define.gauge(
                "line_rating_mva",
                &["line"],
                "The rating in the last closed interval.",
            )?,
            static_rating: define.gauge(
                "line_static_rating_mva",
                &["line"],
                "The static rating.",
            )?,
            loading: define.gauge(
                "line_loading_ratio",
                &["line", "policy"],
                "The dispatched flow as a share of the rating.",
            )?,
            headroom: define.gauge(
                "line_headroom_mva",
                &["line", "policy"],
                "The rating less the dispatched flow.",
            )?,
        })
    }

    pub fn observe(&mut self, grid: &Grid, results: &Results) {
        self.latest = results.issue.clone().or(self.latest.take());
        let Some(rated) = &results.rated else { return };
        let ratings = &rated.ratings.lines;
        for source in Source::ALL {
            set(
                &self.by_source,
                &[source.name()],
                Some(ratings.iter().filter(|rating| rating.source == source).count() as f64),
            );
        }

        let operated = results.dispatches.iter().filter(|(policy, _)| !policy.is_hindsight());
        let flows: Vec<_> = operated
            .filter_map(|(policy, intervals)| Some((policy.to_string(), intervals.last()?)))
            .collect();
        let concern = |line: usize| {
            let most_loaded =
                flows.iter().map(|(_, dispatch)| dispatch.loading(line)).reduce(f64::max);
            most_loaded.unwrap_or(grid.lines[line].static_mva / ratings[line].mva)
        };
        let mut ranked: Vec<_> = (0..ratings.len()).map(|line| (concern(line), line)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let shown: BTreeSet<_> =
            ranked.into_iter().take(self.most_lines).map(|(_, line)| line).collect();

        let forecast = self.latest.as_ref().and_then(|issue| issue.forecast.at(rated.ratings.time));
        let forecast: Vec<_> = forecast.into_iter().flatten().collect();
        for &line in shown.union(&self.shown) {
            let (id, mva) = (grid.lines[line].id.as_str(), ratings[line].mva);
            let if_shown = |value: f64| shown.contains(&line).then_some(value);
            set(&self.rating, &[id], if_shown(mva));
            set(&self.static_rating, &[id], if_shown(grid.lines[line].static_mva));
            for quantile in BAND.into_iter().filter_map(Quantile::named) {
                let mva = forecast.get(line).map(|mva| f64::from(mva[quantile.index()]));
                set(&self.forecast, &[id, quantile.name()], mva.and_then(if_shown));
            }
            for (policy, dispatch) in &flows {
                set(&self.loading, &[id, policy], if_shown(dispatch.loading(line)));
                set(&self.headroom, &[id, policy], if_shown(mva - dispatch.flow_mw[line].abs()));
            }
        }
        self.shown = shown;
    }
}
