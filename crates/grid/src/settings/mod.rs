//! The sections of `case.toml` whose stages need a solver, which reading a case must not.
//!
//! Programs name these types through the crates of the stages.

pub mod dispatch;
pub mod margins;
