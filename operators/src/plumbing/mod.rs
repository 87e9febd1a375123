//! What the operators are made of. Nothing here knows about power grids, beyond how work divides.

mod context;
mod parcel;
mod part;
mod route;
mod timed;
mod transfer;

pub(crate) use context::{Context, Failure};
pub(crate) use parcel::{Message, Parcel};
pub(crate) use part::{Cable, Farms, Part, Shard, Whole};
pub(crate) use route::{Either, Route, RouteParts};
pub(crate) use timed::{Stream, Timed};
pub(crate) use transfer::StateTransfer;
