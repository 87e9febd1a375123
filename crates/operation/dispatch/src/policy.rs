//! The limits that a day-ahead schedule may plan with.

use std::fmt;
use std::str::FromStr;

use ampstream_grid::Quantile;
use serde::{Deserialize, Serialize};
use strum::IntoStaticStr;

/// Which limits the day-ahead schedule plans with. Real time always faces the actual ratings.
///
/// ```
/// use ampstream_dispatch::Policy;
///
/// let policy: Policy = "q05".parse()?;
/// assert!(!policy.is_hindsight());
/// # Ok::<(), ampstream_dispatch::UnknownPolicy>(())
/// ```
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, IntoStaticStr,
)]
#[strum(serialize_all = "kebab-case")]
pub enum Policy {
    /// The static ratings.
    Static,
    /// Ambient-adjusted ratings.
    Ambient,
    /// A quantile of the rating forecast.
    Quantile(Quantile),
    /// Limits and loads that the caller chooses from prices, and hands to
    /// [`Dispatcher::schedule`](crate::Dispatcher::schedule).
    CostOptimal,
    /// The actual ratings, with the forecast load and renewables.
    TrueRating,
    /// The actual ratings, load and renewables.
    Oracle,
}

impl Policy {
    /// Whether it is a benchmark that can be computed only once the day is over.
    pub fn is_hindsight(self) -> bool {
        matches!(self, Self::TrueRating | Self::Oracle)
    }

    fn all() -> impl Iterator<Item = Self> {
        let quantiles = Quantile::all().map(Self::Quantile);
        [Self::Static, Self::Ambient].into_iter().chain(quantiles).chain([
            Self::CostOptimal,
            Self::TrueRating,
            Self::Oracle,
        ])
    }

    fn name(self) -> &'static str {
        match self {
            Self::Quantile(quantile) => quantile.name(),
            other => other.into(),
        }
    }
}

impl fmt::Display for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A name that no policy has.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "`{0}` is no policy: choose from {names}",
    names = Policy::all().map(Policy::name).collect::<Vec<_>>().join(", ")
)]
pub struct UnknownPolicy(String);

impl FromStr for Policy {
    type Err = UnknownPolicy;

    fn from_str(name: &str) -> Result<Self, UnknownPolicy> {
        Self::all().find(|policy| policy.name() == name).ok_or_else(|| UnknownPolicy(name.into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_read_back_and_a_wrong_one_lists_them() {
        let error = "q5".parse::<Policy>().unwrap_err().to_string();
        assert!(error.starts_with("`q5` is no policy: choose from static, ambient, q00_5, q01,"));
        assert!(error.ends_with("q99, cost-optimal, true-rating, oracle"));
        for policy in Policy::all() {
            assert_eq!(policy.to_string().parse(), Ok(policy));
        }
    }
}
