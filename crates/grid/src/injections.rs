//! Load and renewable output, without gaps.

use serde::{Deserialize, Serialize};
use strum::IntoStaticStr;

use crate::{CarryOver, GridChange, Outages, Time};

/// What the load or renewable output of an interval rests on, best first.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, IntoStaticStr,
)]
#[strum(serialize_all = "kebab-case")]
pub enum Basis {
    /// Observations.
    Observed,
    /// A forecast that came with the case.
    Forecast,
    /// The series' own past, for want of a forecast.
    Persistence,
    /// Nothing: the series has no past yet, and counts as zero.
    Unknown,
}

impl Basis {
    /// Its name in results.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

/// The demand to be met in an interval or a planned hour, and the renewable output on offer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Injections {
    /// The start of the interval or hour.
    pub time: Time,
    /// By bus. A negative load is generation that cannot be dispatched.
    pub load_mw: Vec<f64>,
    /// By generator, and zero for controllable ones.
    pub available_mw: Vec<f64>,
    /// The weakest basis of any bus's load.
    pub load_basis: Basis,
    /// The weakest basis of any plant's available output.
    pub renewables_basis: Basis,
    /// What is out of service.
    pub outages: Outages,
}

impl CarryOver for Injections {
    fn carry_over(&mut self, change: &GridChange) {
        change.buses.carry(&mut self.load_mw);
        change.generators.carry(&mut self.available_mw);
        self.outages.carry_over(change);
    }
}
