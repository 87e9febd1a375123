//! Which quantile of its rating forecast a line between two price zones should offer a day ahead.
//!
//! This is the study of Dupin, Michiorri and Kariniotakis, "Dynamic line rating day-ahead forecasts:
//! cost benefit based selection of the optimal quantile". [`Stakes`] holds its two equations, and a
//! [`Study`] compares its rules by their benefit. `docs/dispatch.md` describes both.

mod price_table;
mod prices;
mod rule;
mod stakes;
mod study;

pub use crate::price_table::read_prices;
pub use crate::prices::{PriceSeries, Zone};
pub use crate::rule::Rule;
pub use crate::stakes::Stakes;
pub use crate::study::{Comparison, Counts, Interval, Outcome, Study};
