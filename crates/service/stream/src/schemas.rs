//! Keeps `schemas/` equal to the message types. `UPDATE_SCHEMAS=1 cargo test` rewrites it.

use std::path::Path;

use schemars::schema_for;

use crate::{cables, dispatch, input, issued, margins, output};

#[test]
fn the_published_schemas_are_those_of_the_types() {
    let schemas = [
        ("in.weather", schema_for!(input::Weather)),
        ("in.ratings", schema_for!(input::Ratings)),
        ("in.power", schema_for!(input::Power)),
        ("in.cable-sensors", schema_for!(input::CableSensors)),
        ("in.outages", schema_for!(input::Outages)),
        ("in.watermark", schema_for!(input::Watermark)),
        ("out.ratings", schema_for!(output::Ratings<'_>)),
        ("out.forecasts", schema_for!(output::Forecast<'_>)),
        ("out.rating-series", schema_for!(issued::Series<'_>)),
        ("out.emergency-ratings", schema_for!(issued::Emergencies<'_>)),
        ("out.schedules", schema_for!(dispatch::Schedule<'_>)),
        ("out.redispatch", schema_for!(dispatch::Redispatch<'_>)),
        ("out.margins", schema_for!(margins::Margins<'_>)),
        ("out.cable-states", schema_for!(cables::CableState<'_>)),
        ("out.cable-forecasts", schema_for!(cables::CableForecast<'_>)),
        ("out.alerts", schema_for!(output::Alert)),
        ("out.revisions", schema_for!(output::Revision<'_>)),
        ("out.dead-letters", schema_for!(output::DeadLetter)),
    ];
    for (name, schema) in schemas {
        let path =
            Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../../schemas/{name}.json"));
        let json = serde_json::to_string_pretty(&schema).unwrap() + "\n";
        if std::env::var_os("UPDATE_SCHEMAS").is_some() {
            std::fs::write(&path, &json).unwrap();
        }
        assert_eq!(std::fs::read_to_string(&path).unwrap(), json, "{name} is out of date");
    }
}
