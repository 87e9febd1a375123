//! The setting `rating.risk`.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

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
