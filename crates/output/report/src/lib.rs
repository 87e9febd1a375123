//! A result folder as an HTML report, as OpenMetrics and as TROLIE proposals.
//!
//! This crate serves ampstream's own commands, and may change in any release.

pub mod openmetrics;
pub mod page;
pub mod trolie;
