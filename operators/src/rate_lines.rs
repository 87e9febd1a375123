//! Closed intervals become line ratings, shard by shard.

use std::ops::{Deref, Range};
use std::sync::Arc;

use ampstream_grid::{ByAsset, Closing, FullClosing, Measurements, Ratings, Revised, Weather};
use ampstream_thermal::{Assessment, IssuedRating, LastKnown, Limit, Rater};
use serde::{Deserialize, Serialize};

use crate::Engine;
use crate::assess_readings::Assessed;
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
    /// The best estimates for a range of lines, with every reading believed. Their fallbacks are
    /// kept below what was last `known` of them.
    pub fn new(
        engine: &Engine,
        lines: Range<usize>,
        known: &mut LastKnown,
        closing: &Closing,
    ) -> Self {
        let Closing { observed, revised, last } = closing.clone();
        let revised =
            revised.into_iter().map(|it| Revised { was: it.was.into(), now: it.now.into() });
        let closing = Closing { observed: observed.into(), revised: revised.collect(), last };
        Issued::new(engine, lines, known, &closing, Arc::default()).rated
    }

    /// The name of what limits each of a grid's lines.
    pub fn limited_by<'a>(&'a self, rater: &'a Rater) -> impl Iterator<Item = &'a str> {
        let limits = self.limits.iter().enumerate();
        limits
            .map(|(line, limit)| limit.map_or("last-known", |limit| rater.limit_name(line, limit)))
    }

    /// The ratings of each interval as they now stand.
    pub fn outcomes(&self) -> impl Iterator<Item = &Ratings> {
        self.revised.iter().map(|revised| &revised.now).chain([&self.ratings])
    }
}

/// Those ratings as they are issued.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Issued {
    /// The ratings.
    pub rated: Rated,
    /// Each of the ratings with its best estimate, and with the rating for the next interval.
    pub issued: Vec<IssuedRating>,
    /// The margins behind them, and the readings that were left out.
    pub assessment: Arc<Assessment>,
    /// By station, the weather without those readings.
    pub weather: Vec<Weather>,
}

impl Deref for Issued {
    type Target = Rated;

    fn deref(&self) -> &Rated {
        &self.rated
    }
}

impl Issued {
    /// Rates a range of lines, and keeps their fallbacks below what was last `known` of them.
    pub fn new(
        Engine { rater, n_minus_1, .. }: &Engine,
        lines: Range<usize>,
        known: &mut LastKnown,
        closing: &FullClosing,
        assessment: Arc<Assessment>,
    ) -> Self {
        let issue = |observed: &Measurements, assessment: &Assessment| {
            let issued = rater.issue(lines.clone(), observed, assessment);
            let lines = issued.iter().map(|issued| issued.rating).collect();
            (Ratings { time: observed.time, lines }, issued)
        };
        let (ratings, mut issued) = issue(&closing.observed, &assessment);
        let ratings = known.cap(ratings);
        let limit = |(issued, &capped): (&mut IssuedRating, _)| {
            let limit = (issued.rating == capped).then_some(issued.limit);
            issued.rating = capped;
            issued.next_mva = issued.next_mva.min(issued.rating.mva);
            limit
        };
        let limits = issued.iter_mut().zip(&ratings.lines).map(limit).collect();

        let rate = |observed: &Measurements| issue(observed, assessment.of(observed.time)).0;
        let revised = closing.revised.iter();
        let revised = revised
            .map(|Revised { was, now }| Revised { was: rate(was), now: rate(now) })
            .collect();
        let contingency_mva = match n_minus_1 {
            true => rater.issue_contingency_mva(
                lines.clone(),
                &closing.observed,
                &assessment,
                &ratings.lines,
            ),
            false => Vec::new(),
        };
        let weather = assessment.screened(&closing.observed).weather.clone();
        Self {
            rated: Rated { ratings, limits, contingency_mva, revised },
            issued,
            assessment,
            weather,
        }
    }

    /// The name of what limits each of a grid's lines, which may be the static floor.
    pub fn limited_by<'a>(&'a self, rater: &'a Rater) -> impl Iterator<Item = &'a str> {
        let lines = self.rated.limited_by(rater).zip(&self.limits).zip(&self.issued);
        lines.map(
            |((name, limit), it)| {
                if limit.is_some() && it.is_floored { "static floor" } else { name }
            },
        )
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
    fn rate_lines(&self, cx: &Context) -> Timed<'s, Arc<Issued>>;
}

impl<'s> RateLines<'s> for Timed<'s, Assessed> {
    fn rate_lines(&self, cx: &Context) -> Timed<'s, Arc<Issued>> {
        self.to_each::<Shard>(cx)
            .stage(Rating, cx, |engine, shard, known, _, (closing, assessment)| {
                let rated = Issued::new(engine, engine.lines(shard.0), known, &closing, assessment);
                Ok(Some((shard, rated)))
            })
            .gather(cx, |all, shard| {
                all.issued.extend(shard.issued);
                let (all, shard) = (&mut all.rated, shard.rated);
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
