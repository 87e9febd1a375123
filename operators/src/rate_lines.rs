//! Closed intervals become line ratings, shard by shard.

use std::sync::Arc;

use ampstream_grid::{Closing, Observed, Ratings, Revised};
use ampstream_thermal::LastKnown;
use serde::{Deserialize, Serialize};

use crate::plumbing::{Context, Route, RouteParts, Shard, Timed};

/// The ratings that follow from one closing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rated {
    /// Those of the interval that closed.
    pub ratings: Ratings,
    /// Those of earlier intervals, as corrected readings now give them. They repair the scores,
    /// and change no forecast or decision.
    pub revised: Vec<Revised<Ratings>>,
}

impl Rated {
    /// The ratings of each interval as they now stand.
    pub fn outcomes(&self) -> impl Iterator<Item = &Ratings> {
        self.revised.iter().map(|revised| &revised.now).chain([&self.ratings])
    }
}

pub(crate) trait RateLines<'s> {
    fn rate_lines(&self, cx: &Context) -> Timed<'s, Arc<Rated>>;
}

impl<'s> RateLines<'s> for Timed<'s, Arc<Closing>> {
    fn rate_lines(&self, cx: &Context) -> Timed<'s, Arc<Rated>> {
        self.to_each::<Shard>(cx)
            .stage(
                "rate",
                cx,
                |_, _| LastKnown::default(),
                |engine, shard, known, _, closing| {
                    let rate = |observed: &Observed| Ratings {
                        time: observed.time,
                        lines: engine.rater.rate(engine.lines(shard.0), observed),
                    };
                    let revised = closing
                        .revised
                        .iter()
                        .map(|Revised { was, now }| Revised { was: rate(was), now: rate(now) })
                        .collect();
                    Ok(Some((
                        shard,
                        Rated { ratings: known.cap(rate(&closing.observed)), revised },
                    )))
                },
            )
            .gather(cx, |all, shard| {
                all.ratings.lines.extend(shard.ratings.lines);
                for (all, shard) in all.revised.iter_mut().zip(shard.revised) {
                    all.was.lines.extend(shard.was.lines);
                    all.now.lines.extend(shard.now.lines);
                }
            })
            .map(Arc::new)
    }
}
