//! The few generic operators from which the others are built.

use std::collections::BTreeMap;
use std::time::Instant;

use ampstream_grid::Time;
use serde::{Deserialize, Serialize};

use super::{Context, Failure, Message, Part, Timed, Whole};
use crate::Engine;
use crate::state::Listed;

/// A message of one of two streams.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Either<L, R> {
    Left(L),
    Right(R),
}

/// The messages of two streams at one time.
type Pair<L, R> = (Option<L>, Option<R>);

/// Operators on any stream.
pub(crate) trait Route<'s, D: Message> {
    /// Copies each message for every part.
    fn to_each<P: Part>(&self, cx: &Context) -> Timed<'s, (P, D)>;

    /// Merges two streams, and remembers which was which.
    fn or<R: Message>(&self, right: &Timed<'s, R>) -> Timed<'s, Either<D, R>>;

    /// Pairs the messages of two streams that have the same time.
    fn zip<R: Message>(&self, right: &Timed<'s, R>, cx: &Context) -> Timed<'s, (D, R)>;
}

impl<'s, D: Message> Route<'s, D> for Timed<'s, D> {
    fn to_each<P: Part>(&self, cx: &Context) -> Timed<'s, (P, D)> {
        let parts = P::all(&cx.engine);
        self.clone().flat_map(move |message| {
            parts.iter().map(|&part| (part, message.clone())).collect::<Vec<_>>()
        })
    }

    fn or<R: Message>(&self, right: &Timed<'s, R>) -> Timed<'s, Either<D, R>> {
        self.clone().map(Either::Left).concat(right.clone().map(Either::Right))
    }

    fn zip<R: Message>(&self, right: &Timed<'s, R>, cx: &Context) -> Timed<'s, (D, R)> {
        self.to_each::<Whole>(cx)
            .pair(right.to_each(cx), cx)
            .flat_map(|(_, (left, right))| left.zip(right))
    }
}

impl<L, R> Either<L, R> {
    /// The left message, if this is one.
    pub(crate) fn left(self) -> Option<L> {
        match self {
            Self::Left(left) => Some(left),
            Self::Right(_) => None,
        }
    }

    /// The right message, if this is one.
    pub(crate) fn right(self) -> Option<R> {
        match self {
            Self::Left(_) => None,
            Self::Right(right) => Some(right),
        }
    }
}

/// Operators on a stream whose messages are addressed to parts.
pub(crate) trait RouteParts<'s, P: Part, D: Message>: Sized {
    /// Calls `logic` on a part's worker with all of the part's messages of one time, earliest
    /// time first. After a failure, no later time completes.
    fn in_order<O: IntoIterator<Item: Message>>(
        self,
        name: &'static str,
        cx: &Context,
        logic: impl FnMut(&Engine, P, Time, Vec<D>) -> Result<O, Failure> + 'static,
    ) -> Timed<'s, O::Item>;

    /// Steps a state for each part through the part's messages. Snapshots include that state.
    fn stage<S: Listed<Part = P>, O: IntoIterator<Item: Message>>(
        self,
        _: S,
        cx: &Context,
        mut step: impl FnMut(&Engine, P, &mut S::State, Time, D) -> Result<O, Failure> + 'static,
    ) -> Timed<'s, O::Item> {
        let Context { states, stopwatch, .. } = cx.clone();
        self.in_order(S::LABEL, cx, move |engine, part, time, messages| {
            let mut states = states.borrow_mut();
            let state = states.get::<S>(engine, part)?;
            let mut results = Vec::new();
            for message in messages {
                let started = Instant::now();
                results.extend(step(engine, part, state, time, message)?);
                stopwatch(S::LABEL, started.elapsed());
            }
            Ok(results)
        })
    }

    /// Brings together what two streams have for one part at one time.
    fn pair<R: Message>(self, right: Timed<'s, (P, R)>, cx: &Context)
    -> Timed<'s, (P, Pair<D, R>)>;

    /// Joins the parts' messages of each time into one, appending them in the order of the parts.
    fn gather(self, cx: &Context, append: impl Fn(&mut D, D) + 'static) -> Timed<'s, D>;
}

impl<'s, P: Part, D: Message> RouteParts<'s, P, D> for Timed<'s, (P, D)> {
    fn in_order<O: IntoIterator<Item: Message>>(
        self,
        name: &'static str,
        cx: &Context,
        mut logic: impl FnMut(&Engine, P, Time, Vec<D>) -> Result<O, Failure> + 'static,
    ) -> Timed<'s, O::Item> {
        let engine = cx.engine.clone();
        let worker: BTreeMap<P, u64> = P::all(&engine).into_iter().zip(P::FIRST_WORKER..).collect();
        self.by_time(
            name,
            cx,
            move |(part, _)| worker[part],
            move |time, mut messages| {
                let mut results = Vec::new();
                while let Some(part) = messages.iter().map(|&(part, _)| part).min() {
                    let own =
                        messages.extract_if(.., |(to, _)| *to == part).map(|(_, message)| message);
                    results.extend(logic(&engine, part, time, own.collect())?);
                }
                Ok(results)
            },
        )
    }

    fn pair<R: Message>(
        self,
        right: Timed<'s, (P, R)>,
        cx: &Context,
    ) -> Timed<'s, (P, Pair<D, R>)> {
        let left = self.map(|(part, left)| (part, (Some(left), None)));
        let right = right.map(|(part, right)| (part, (None, Some(right))));
        left.concat(right).in_order("pair", cx, |_, part, _, halves| {
            let pair = halves.into_iter().reduce(|a, b| (a.0.or(b.0), a.1.or(b.1)));
            Ok(pair.map(|pair| (part, pair)))
        })
    }

    fn gather(self, cx: &Context, append: impl Fn(&mut D, D) + 'static) -> Timed<'s, D> {
        self.map(|message| (Whole, message)).in_order("gather", cx, move |_, _, _, mut messages| {
            messages.sort_by_key(|&(part, _)| part);
            Ok(messages.into_iter().map(|(_, message)| message).reduce(|mut whole, message| {
                append(&mut whole, message);
                whole
            }))
        })
    }
}
