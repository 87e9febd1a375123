//! Open-Meteo's JSON: an object for one location, or an array of them.

use ampstream_case::quoted;
use ampstream_grid::Position;
use serde_json::{Map, Value};

use super::{Column, Location, Section};

pub(super) fn parse(text: &str) -> Result<Vec<Location>, String> {
    match serde_json::from_str(text).map_err(|error| format!("is not valid JSON: {error}"))? {
        Value::Array(locations) => locations.iter().map(location).collect(),
        single => Ok(vec![location(&single)?]),
    }
}

fn location(object: &Value) -> Result<Location, String> {
    if let Some(reason) = object["reason"].as_str() {
        return Err(format!("holds no weather, but Open-Meteo's refusal: {}", quoted(reason)));
    }
    let number = |key: &str| {
        object[key].as_f64().ok_or_else(|| format!("is not from Open-Meteo: it has no `{key}`"))
    };
    let section = |name: &str| {
        Some(section(object[name].as_object()?, &object[format!("{name}_units").as_str()]))
    };
    Ok(Location {
        position: Position { lat_deg: number("latitude")?, lon_deg: number("longitude")? },
        utc_offset_s: number("utc_offset_seconds")? as i32,
        sections: ["minutely_15", "hourly", "daily"].into_iter().filter_map(section).collect(),
    })
}

fn section(series: &Map<String, Value>, units: &Value) -> Section {
    let mut section = Section::default();
    for (name, values) in series {
        let values = values.as_array().into_iter().flatten();
        if name == "time" {
            section.times = values.map(written).collect();
        } else {
            section.columns.push(Column {
                name: name.clone(),
                unit: units[name].as_str().unwrap_or_default().to_owned(),
                values: values.map(|value| (!value.is_null()).then(|| written(value))).collect(),
            });
        }
    }
    section
}

fn written(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}
