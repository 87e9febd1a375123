//! The JSON message of an input series, as it follows from the series' description.

use std::collections::BTreeMap;
use std::{fmt, mem};

use ampstream_grid::description::{Description, Layout, MOST_FIELDS, MOST_KINDS, Value};
use ampstream_grid::{Series, Time};
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Message;
use crate::fields::{Stamp, Version};

/// The fields, and `version`, `issued`, `time` and the asset.
const MOST_MEMBERS: usize = MOST_FIELDS + 4;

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
    /// That asset's reading of the field with this number.
    Field(usize),
    /// The only field, by asset of the kind with this number.
    Map(usize),
}

/// What a message says, before it is checked against the grid.
#[derive(Default)]
pub(crate) struct Content {
    pub issued: Option<Time>,
    pub time: Time,
    pub asset: String,
    /// By field, the readings of `asset`.
    pub fields: [Option<f64>; MOST_FIELDS],
    /// By kind of asset. A `None` is a gap.
    pub maps: [BTreeMap<String, Option<f64>>; MOST_KINDS],
}

impl Format {
    pub fn of(series: Series) -> Self {
        let description = series.description();
        let Description { assets, fields, .. } = description;
        let required = |name: &str, role| Member { name: name.into(), role, is_required: true };
        let optional = |name: &str, role| Member { is_required: false, ..required(name, role) };

        let mut members = vec![required("version", Role::Version)];
        members.extend(description.message.issued.map(|_| optional("issued", Role::Issued)));
        members.push(required("time", Role::Time));
        match description.layout {
            Layout::Long => {
                members.push(required(assets[0].key, Role::Asset));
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

    pub fn read(&self, json: &[u8]) -> serde_json::Result<Content> {
        let mut reader = serde_json::Deserializer::from_slice(json);
        let content = reader.deserialize_struct(self.description.message.title, &[], self)?;
        reader.end().map(|()| content)
    }

    pub fn write(&self, key: &str, content: &Content) -> Message {
        Message::new(key.into(), &Written(self, content))
    }

    fn value(&self, field: usize) -> Value {
        self.description.fields[field].value
    }
}

/// Reads a message with the errors that serde gives for a struct with these members.
impl<'de> Visitor<'de> for &Format {
    type Value = Content;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "struct {}", self.description.message.title)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Content, A::Error> {
        let (mut content, mut seen) = (Content::default(), [false; MOST_MEMBERS]);
        while let Some(at) = map.next_key_seed(MemberName(&self.members))? {
            let Member { ref name, role, .. } = self.members[at];
            if mem::replace(&mut seen[at], true) {
                return Err(de::Error::custom(format_args!("duplicate field `{name}`")));
            }
            map.next_value_seed(MemberValue { format: self, role, content: &mut content })?;
        }
        match self.members.iter().zip(seen).find(|(member, seen)| member.is_required && !seen) {
            Some((member, _)) => {
                Err(de::Error::custom(format_args!("missing field `{}`", member.name)))
            }
            None => Ok(content),
        }
    }

    /// Like such a struct, a message may also be an array of its members' values.
    fn visit_seq<A: SeqAccess<'de>>(self, mut values: A) -> Result<Content, A::Error> {
        let mut content = Content::default();
        for (at, &Member { role, is_required, .. }) in self.members.iter().enumerate() {
            let value = MemberValue { format: self, role, content: &mut content };
            let is_needed = is_required || matches!(role, Role::Field(_));
            if values.next_element_seed(value)?.is_none() && is_needed {
                let (title, count) = (self.description.message.title, self.members.len());
                let expected = format!("struct {title} with {count} elements");
                return Err(de::Error::invalid_length(at, &expected.as_str()));
            }
        }
        Ok(content)
    }
}

/// Reads a name as its place among the members.
struct MemberName<'a>(&'a [Member]);

impl<'de> DeserializeSeed<'de> for MemberName<'_> {
    type Value = usize;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<usize, D::Error> {
        deserializer.deserialize_identifier(self)
    }
}

impl Visitor<'_> for MemberName<'_> {
    type Value = usize;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("field identifier")
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<usize, E> {
        self.0.iter().position(|member| member.name == name).ok_or_else(|| {
            let known: Vec<_> = self.0.iter().map(|member| member.name.as_str()).collect();
            let known = known.join("`, `");
            E::custom(format_args!("unknown field `{name}`, expected one of `{known}`"))
        })
    }
}

/// Reads a member's value into its place in the content.
struct MemberValue<'a> {
    format: &'a Format,
    role: Role,
    content: &'a mut Content,
}

impl<'de> DeserializeSeed<'de> for MemberValue<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        let Self { format, role, content } = self;
        match role {
            Role::Version => Version::deserialize(json).map(drop)?,
            Role::Issued => content.issued = Option::deserialize(json)?.map(|Stamp(time)| time),
            Role::Time => content.time = Stamp::deserialize(json)?.0,
            Role::Asset => content.asset = String::deserialize(json)?,
            Role::Field(field) => {
                content.fields[field] = match format.value(field) {
                    Value::Number => Option::deserialize(json)?,
                    Value::Flag => Option::<bool>::deserialize(json)?.map(f64::from),
                }
            }
            Role::Map(kind) => {
                content.maps[kind] = match format.value(0) {
                    Value::Number => BTreeMap::deserialize(json)?,
                    Value::Flag => (BTreeMap::<String, bool>::deserialize(json)?.into_iter())
                        .map(|(asset, flag)| (asset, Some(flag.into())))
                        .collect(),
                }
            }
        }
        Ok(())
    }
}

/// A content as its format writes it.
struct Written<'a>(&'a Format, &'a Content);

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
                Role::Field(at) => message.serialize_entry(name, &json(at, content.fields[at])),
                Role::Map(kind) => {
                    let readings = content.maps[kind].iter().map(|(id, &at)| (id, json(0, at)));
                    message.serialize_entry(name, &readings.collect::<BTreeMap<_, _>>())
                }
            }?;
        }
        message.end()
    }
}
