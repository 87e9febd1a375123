//! The settings of the margin.

use std::collections::BTreeSet;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::SettingsError;

/// What a case says of its ratings' risk, in `[rating]` and in its `stations`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct RiskSettings {
    /// How often an issued rating may lie above the conductor's true one. Default: 0.01.
    pub risk: Risk,
    /// Whether a rating from the weather is raised to the static one. Default: false.
    pub floor_at_static: bool,
    /// The identifiers of the stations that are points of a weather model, and measure nothing.
    pub weather_model_stations: BTreeSet<String>,
}

impl Default for RiskSettings {
    fn default() -> Self {
        let weather_model_stations = BTreeSet::new();
        Self { risk: Risk::Share(0.01), floor_at_static: false, weather_model_stations }
    }
}

impl RiskSettings {
    /// Checks that the risk is one that can be measured.
    pub fn validate(&self) -> Result<(), SettingsError> {
        let range = 0.001..=0.5;
        match self.risk.share().filter(|share| !range.contains(share)) {
            Some(value) => Err(SettingsError::OutOfRange { name: "risk", value, range }),
            None => Ok(()),
        }
    }
}

/// How often an issued rating may lie above the conductor's true one.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Risk {
    /// In this share of the intervals.
    Share(f64),
    /// The best estimate is issued, which is too high about half of the time. It is written `"none"`.
    Unstated,
}

impl Risk {
    /// The share, if one is stated.
    pub fn share(self) -> Option<f64> {
        match self {
            Self::Share(share) => Some(share),
            Self::Unstated => None,
        }
    }
}

impl Serialize for Risk {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Share(share) => serializer.serialize_f64(share),
            Self::Unstated => serializer.serialize_str("none"),
        }
    }
}

impl<'de> Deserialize<'de> for Risk {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged)]
        enum Written {
            Number(f64),
            Word(String),
        }
        match Written::deserialize(deserializer) {
            Ok(Written::Number(share)) => Ok(Self::Share(share)),
            Ok(Written::Word(word)) if word == "none" => Ok(Self::Unstated),
            _ => Err(de::Error::custom("rating.risk must be a share such as 0.01, or \"none\"")),
        }
    }
}
