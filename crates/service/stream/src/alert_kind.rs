//! What an alert can be about.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

/// A kind of alert.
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
    IntoStaticStr,
    VariantArray,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
#[schemars(rename = "Condition")]
#[non_exhaustive]
pub enum AlertKind {
    /// A station has reported nothing for an hour.
    SilentStation,
    /// A topic that had observations has had none for an hour.
    SilentTopic,
    /// A partition that had observations has had none for an hour.
    SilentPartition,
    /// Some lines are rated by a fallback.
    Fallback,
    /// Load or renewables are dispatched on estimates, for want of readings.
    EstimatedInjections,
    /// The day was planned from the past, for want of a load or renewables forecast.
    MissingForecast,
    /// A policy sheds load.
    LoadShed,
    /// A policy's solve failed, or had to trip output.
    SolveNotOptimal,
    /// A low quantile is exceeded far more, or far less, often than it says.
    ExceedanceDrift,
    /// With N-1 security, a policy leaves a line that the loss of another would overload.
    Insecure,
    /// A cable is over one of its limits.
    CableOverLimit,
    /// The power of a cable's farms is unknown, and taken to be full.
    UnknownFarmPower,
    /// The run has resumed with another case, model or policy, or without some of its state.
    CaseChanged,
    /// A reading of a station, a line or a cable is not believed.
    SuspectReading,
    /// At left-out stations, ratings are too high far more often than the stated risk.
    ThermalRisk,
    /// A conductor is measured above its limit.
    ConductorOverLimit,
    /// A conductor is measured well above the temperature that the weather's rating implies.
    ConductorHotterThanRated,
    /// The broker deleted input before it was read.
    InputLost,
    /// An input topic has been deleted, recreated or cut short.
    TopicReplaced,
    /// An output topic would not take a message, even in parts.
    OutputRefused,
}

impl AlertKind {
    /// Every kind.
    pub fn all() -> impl Iterator<Item = Self> {
        Self::VARIANTS.iter().copied()
    }

    /// Its name in messages and metrics.
    pub fn name(self) -> &'static str {
        self.into()
    }
}
