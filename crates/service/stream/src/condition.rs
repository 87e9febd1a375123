//! The kinds of alert as a closed list, which programs may match without a wildcard.
#![allow(deprecated)]

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use strum::VariantArray;

use crate::AlertKind;

/// One of the first twelve kinds of alert. Each is the [`AlertKind`] of the same name.
#[deprecated(note = "use `AlertKind`, which has every kind")]
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Serialize,
    Deserialize,
    JsonSchema,
    VariantArray,
)]
#[serde(rename_all = "kebab-case")]
#[allow(missing_docs)]
pub enum Condition {
    SilentStation,
    SilentTopic,
    SilentPartition,
    Fallback,
    EstimatedInjections,
    MissingForecast,
    LoadShed,
    SolveNotOptimal,
    ExceedanceDrift,
    Insecure,
    CableOverLimit,
    UnknownFarmPower,
}

impl Condition {
    /// All of these.
    pub const ALL: [Self; 12] = *Self::VARIANTS.first_chunk().unwrap();

    /// Its name in messages and metrics.
    pub fn name(self) -> String {
        AlertKind::from(self).name().into()
    }
}

impl From<Condition> for AlertKind {
    fn from(condition: Condition) -> Self {
        Self::VARIANTS[condition as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_is_the_kind_of_the_same_name() {
        for condition in Condition::ALL {
            assert_eq!(serde_json::json!(condition), AlertKind::from(condition).name());
        }
    }
}
