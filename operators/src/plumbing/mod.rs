//! What the operators are made of. Nothing here knows about power grids, beyond how work divides.

mod context;
mod courier;
mod parcel;
mod part;
mod route;
mod states;
mod timed;

pub(crate) use context::{Context, Failure};
pub(crate) use courier::Courier;
pub(crate) use parcel::{Message, Parcel};
pub(crate) use part::{Cable, Part, Shard, Whole};
pub(crate) use route::{Either, Route, RouteParts};
pub use states::Snapshot;
pub(crate) use timed::{Stream, Timed};
