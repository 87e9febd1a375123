//! The JSON message of an input series, as it follows from the series' description.

pub(crate) mod dialect;
mod read;
mod scalar;

use std::borrow::Cow;
use std::collections::BTreeMap;

use ampstream_grid::description::{Description, Layout, MOST_FIELDS, MOST_KINDS, Value};
use ampstream_grid::{AnySeries, Time};
use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};

pub(crate) use self::read::Item;
use crate::Message;
use crate::fields::{Stamp, Version};

/// The members of one series' messages, in the order in which they are written.
pub(crate) struct Format {
    pub description: &'static Description,
    pub members: Vec<Member>,
}

/// A name in a message.
pub(crate) struct Member {
    pub name: String,
    pub role: Role,
    pub is_required: bool,
}

/// What a member holds.
#[derive(Clone, Copy)]
pub(crate) enum Role {
    Version,
    Issued,
    Time,
    /// The identifier of the one asset that the message is about.
    Asset,
    /// That of a part of it, to which the readings then belong.
    Part,
    /// That asset's reading of the field with this number.
    Field(usize),
    /// The only field, by asset of the kind with this number.
    Map(usize),
}

/// What a message says, before it is checked against the grid.
#[derive(Default)]
pub(crate) struct Content<'a> {
    pub issued: Option<Time>,
    pub time: Time,
    pub asset: Id<'a>,
    pub part: Option<Id<'a>>,
    /// By field, the readings of `asset`.
    pub fields: [Option<f64>; MOST_FIELDS],
    /// By kind of asset. A `None` is a gap.
    pub maps: [Vec<(Id<'a>, Option<f64>)>; MOST_KINDS],
}

/// An asset's identifier, which is borrowed from the message unless it holds an escape.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Id<'a>(#[serde(borrow)] pub Cow<'a, str>);

impl Format {
    pub fn of(series: AnySeries) -> Self {
        let description = series.description();
        let Description { assets, fields, .. } = description;
        let required = |name: &str, role| Member { name: name.into(), role, is_required: true };
        let optional = |name: &str, role| Member { is_required: false, ..required(name, role) };

        let mut members = vec![optional("version", Role::Version)];
        members.extend(description.message.issued.map(|_| optional("issued", Role::Issued)));
        members.push(required("time", Role::Time));
        match description.layout {
            Layout::Long => {
                members.push(required(assets[0].key, Role::Asset));
                members.extend(assets.get(1).map(|kind| optional(kind.key, Role::Part)));
                let fields = fields.iter().enumerate();
                members.extend(fields.map(|(at, field)| optional(field.name, Role::Field(at))));
            }
            Layout::Wide { map } => members.push(required(map, Role::Map(0))),
            Layout::ByKind => members.extend(assets.iter().enumerate().map(|(at, kind)| {
                optional(&format!("{}_{}", kind.key, fields[0].name), Role::Map(at))
            })),
        }
        Self { description, members }
    }

    pub fn write(&self, key: &str, content: &Content) -> Message {
        Message::new(key.into(), &Written(self, content))
    }

    fn value(&self, field: usize) -> Value {
        self.description.fields[field].value
    }
}

/// A content as its format writes it.
struct Written<'a>(&'a Format, &'a Content<'a>);

impl Serialize for Written<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(format, content) = self;
        let json = |field, reading: Option<f64>| -> serde_json::Value {
            match format.value(field) {
                Value::Number => reading.into(),
                Value::Flag => reading.map(|flag| flag != 0.0).into(),
            }
        };
        let mut message = serializer.serialize_map(None)?;
        for Member { name, role, .. } in &format.members {
            match *role {
                Role::Version => message.serialize_entry(name, &Version),
                Role::Issued if content.issued.is_none() => Ok(()),
                Role::Issued => message.serialize_entry(name, &content.issued.map(Stamp)),
                Role::Time => message.serialize_entry(name, &Stamp(content.time)),
                Role::Asset => message.serialize_entry(name, &content.asset),
                Role::Part if content.part.is_none() => Ok(()),
                Role::Part => message.serialize_entry(name, &content.part),
                Role::Field(at) => message.serialize_entry(name, &json(at, content.fields[at])),
                Role::Map(kind) => {
                    let readings = content.maps[kind].iter().map(|(id, at)| (id, json(0, *at)));
                    message.serialize_entry(name, &readings.collect::<BTreeMap<_, _>>())
                }
            }?;
        }
        message.end()
    }
}
