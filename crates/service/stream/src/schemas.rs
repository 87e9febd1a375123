//! Keeps `schemas/` equal to the message types. `UPDATE_SCHEMAS=1 cargo test` rewrites it.

use std::path::Path;

use schemars::{Schema, schema_for};

use crate::input;

#[test]
fn the_published_input_schemas_are_those_of_the_types() {
    let schemas = [
        ("in.weather", schema_for!(input::Weather)),
        ("in.ratings", schema_for!(input::Ratings)),
        ("in.power", schema_for!(input::Power)),
        ("in.cable-sensors", schema_for!(input::CableSensors)),
        ("in.outages", schema_for!(input::Outages)),
        ("in.watermark", schema_for!(input::Watermark)),
    ];
    for (name, schema) in schemas {
        assert_published(name, &schema);
    }
}

/// Compares a schema with its file.
pub(crate) fn assert_published(name: &str, schema: &Schema) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../../schemas/{name}.json"));
    let json = serde_json::to_string_pretty(schema).unwrap() + "\n";
    if std::env::var_os("UPDATE_SCHEMAS").is_some() {
        std::fs::write(&path, &json).unwrap();
    }
    assert_eq!(std::fs::read_to_string(&path).unwrap(), json, "{name} is out of date");
}
