//! Ratings, loading and headroom by line.

use std::collections::BTreeSet;
use std::sync::Arc;

use ampstream_grid::{Grid, Source};
use ampstream_operators::{Issue, Results};
use ampstream_results::gauges;

use super::Gauges;

pub(super) struct LineMetrics {
    most_lines: usize,
    shown: BTreeSet<usize>,
    latest: Option<Arc<Issue>>,
}

impl LineMetrics {
    pub fn new(most_lines: usize) -> Self {
        Self { most_lines, shown: BTreeSet::new(), latest: None }
    }

    pub fn observe(&mut self, to: &Gauges, grid: &Grid, results: &Results) {
        self.latest = results.issue.clone().or(self.latest.take());
        let Some(rated) = &results.rated else { return };
        let ratings = &rated.ratings.lines;
        for source in Source::ALL {
            let count = ratings.iter().filter(|rating| rating.source == source).count();
            to.set(gauges::LINES, &[source.name()], count as f64);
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
            to.set(gauges::LINE_RATING, &[id], if_shown(mva));
            to.set(gauges::LINE_STATIC_RATING, &[id], if_shown(grid.lines[line].static_mva));
            for quantile in gauges::BAND {
                let mva = forecast.get(line).map(|mva| f64::from(mva[quantile.index()]));
                to.set(gauges::LINE_FORECAST, &[id, quantile.name()], mva.and_then(if_shown));
            }
            for (policy, dispatch) in &flows {
                to.set(gauges::LINE_LOADING, &[id, policy], if_shown(dispatch.loading(line)));
                to.set(
                    gauges::LINE_HEADROOM,
                    &[id, policy],
                    if_shown(mva - dispatch.flow_mw[line].abs()),
                );
            }
        }
        self.shown = shown;
    }
}
