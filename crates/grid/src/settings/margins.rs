//! The risk cap and the options of the cost-optimal policy.

use serde::{Deserialize, Serialize};

use crate::Quantile;

/// The `[margins]` table of `case.toml`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// The highest chance that any line's rating may have of falling below its planned limit.
    /// Default 0.1.
    pub risk_cap: f64,
    /// Whether prices choose each line's quantile. If not, all lines are at the cap. Default true.
    pub hedge_ratings: bool,
    /// Whether past errors move the planned load and renewables. Default true.
    pub hedge_load: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { risk_cap: 0.1, hedge_ratings: true, hedge_load: true }
    }
}

/// A risk cap that is no probability, or that no forecast quantile keeps.
#[derive(Debug, PartialEq, thiserror::Error)]
#[error(
    "`margins.risk_cap` is {0}, but must be a probability from 0.005, the lowest quantile that is \
     forecast, to 1: write 5 % as 0.05"
)]
pub struct SettingsError(f64);

impl Settings {
    /// Checks that the cap can be kept.
    pub fn validate(&self) -> Result<(), SettingsError> {
        let is_kept = self.risk_cap <= 1.0 && Quantile::all().any(|q| q.level() <= self.risk_cap);
        is_kept.then_some(()).ok_or(SettingsError(self.risk_cap))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cap_that_cannot_be_kept_is_refused() {
        let validate = |risk_cap| Settings { risk_cap, ..Settings::default() }.validate();
        assert_eq!([0.005, 0.2, 1.0].map(validate), [Ok(()), Ok(()), Ok(())]);
        for cap in [0.004, 0.0, 5.0, f64::NAN] {
            let error = validate(cap).unwrap_err().to_string();
            assert!(error.starts_with(&format!("`margins.risk_cap` is {cap},")), "{error}");
        }
    }
}
