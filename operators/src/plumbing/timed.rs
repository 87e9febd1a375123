//! A typed wrapper of a type-erased timely stream, and the few timely operators under all others.

use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::sync::{Arc, OnceLock};

use ampstream_grid::Time;
use timely::dataflow::StreamVec;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::vec::Map;
use timely::dataflow::operators::{Concat, Operator};

use super::{Context, Failure, Message, Parcel};

/// A timely stream whose timestamp is event time, in seconds since 1970.
pub(crate) type Stream<'s, D> = StreamVec<'s, i64, D>;

/// A stream of messages in event time.
#[derive(Clone)]
pub(crate) struct Timed<'s, D> {
    pub parcels: Stream<'s, Parcel>,
    message: PhantomData<D>,
}

impl<'s, D: Message> Timed<'s, D> {
    pub fn from_stream(stream: Stream<'s, D>) -> Self {
        Self::of(stream.map(Parcel::new))
    }

    pub fn into_stream(self) -> Stream<'s, D> {
        self.parcels.map(Parcel::open)
    }

    pub fn map<O: Message>(self, mut logic: impl FnMut(D) -> O + 'static) -> Timed<'s, O> {
        self.flat_map(move |message| [logic(message)])
    }

    pub fn flat_map<O: IntoIterator<Item: Message>>(
        self,
        mut logic: impl FnMut(D) -> O + 'static,
    ) -> Timed<'s, O::Item> {
        let logic: Box<dyn FnMut(Parcel) -> Vec<Parcel>> =
            Box::new(move |parcel| wrap(logic(parcel.open())));
        Timed::of(self.parcels.flat_map(logic))
    }

    pub fn concat(self, other: Self) -> Self {
        Self::of(self.parcels.concat(other.parcels))
    }

    /// Sends each message to a `worker`, and there calls `logic` with all messages of one time,
    /// earliest time first. After a failure, no later time completes.
    pub(super) fn by_time<O: Message>(
        self,
        name: &'static str,
        cx: &Context,
        worker: impl Fn(&D) -> u64 + 'static,
        mut logic: impl FnMut(Time, Vec<D>) -> Result<Vec<O>, Failure> + 'static,
    ) -> Timed<'s, O> {
        let worker = Box::new(move |parcel: &Parcel| parcel.peek(&worker));
        let logic = Box::new(move |time, parcels: Vec<Parcel>| {
            logic(time, parcels.into_iter().map(Parcel::open).collect()).map(wrap)
        });
        Timed::of(by_time(self.parcels, name, cx.failure.clone(), worker, logic))
    }

    fn of(parcels: Stream<'s, Parcel>) -> Self {
        Self { parcels, message: PhantomData }
    }
}

fn wrap(messages: impl IntoIterator<Item: Message>) -> Vec<Parcel> {
    messages.into_iter().map(Parcel::new).collect()
}

type Logic = dyn FnMut(Time, Vec<Parcel>) -> Result<Vec<Parcel>, Failure>;

fn by_time<'s>(
    parcels: Stream<'s, Parcel>,
    name: &'static str,
    failure: Arc<OnceLock<String>>,
    worker: Box<dyn Fn(&Parcel) -> u64>,
    mut logic: Box<Logic>,
) -> Stream<'s, Parcel> {
    parcels.unary_frontier(Exchange::new(worker), name, move |_, _| {
        let mut waiting = BTreeMap::new();
        move |(input, frontier), output| {
            input.for_each(|capability, parcels| {
                let Some(capability) = capability.retain_least(0) else { return };
                waiting
                    .entry(*capability.time())
                    .or_insert((capability, Vec::new()))
                    .1
                    .append(parcels);
            });
            while failure.get().is_none()
                && let Some(mut due) =
                    waiting.first_entry().filter(|due| !frontier.less_equal(due.key()))
            {
                let time = Time::from_unix_s(*due.key());
                match logic(time, std::mem::take(&mut due.get_mut().1)) {
                    Ok(mut results) => output.session(&due.remove().0).give_container(&mut results),
                    Err(error) => {
                        _ = failure.set(format!("stage `{name}` failed at {time}: {error}"))
                    }
                }
            }
        }
    })
}
