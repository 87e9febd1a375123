//! Heat, export and risk by cable.

use ampstream_cable::{Horizon, Outcome};
use ampstream_offshore::Exports;
use ampstream_operators::Engine;
use prometheus::{GaugeVec, Result};

use super::{Define, set};

/// A gauge's name, its help, and where its value comes from.
type Gauge<T> = (&'static str, &'static str, fn(&T) -> f64);

const BY_STRATEGY: [Gauge<Outcome>; 6] = [
    ("cable_conductor_celsius", "The conductor's temperature.", |o| o.conductor_c),
    ("cable_insulation_drop_kelvin", "The temperature drop across the insulation.", |o| o.drop_k),
    ("cable_current_amperes", "The current in each pole.", |o| o.amps),
    ("cable_export_mw", "The power that entered the cable.", |o| o.export_mw),
    ("cable_curtailed_mw", "The power that was on offer and did not.", |o| o.curtailed_mw),
    ("cable_field_kv_per_mm", "The strongest field in the insulation.", |o| o.field_kv_per_mm),
];

const BY_HORIZON: [Gauge<Horizon>; 2] = [
    (
        "cable_overload_probability",
        "The chance of passing a limit within so many hours, if nothing is curtailed.",
        |horizon| horizon.overload_probability,
    ),
    ("cable_rating_mw", "The highest constant power that is safe for so many hours.", |horizon| {
        horizon.rating_mw
    }),
];

pub(super) struct CableMetrics {
    by_strategy: Vec<GaugeVec>,
    by_horizon: Vec<GaugeVec>,
    static_rating: GaugeVec,
    limit: GaugeVec,
}

impl CableMetrics {
    pub fn new(define: &Define<'_>) -> Result<Self> {
        let by_strategy =
            BY_STRATEGY.map(|(name, help, _)| define.gauge(name, &["cable", "strategy"], help));
        let by_horizon =
            BY_HORIZON.map(|(name, help, _)| define.gauge(name, &["cable", "hours"], help));
        Ok(Self {
            by_strategy: by_strategy.into_iter().collect::<Result<_>>()?,
            by_horizon: by_horizon.into_iter().collect::<Result<_>>()?,
            static_rating: define.gauge(
                "cable_static_rating_mw",
                &["cable"],
                "The power at the steady rating.",
            )?,
            limit: define.gauge(
                "cable_conductor_limit_celsius",
                &["cable"],
                "The hottest that the conductor may run.",
            )?,
        })
    }

    pub fn observe(&self, Engine { grid, connections, .. }: &Engine, exports: &Exports) {
        for operation in &exports.operations {
            let cable = &grid.cables[operation.cable];
            set(&self.static_rating, &[&cable.id], Some(connections[operation.cable].static_mw()));
            set(&self.limit, &[&cable.id], Some(cable.max_conductor_c));
            for outcome in &operation.outcomes {
                for (gauge, (.., value)) in self.by_strategy.iter().zip(BY_STRATEGY) {
                    set(gauge, &[&cable.id, outcome.strategy.name()], Some(value(outcome)));
                }
            }
        }
        for outlook in &exports.outlooks {
            for horizon in &outlook.horizons {
                let labels = [&*grid.cables[outlook.cable].id, &horizon.hours.to_string()];
                for (gauge, (.., value)) in self.by_horizon.iter().zip(BY_HORIZON) {
                    set(gauge, &labels, Some(value(horizon)));
                }
            }
        }
    }
}
