//! Keeps `schemas/` equal to the messages. `UPDATE_SCHEMAS=1 cargo test` rewrites it.

use std::collections::BTreeMap;
use std::path::Path;

use ampstream_grid::AnySeries;
use ampstream_grid::description::{Description, Layout, Value};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema, schema_for};
use serde_json::{Map, json};

use crate::fields::{Stamp, Version};
use crate::format::{Format, Role};
use crate::input::Watermark;

#[test]
fn the_published_input_schemas_are_those_of_the_series() {
    for series in AnySeries::ALL {
        let format = Format::of(series);
        assert_published(&file_stem(format.description.message.title), &schema(&format));
    }
    let mut watermark = schema_for!(Watermark);
    watermark.insert("required".into(), json!(["watermark"]));
    assert_published("in.watermark", &watermark);
}

/// `in.cable-sensors` for `CableSensors`.
fn file_stem(title: &str) -> String {
    let mut stem = String::from("in.");
    for (at, letter) in title.char_indices() {
        stem.extend((at > 0 && letter.is_uppercase()).then_some('-'));
        stem.push(letter.to_ascii_lowercase());
    }
    stem
}

fn schema(Format { description, members }: &Format) -> Schema {
    let properties = members.iter().map(|m| (m.name.clone(), member(description, m.role).into()));
    let required = members.iter().filter(|member| member.is_required).map(|member| &member.name);
    json_schema!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": description.message.title,
        "description": description.message.doc,
        "type": "object",
        "properties": properties.collect::<Map<_, _>>(),
        "required": required.collect::<Vec<_>>(),
    })
}

fn member(Description { assets, fields, layout, message, .. }: &Description, role: Role) -> Schema {
    match role {
        Role::Version => Version::json_schema(&mut SchemaGenerator::default()),
        Role::Issued => {
            let rule = "Required on a forecast topic, and not allowed on others.";
            documented::<Option<Stamp>>(&format!("{} {rule}", message.issued.unwrap()))
        }
        Role::Time => documented::<Stamp>(message.time),
        Role::Asset => {
            documented::<String>(&format!("An identifier from the case's {}.", assets[0].table))
        }
        Role::Part => {
            let (table, whole) = (assets[1].table, assets[0].noun);
            documented::<Option<String>>(&format!("One of that {whole}'s {table}, if it is known."))
        }
        Role::Field(at) => match fields[at].value {
            Value::Number => documented::<Option<f64>>(fields[at].doc),
            Value::Flag => documented::<Option<bool>>(fields[at].doc),
        },
        Role::Map(kind) => {
            let mut map = match fields[0].value {
                Value::Number => documented::<BTreeMap<String, Option<f64>>>(fields[0].doc),
                Value::Flag => documented::<BTreeMap<String, bool>>(fields[0].doc),
            };
            if *layout == Layout::ByKind {
                let doc = format!("By {}, {}", assets[kind].key, fields[0].doc);
                map.insert("description".into(), doc.into());
                map.insert("default".into(), json!({}));
            }
            map
        }
    }
}

fn documented<T: JsonSchema>(doc: &str) -> Schema {
    let mut schema = T::json_schema(&mut SchemaGenerator::default());
    schema.insert("description".into(), doc.into());
    schema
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
