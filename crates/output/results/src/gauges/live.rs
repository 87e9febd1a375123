//! Sets the gauges event by event, for as many lines as there is room for.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use ampstream_grid::{Grid, Quantile, Ratings, Time};
use ampstream_operators::{Engine, EventResults, Issue};
use ampstream_scores::Subject;

use super::{Board, Gauge, Rows, show};
use crate::outputs::{Due, Ids};

/// What the gauges of the live service carry from one event to the next.
pub struct LiveGauges {
    engine: Arc<Engine>,
    ids: Ids,
    most_lines: usize,
    shown: BTreeSet<usize>,
    latest: Option<Arc<Issue>>,
}

impl LiveGauges {
    /// At most `most_lines` lines have series of their own at any one time.
    pub fn new(engine: Arc<Engine>, most_lines: usize) -> Self {
        let ids = Ids::new(&engine.grid);
        Self { engine, ids, most_lines, shown: BTreeSet::new(), latest: None }
    }

    /// Sets the gauges that an event changes.
    pub fn show(&mut self, results: &EventResults, board: &mut dyn Board) -> anyhow::Result<()> {
        let grid = &self.engine.grid;
        self.latest = results.issue.clone().or(self.latest.take());
        let ratings = results.rated.as_ref().map(|rated| &rated.ratings);
        let before = match ratings {
            Some(ratings) => std::mem::replace(
                &mut self.shown,
                most_loaded(grid, ratings, results, self.most_lines),
            ),
            None => BTreeSet::new(),
        };
        let forecast = self.latest.clone().zip(ratings.map(|ratings| ratings.time));
        // Each quantile has a row, so that its gauge goes when its last outcome leaves the window.
        let mut scores = results.scores.clone();
        for quantile in Quantile::all() {
            scores.risk.entry(Subject::Forecast(quantile)).or_default();
        }
        let due = Due {
            engine: &self.engine,
            ids: &self.ids,
            results,
            period: Time::PLAUSIBLE,
            hourly_forecasts: true,
            full_precision: true,
            forecasts: Vec::from_iter(
                forecast.filter(|(issue, time)| issue.forecast.time_range().contains(*time)),
            ),
            margins: Vec::new(),
            scores: Some((results.event.time(), &scores)),
        };
        let lines = before.difference(&self.shown).map(|&line| &*grid.lines[line].id).collect();
        show(&Rows::fresh(&due, self.shown.union(&before).copied()), &mut Dropping { lines, board })
    }
}

/// The lines that are loaded most, or without a dispatch those that gain least.
fn most_loaded(
    grid: &Grid,
    ratings: &Ratings,
    results: &EventResults,
    most: usize,
) -> BTreeSet<usize> {
    let operated = results.dispatches.iter().filter(|(policy, _)| !policy.is_hindsight());
    let latest: Vec<_> = operated.filter_map(|(_, intervals)| intervals.last()).collect();
    let concern = |line: usize| {
        let loading = latest.iter().map(|dispatch| dispatch.loading(line)).reduce(f64::max);
        loading.unwrap_or(grid.lines[line].static_mva / ratings.lines[line].mva)
    };
    let mut ranked: Vec<_> = (0..ratings.lines.len()).map(|line| (concern(line), line)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    ranked.into_iter().take(most).map(|(_, line)| line).collect()
}

/// Takes the series of some lines off a board.
struct Dropping<'a> {
    lines: HashSet<&'a str>,
    board: &'a mut dyn Board,
}

impl Board for Dropping<'_> {
    fn set(&mut self, gauge: &'static Gauge, labels: &[&str], time: Time, value: f64) {
        let mut named = gauge.labels.iter().zip(labels);
        let is_dropped = named.any(|(&name, id)| name == "line" && self.lines.contains(id));
        self.board.set(gauge, labels, time, if is_dropped { f64::NAN } else { value });
    }
}
