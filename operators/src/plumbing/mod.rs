//! What the operators are made of. Nothing here knows about power grids, beyond how work divides.

mod context;
mod courier;
mod part;
mod route;
mod states;

use timely::dataflow::StreamVec;

pub(crate) use context::{Context, Failure};
pub(crate) use courier::Courier;
pub(crate) use part::{Part, Shard, Whole};
pub(crate) use route::{Either, Route, RouteParts};
pub use states::Snapshot;

/// A stream whose timestamp is event time, in seconds since 1970.
pub(crate) type Timed<'s, D> = StreamVec<'s, i64, D>;

/// What can travel between workers.
pub(crate) trait Message: timely::ExchangeData + Clone {}

impl<T: timely::ExchangeData + Clone> Message for T {}
