//! Heat, export and risk by cable.

use ampstream_offshore::Exports;
use ampstream_operators::Engine;
use ampstream_results::gauges;

use super::Gauges;

pub(super) fn observe(to: &Gauges, Engine { grid, connections, .. }: &Engine, exports: &Exports) {
    for operation in &exports.operations {
        let cable = &grid.cables[operation.cable];
        to.set(gauges::CABLE_STATIC_RATING, &[&cable.id], connections[operation.cable].static_mw());
        to.set(gauges::CABLE_LIMIT, &[&cable.id], cable.max_conductor_c);
        for outcome in &operation.outcomes {
            let labels = &[&cable.id, outcome.strategy.name()];
            to.set(gauges::CABLE_CONDUCTOR, labels, outcome.conductor_c);
            to.set(gauges::CABLE_DROP, labels, outcome.drop_k);
            to.set(gauges::CABLE_CURRENT, labels, outcome.amps);
            to.set(gauges::CABLE_EXPORT, labels, outcome.export_mw);
            to.set(gauges::CABLE_CURTAILED, labels, outcome.curtailed_mw);
            to.set(gauges::CABLE_FIELD, labels, outcome.field_kv_per_mm);
        }
    }
    for outlook in &exports.outlooks {
        for horizon in &outlook.horizons {
            let labels = &[&*grid.cables[outlook.cable].id, &horizon.hours.to_string()];
            to.set(gauges::CABLE_OVERLOAD, labels, horizon.overload_probability);
            to.set(gauges::CABLE_RATING, labels, horizon.rating_mw);
        }
    }
}
