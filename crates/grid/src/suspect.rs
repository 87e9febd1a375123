//! Readings that are in range and yet not believed.

use serde::{Deserialize, Serialize};
use strum::IntoStaticStr;

use crate::AnySeries;

/// Why a reading is not believed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum SensorFault {
    /// It has not changed for longer than such readings do.
    Stuck,
    /// It has leapt from its own past or from its neighbours, as a code or a failed probe does.
    Spike,
    /// It stays higher against its neighbours than it used to be, as after a change of unit.
    Drift,
    /// The conductor cannot have it, in this weather or in any.
    Impossible,
    /// It shows less heat than the cable's power, its other sensors or its model do.
    Inconsistent,
}

impl SensorFault {
    /// Its name in results.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

/// A reading that is not believed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Suspect {
    /// The series that it belongs to.
    pub series: AnySeries,
    /// Its channel in that series.
    pub channel: u32,
    /// What was read.
    pub value: f64,
    /// What is wrong with it.
    pub fault: SensorFault,
}

impl Suspect {
    /// The reading of one of an asset's [quantities](AnySeries::quantities).
    ///
    /// # Panics
    ///
    /// If the series has no such quantity.
    pub fn new(
        series: AnySeries,
        asset: usize,
        quantity: &str,
        value: f64,
        fault: SensorFault,
    ) -> Self {
        let field = series.quantities().iter().position(|&name| name == quantity);
        let channel = series.channel(asset, field.expect("the series has this quantity"));
        Self { series, channel, value, fault }
    }
}
