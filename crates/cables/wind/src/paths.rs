//! A forecast, as equally likely paths.

use crate::HORIZON_HOURS;

/// Equally likely futures of one farm.
#[derive(Clone, Debug, PartialEq)]
pub struct Paths {
    /// Hourly mean power as a share of what is installed, by path and hour.
    pub shares: Vec<[f32; HORIZON_HOURS]>,
}
