//! Ratings, loading and headroom by line.

use std::collections::BTreeSet;

use ampstream_grid::{Grid, Source};
use ampstream_operators::Results;
use prometheus::{GaugeVec, Result};

use super::{Define, set};

pub(super) struct LineMetrics {
    most_lines: usize,
    shown: BTreeSet<usize>,
    by_source: GaugeVec,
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
            .filter_map(|(policy, intervals)| {
                Some((policy.to_string(), &intervals.last()?.flow_mw))
            })
            .collect();
        // A line that is rated at nothing is full.
        let loading = |line: usize, flow_mw: &[f64]| {
            if ratings[line].mva > 0.0 { flow_mw[line].abs() / ratings[line].mva } else { 1.0 }
        };
        let concern = |line: usize| {
            let most_loaded =
                flows.iter().map(|(_, flow_mw)| loading(line, flow_mw)).reduce(f64::max);
            most_loaded.unwrap_or(grid.lines[line].static_mva / ratings[line].mva)
        };
        let mut ranked: Vec<_> = (0..ratings.len()).map(|line| (concern(line), line)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let shown: BTreeSet<_> =
            ranked.into_iter().take(self.most_lines).map(|(_, line)| line).collect();

        for &line in shown.union(&self.shown) {
            let (id, mva) = (grid.lines[line].id.as_str(), ratings[line].mva);
            let if_shown = |value: f64| shown.contains(&line).then_some(value);
            set(&self.rating, &[id], if_shown(mva));
            set(&self.static_rating, &[id], if_shown(grid.lines[line].static_mva));
            for (policy, flow_mw) in &flows {
                set(&self.loading, &[id, policy], if_shown(loading(line, flow_mw)));
                set(&self.headroom, &[id, policy], if_shown(mva - flow_mw[line].abs()));
            }
        }
        self.shown = shown;
    }
}
