//! Reads a message in one pass.
//!
//! Only broken JSON stops the reader. Any other fault is noted in its item, so that it spoils no
//! other item of an array.

use std::collections::BTreeMap;
use std::{fmt, mem};

use ampstream_grid::description::MOST_FIELDS;
use ampstream_grid::spelling::snake_case;
use ampstream_grid::{Time, quoted};
use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::scalar::{IfObject, Scalar};
use super::{Content, Format, Id, Role};
use crate::fields::Version;

/// The fields, and `version`, `issued`, `time`, the asset and its part.
const MOST_MEMBERS: usize = MOST_FIELDS + 5;
const WATERMARK: &str = "watermark";
/// The words by which a field's name shows that it states a unit.
const UNIT_WORDS: [&str; 2] = ["unit", "uom"];
/// Units that no reading is in.
const FOREIGN_UNITS: &str =
    "kt kts kn knot knots km/h kmh kph mph ft/s f °f degf fahrenheit kelvin imperial kw gw kva ka";

/// One object: a whole message, or one in an array.
#[derive(Default)]
pub(crate) struct Item<'a> {
    pub content: Content<'a>,
    /// Its promise, if it is a watermark and nothing else.
    pub watermark: Option<Time>,
    /// The names of the members that are not read.
    pub extra_fields: Vec<Id<'a>>,
    /// Whether it has any field for a reading, be it only with a gap.
    pub has_field: bool,
    /// What is wrong with each reading that is neither a value nor a gap.
    pub unreadable: Vec<String>,
    /// The first thing that keeps all of it from being read.
    pub fault: Option<String>,
}

impl<'a> Item<'a> {
    fn refuse(&mut self, cause: String) {
        self.fault.get_or_insert(cause);
    }

    /// Puts the value of any member but a map in its place.
    fn set(&mut self, format: &Format, name: &str, role: Role, value: Scalar<'a>) {
        let content = &mut self.content;
        let named = |cause| format!("`{name}`: {cause}");
        let outcome = match role {
            Role::Version | Role::Issued | Role::Part if value.is_gap() => Ok(()),
            Role::Version if value.number() == Ok(Some(Version::NUMBER.into())) => Ok(()),
            Role::Version => {
                Err(format!("version {value} is not {}, the one that is read", Version::NUMBER))
            }
            Role::Issued => value.time().map(|time| content.issued = Some(time)).map_err(named),
            Role::Time => value.time().map(|time| content.time = time).map_err(named),
            Role::Asset => value.identifier().map(|id| content.asset = Id(id)).map_err(named),
            Role::Part => value.identifier().map(|id| content.part = Some(Id(id))).map_err(named),
            Role::Field(at) => {
                self.has_field = true;
                match value.reading(&format.description.fields[at]) {
                    Ok(reading) => content.fields[at] = reading,
                    Err(cause) => self.unreadable.push(named(cause)),
                }
                Ok(())
            }
            Role::Map(_) if matches!(value, Scalar::Object) => Ok(()),
            Role::Map(_) => Err(named(format!("{value} is not a map by identifier"))),
        };
        outcome.unwrap_or_else(|cause| self.refuse(cause));
    }
}

impl Format {
    /// Reads a message, which is an object or an array of them, and passes on each item.
    pub fn read<'a>(
        &self,
        json: &'a [u8],
        each: &mut dyn FnMut(&Item<'a>),
    ) -> serde_json::Result<()> {
        let mut reader = serde_json::Deserializer::from_slice(json);
        reader.deserialize_any(Items { format: self, each })?;
        reader.end()
    }

    /// The place of a member, whose name may be spelt as freely as a column's heading. Names like
    /// `@version` and `_time` are a pipeline's own, and are no spelling of ours.
    fn place_of(&self, name: &str) -> Option<usize> {
        let mut names = self.members.iter().map(|member| &member.name);
        names.clone().position(|its| its == name).or_else(|| {
            let letters = spelt(name)?.replace('_', "");
            names.position(|its| its.chars().filter(|&letter| letter != '_').eq(letters.chars()))
        })
    }
}

fn spelt(name: &str) -> Option<String> {
    name.trim_start().starts_with(char::is_alphanumeric).then(|| snake_case(name))
}

fn states_unit(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    UNIT_WORDS.iter().any(|word| name.contains(word))
}

/// A unit in a value, such as `"kt"` or `{"wind": "kt"}`, that contradicts the names of the fields.
fn foreign_unit(value: &serde_json::Value) -> Option<&'static str> {
    let text = value.to_string().to_lowercase();
    let mut words = text.split(|it: char| !it.is_alphanumeric() && !"/°-".contains(it));
    words.find_map(|word| FOREIGN_UNITS.split(' ').find(|&unit| unit == word))
}

/// Reads the items of a message.
struct Items<'a, 'de> {
    format: &'a Format,
    each: &'a mut dyn FnMut(&Item<'de>),
}

impl<'de> Items<'_, 'de> {
    /// Reads the rest of an array that holds the members' values in their order, without names.
    fn in_order<A: SeqAccess<'de>>(self, version: i64, mut values: A) -> Result<(), A::Error> {
        let (Self { format, each }, mut item) = (self, Item::default());
        item.set(format, "version", Role::Version, Scalar::Integer(version));
        for (at, member) in format.members.iter().enumerate().skip(1) {
            if values.next_element_seed(MemberValue { format, at, item: &mut item })?.is_some() {
                continue;
            }
            // A watermark is its version and one time.
            item.watermark = match format.members[1].role {
                Role::Issued => item.content.issued,
                _ => Some(item.content.time),
            }
            .filter(|_| at == 2);
            if item.watermark.is_some() {
                break;
            }
            if member.is_required || matches!(member.role, Role::Field(_)) {
                return Err(de::Error::custom("an array must hold objects"));
            }
        }
        each(&item);
        Ok(())
    }
}

impl<'de> Visitor<'de> for Items<'_, 'de> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object, or an array of them")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let Self { format, each } = self;
        let (mut item, mut seen) = (Item::default(), [false; MOST_MEMBERS]);
        let mut watermark = None;
        while let Some(Id(name)) = map.next_key()? {
            if let Some(at) = format.place_of(&name) {
                if mem::replace(&mut seen[at], true) {
                    item.refuse(format!("duplicate field `{}`", format.members[at].name));
                }
                map.next_value_seed(MemberValue { format, at, item: &mut item })?;
            } else if name.eq_ignore_ascii_case("issued") {
                // Were it passed over, a forecast would count as a measurement.
                item.set(format, "issued", Role::Issued, map.next_value()?);
            } else if name == WATERMARK {
                if watermark.replace(map.next_value::<Scalar>()?).is_some() {
                    item.refuse(format!("duplicate field `{WATERMARK}`"));
                }
            } else {
                if !states_unit(&name) {
                    map.next_value::<IgnoredAny>()?;
                } else if let Some(unit) = foreign_unit(&map.next_value()?) {
                    item.refuse(format!(
                        "{} says `{unit}`, which is no reading's unit",
                        quoted(&name)
                    ));
                }
                item.extra_fields.push(Id(name));
            }
        }

        let mut members = format.members.iter().zip(seen);
        let is_bare = || members.clone().all(|(m, seen)| !seen || matches!(m.role, Role::Version));
        match watermark {
            Some(time) if is_bare() => match time.time() {
                Ok(time) => item.watermark = Some(time),
                Err(cause) => item.refuse(format!("`{WATERMARK}`: {cause}")),
            },
            watermark => {
                item.extra_fields.extend(watermark.map(|_| Id(WATERMARK.into())));
                if let Some((member, _)) = members.find(|&(m, seen)| m.is_required && !seen) {
                    item.refuse(format!("missing field `{}`", member.name));
                }
            }
        }
        each(&item);
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut values: A) -> Result<(), A::Error> {
        let (Self { format, each }, mut is_first) = (self, true);
        while let Some(value) = values.next_element_seed(IfObject(Items { format, each }))? {
            match value {
                Scalar::Object => {}
                Scalar::Integer(version) if is_first && version == i64::from(Version::NUMBER) => {
                    return Items { format, each }.in_order(version, values);
                }
                other => {
                    let fault = Some(format!("{other} is not an object"));
                    each(&Item { fault, ..Item::default() });
                }
            }
            is_first = false;
        }
        Ok(())
    }
}

/// Reads the value of the member at a place into the item.
struct MemberValue<'a, 'de> {
    format: &'a Format,
    at: usize,
    item: &'a mut Item<'de>,
}

impl<'de> DeserializeSeed<'de> for MemberValue<'_, 'de> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        let Self { format, at, item } = self;
        let member = &format.members[at];
        let value = match member.role {
            Role::Map(kind) => IfObject(ByAsset { format, kind, item }).deserialize(json)?,
            _ => Scalar::deserialize(json)?,
        };
        item.set(format, &member.name, member.role, value);
        Ok(())
    }
}

/// Reads a map by asset, in the order of the identifiers. Of a repeated one, the last counts.
struct ByAsset<'a, 'de> {
    format: &'a Format,
    kind: usize,
    item: &'a mut Item<'de>,
}

impl<'de> Visitor<'de> for ByAsset<'_, 'de> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let Self { format, kind, item: Item { content, unreadable, .. } } = self;
        let (field, readings) = (&format.description.fields[0], &mut content.maps[kind]);
        while let Some((id, value)) = map.next_entry::<Id, Scalar>()? {
            let reading = value.reading(field).unwrap_or_else(|cause| {
                unreadable.push(format!("`{}`: {cause}", id.0));
                None
            });
            readings.push((id, reading));
        }
        if !readings.is_sorted_by(|(a, _), (b, _)| a < b) {
            *readings = readings.drain(..).collect::<BTreeMap<_, _>>().into_iter().collect();
        }
        Ok(())
    }
}
