//! The ways to curtail a cable's wind farms.

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

/// A rule that caps the export of each interval.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Serialize,
    Deserialize,
    IntoStaticStr,
    VariantArray,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Strategy {
    /// The steady rating at the cable's design ambient.
    Static,
    /// No cap until the conductor has reached its limit, and then what the farms would give
    /// without overplanting. This is the paper's Algorithm 2, which overshoots.
    Dtr1,
    /// The same, when either the conductor or the drop has reached its limit.
    Dtr2,
    /// The highest current that keeps within both limits throughout the next hour. A shorter
    /// view would not do: the drop goes on rising for some minutes after a large current is cut.
    #[default]
    Predictive,
}

impl Strategy {
    /// Every strategy, in the order of results.
    pub const ALL: [Self; Self::VARIANTS.len()] = *Self::VARIANTS.as_array().unwrap();

    /// Its name in settings and results.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

/// What a cap depends on, besides the cable's heat.
#[derive(Clone, Copy)]
pub(crate) struct Situation {
    pub ambient_c: f64,
    /// What the farms would give without overplanting.
    pub base_mw: f64,
    /// The export above which a cap is of no interest.
    pub most_mw: f64,
}
