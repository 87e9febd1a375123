//! Dynamic line and cable ratings, their forecasts at a stated risk, and the dispatch that uses them.
//!
//! Open a [`Case`], [`Replay`] it, and read the [`Results`]:
//!
//! ```no_run
//! use ampstream::{Case, Policy, Quantile, Replay, Table};
//!
//! let case = Case::open("my-case".as_ref())?;
//! let policies = [Policy::Static, Policy::Quantile(Quantile::Q05)];
//! let results = Replay::new(case).policies(policies).run("my-results")?;
//!
//! for each in &results.summary().policies {
//!     println!("{} costs {:.0} an hour", each.policy, each.total_cost_per_h);
//! }
//! results.read(Table::Ratings, ["line"], ["mva"], |row| {
//!     println!("{} {} {:.0} MVA", row.time, row.texts[0], row.numbers[0]);
//! })?;
//! # Ok::<(), ampstream::Error>(())
//! ```
//!
//! The library prints nothing. Warnings about a case are [`tracing`] events.

mod error;
mod replay;
mod results;

pub use ampstream_case::Case;
pub use ampstream_dispatch::Policy;
pub use ampstream_forecast::Device;
pub use ampstream_grid::{Quantile, Time, TimeRange};
pub use ampstream_results::{Row, Summary, Table, summary};

pub use crate::error::Error;
pub use crate::replay::{Progress, Replay};
pub use crate::results::Results;
