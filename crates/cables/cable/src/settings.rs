//! The `[cables]` table of `case.toml`.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::{Economics, Ladder, Strategy};

/// How cables are modelled and run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// The thermal model. Default: `long`.
    pub ladder: Ladder,
    /// The strategy that the real cable follows. Default: `predictive`.
    pub strategy: Strategy,
    /// What the cable did before the first interval. Default: `loaded`.
    pub start: Start,
    /// How far below both limits `predictive` and the dynamic ratings stay. Default: 0.3.
    pub margin_k: f64,
    /// The chance that an hour's cap turns out below its planned export limit. Default: 0.05.
    pub plan_risk: f64,
    /// How long a reading of ambient holds, if it is below the cable's own. Default: 168.
    pub ambient_hold_h: f64,
    /// How the logarithm of the insulation's conductivity grows with temperature, `a` in eq. 14.
    /// Default: 0.084, an assumption.
    pub conductivity_per_k: f64,
    /// How it grows with the field, `b` in eq. 14. Default: 0.0645, an assumption.
    pub conductivity_mm_per_kv: f64,
    /// The activation energy of ageing over Boltzmann's constant. Default: 12430, an assumption.
    pub activation_k: f64,
    /// How field and temperature age the insulation together, `b` in eq. 11. Default: 0, an assumption.
    pub synergy_k: f64,
    /// The `[cables.economics]` section.
    pub economics: Economics,
}

/// What a cable did before a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Start {
    /// It always carried its steady rating. This is safe for a cable whose past is unknown.
    #[default]
    Loaded,
    /// It carried nothing.
    Cold,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            ladder: Ladder::default(),
            strategy: Strategy::default(),
            start: Start::default(),
            margin_k: 0.3,
            plan_risk: 0.05,
            ambient_hold_h: 168.0,
            conductivity_per_k: 0.084,
            conductivity_mm_per_kv: 0.0645,
            activation_k: 12_430.0,
            synergy_k: 0.0,
            economics: Economics::default(),
        }
    }
}

/// A setting that is outside its range.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("cables.{name} is {value}, but must be from {} to {}", .range.start(), .range.end())]
pub struct SettingsError {
    name: &'static str,
    value: f64,
    range: RangeInclusive<f64>,
}

impl Settings {
    /// Checks that every number is in its range.
    pub fn validate(&self) -> Result<(), SettingsError> {
        let money = &self.economics;
        let numbers = [
            ("margin_k", self.margin_k, 0.0..=10.0),
            ("plan_risk", self.plan_risk, 0.01..=0.5),
            ("ambient_hold_h", self.ambient_hold_h, 0.0..=8784.0),
            ("conductivity_per_k", self.conductivity_per_k, 0.0..=0.3),
            ("conductivity_mm_per_kv", self.conductivity_mm_per_kv, 0.001..=0.5),
            ("activation_k", self.activation_k, 1000.0..=30_000.0),
            ("synergy_k", self.synergy_k, 0.0..=10_000.0),
            ("economics.years", money.years.into(), 1.0..=100.0),
            ("economics.discount_rate", money.discount_rate, 0.0..=0.5),
            ("economics.price_per_mwh", money.price_per_mwh, 0.0..=1e9),
            ("economics.farm_cost_per_mw", money.farm_cost_per_mw, 0.0..=1e12),
            ("economics.cable_cost_per_km", money.cable_cost_per_km, 0.0..=1e12),
            ("economics.maintenance_share", money.maintenance_share, 0.0..=1.0),
            ("economics.outage_days", money.outage_days, 0.0..=3650.0),
            ("economics.life_years", money.life_years, 1.0..=1000.0),
            ("economics.weibull_shape", money.weibull_shape, 0.5..=20.0),
        ];
        match numbers.into_iter().find(|(_, value, range)| !range.contains(value)) {
            Some((name, value, range)) => Err(SettingsError { name, value, range }),
            None => Ok(()),
        }
    }
}
