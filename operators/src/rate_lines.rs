//! Closed intervals become line ratings, shard by shard.

use std::ops::Range;
use std::sync::Arc;

use ampstream_grid::{ByAsset, Closing, Observed, Ratings, Revised};
use ampstream_thermal::{LastKnown, Limit, Rater};
use serde::{Deserialize, Serialize};

use crate::Engine;
use crate::confine_revisions::ConfineRevisions;
use crate::plumbing::{Context, Route, RouteParts, Shard, Timed};
use crate::state::{Edit, Stage};

/// The ratings that follow from one closing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rated {
    /// Those of the interval that closed.
    pub ratings: Ratings,
    /// What limits each of them. `None` stands for a fallback that [`LastKnown`] has lowered.
    pub limits: Vec<Option<Limit>>,
    /// What each may carry after the loss of another, if its weather is known and N-1 asks.
    pub contingency_mva: Vec<Option<f64>>,
    /// Those of earlier intervals, as corrected readings now give them. They repair the scores,
    /// and change no forecast or decision.
    pub revised: Vec<Revised<Ratings>>,
}

impl Rated {
    /// Rates a range of lines, and keeps their fallbacks below what was last `known` of them.
    pub fn new(
        Engine { rater, n_minus_1, .. }: &Engine,
        lines: Range<usize>,
        known: &mut LastKnown,
        closing: &Closing,
    ) -> Self {
        let Closing { observed, revised, .. } = closing;
        let explained = rater.explain(lines.clone(), observed);
        let ratings = explained.iter().map(|&(rating, _)| rating).collect();
        let ratings = known.cap(Ratings { time: observed.time, lines: ratings });
        let limits = (explained.iter().zip(&ratings.lines))
            .map(|((rating, limit), capped)| (rating == capped).then_some(*limit))
            .collect();
        let rate = |observed: &Observed| Ratings {
            time: observed.time,
            lines: rater.rate(lines.clone(), observed),
        };
        let revised =
            revised.iter().map(|Revised { was, now }| Revised { was: rate(was), now: rate(now) });
        let contingency_mva = match n_minus_1 {
            true => rater.contingency_mva(lines.clone(), observed, &ratings.lines),
            false => Vec::new(),
        };
        Self { ratings, limits, contingency_mva, revised: revised.collect() }
    }

    /// The name of what limits each of a grid's lines.
    pub fn limited_by<'a>(&'a self, rater: &'a Rater) -> impl Iterator<Item = &'a str> {
        (self.limits.iter().enumerate())
            .map(|(line, limit)| limit.map_or("last-known", |limit| rater.limit_name(line, limit)))
    }

    /// The ratings of each interval as they now stand.
    pub fn outcomes(&self) -> impl Iterator<Item = &Ratings> {
        self.revised.iter().map(|revised| &revised.now).chain([&self.ratings])
    }
}

/// Keeps each line's last real rating, which caps its fallbacks.
pub(crate) struct Rating;

impl Stage for Rating {
    const NAME: &str = "rate";
    type Part = Shard;
    type State = LastKnown;

    fn start(_: &Engine, _: Shard) -> Self::State {
        LastKnown::default()
    }

    fn carry_over(state: &mut Self::State, shard: Shard, edit: &Edit) {
        let lowered = |(index, line)| {
            state.entry(index).map(|(time, mva)| (time, mva * edit.share_kept(line)))
        };
        let entries = edit.engine.lines(shard.0).enumerate().map(lowered).collect();
        state.set_entries(entries);
    }
}

pub(crate) trait RateLines<'s> {
    fn rate_lines(&self, cx: &Context) -> Timed<'s, Arc<Rated>>;
}

impl<'s> RateLines<'s> for Timed<'s, Arc<Closing>> {
    fn rate_lines(&self, cx: &Context) -> Timed<'s, Arc<Rated>> {
        self.to_each::<Shard>(cx)
            .stage(Rating, cx, |engine, shard, known, _, closing| {
                let rated = Rated::new(engine, engine.lines(shard.0), known, &closing);
                Ok(Some((shard, rated)))
            })
            .gather(cx, |all, shard| {
                all.ratings.lines.extend(shard.ratings.lines);
                all.limits.extend(shard.limits);
                all.contingency_mva.extend(shard.contingency_mva);
                for (all, shard) in all.revised.iter_mut().zip(shard.revised) {
                    all.was.lines.extend(shard.was.lines);
                    all.now.lines.extend(shard.now.lines);
                }
            })
            .confine_revisions(cx)
            .map(Arc::new)
    }
}
