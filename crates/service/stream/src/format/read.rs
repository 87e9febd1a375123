//! Reads a message in one pass, with the errors that serde gives for a struct of its members.

use std::collections::BTreeMap;
use std::{fmt, mem};

use ampstream_grid::description::{MOST_FIELDS, Value};
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::{Content, Format, Id, Member, Role};
use crate::fields::{Stamp, Version};

/// The fields, and `version`, `issued`, `time`, the asset and its part.
const MOST_MEMBERS: usize = MOST_FIELDS + 5;

/// Reads the members of a message into the content.
pub(super) struct Members<'a, 'de> {
    pub format: &'a Format,
    pub content: &'a mut Content<'de>,
}

impl<'de> Visitor<'de> for Members<'_, 'de> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "struct {}", self.format.description.message.title)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let (Self { format, content }, mut seen) = (self, [false; MOST_MEMBERS]);
        while let Some(at) = map.next_key_seed(MemberName(&format.members))? {
            let Member { ref name, role, .. } = format.members[at];
            if mem::replace(&mut seen[at], true) {
                return Err(de::Error::custom(format_args!("duplicate field `{name}`")));
            }
            map.next_value_seed(MemberValue { format, role, content })?;
        }
        match format.members.iter().zip(&seen).find(|&(member, &seen)| member.is_required && !seen)
        {
            Some((member, _)) => {
                Err(de::Error::custom(format_args!("missing field `{}`", member.name)))
            }
            None => Ok(()),
        }
    }

    /// Like a struct, a message may also be an array of its members' values.
    fn visit_seq<A: SeqAccess<'de>>(self, mut values: A) -> Result<(), A::Error> {
        let Self { format, content } = self;
        for (at, &Member { role, is_required, .. }) in format.members.iter().enumerate() {
            let value = MemberValue { format, role, content };
            let is_needed = is_required || matches!(role, Role::Field(_));
            if values.next_element_seed(value)?.is_none() && is_needed {
                let (title, count) = (format.description.message.title, format.members.len());
                let expected = format!("struct {title} with {count} elements");
                return Err(de::Error::invalid_length(at, &expected.as_str()));
            }
        }
        Ok(())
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
struct MemberValue<'a, 'de> {
    format: &'a Format,
    role: Role,
    content: &'a mut Content<'de>,
}

impl<'de> DeserializeSeed<'de> for MemberValue<'_, 'de> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        let Self { format, role, content } = self;
        match role {
            Role::Version => Version::deserialize(json).map(drop)?,
            Role::Issued => content.issued = Option::deserialize(json)?.map(|Stamp(time)| time),
            Role::Time => content.time = Stamp::deserialize(json)?.0,
            Role::Asset => content.asset = Id::deserialize(json)?,
            Role::Part => content.part = Option::deserialize(json)?,
            Role::Field(field) => {
                content.fields[field] = match format.value(field) {
                    Value::Number => Option::deserialize(json)?,
                    Value::Flag => Option::<bool>::deserialize(json)?.map(f64::from),
                }
            }
            Role::Map(kind) => {
                json.deserialize_map(ByAsset(format.value(0), &mut content.maps[kind]))?;
            }
        }
        Ok(())
    }
}

/// Reads a map by asset, in the order of the identifiers. Of a repeated one, the last counts.
struct ByAsset<'a, 'de>(Value, &'a mut Vec<(Id<'de>, Option<f64>)>);

impl<'de> Visitor<'de> for ByAsset<'_, 'de> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let Self(value, readings) = self;
        while let Some(id) = map.next_key()? {
            let reading = match value {
                Value::Number => map.next_value()?,
                Value::Flag => Some(map.next_value::<bool>()?.into()),
            };
            readings.push((id, reading));
        }
        if !readings.is_sorted_by(|(a, _), (b, _)| a < b) {
            *readings = readings.drain(..).collect::<BTreeMap<_, _>>().into_iter().collect();
        }
        Ok(())
    }
}
