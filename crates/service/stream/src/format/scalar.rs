//! A JSON value as it was written, and what it means by the rules that files follow too.

use std::borrow::Cow;
use std::fmt;

use ampstream_grid::description::{Field, Value};
use ampstream_grid::spelling::number::{self, DecimalMark, Numeral};
use ampstream_grid::spelling::stamp::{self, Spelling, Stamp};
use ampstream_grid::{Time, quoted, spelling};
use serde::de::{DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// Any JSON value, without what is inside an array or an object.
pub(super) enum Scalar<'a> {
    Null,
    Flag(bool),
    Integer(i64),
    Float(f64),
    Text(Cow<'a, str>),
    Array,
    Object,
}

impl<'a> Scalar<'a> {
    pub fn is_gap(&self) -> bool {
        match self {
            Self::Text(text) => spelling::is_gap(text.trim()),
            other => matches!(other, Self::Null),
        }
    }

    /// As a reading of a field, unless it is a gap.
    #[inline]
    pub fn reading(&self, field: &Field) -> Result<Option<f64>, String> {
        match (field.value, self) {
            (Value::Flag, _) => self.flag().map(|flag| Some(flag.into())),
            (_, Self::Text(text)) if field.is_direction() && spelling::is_variable(text.trim()) => {
                Ok(None)
            }
            (Value::Number, _) => self.number(),
        }
    }

    /// As a number, unless it is a gap. As in all of JSON, the point of `1.234` is a decimal mark.
    #[inline]
    pub fn number(&self) -> Result<Option<f64>, String> {
        let numeral = match self {
            Self::Float(float) => return Ok(Some(*float)),
            Self::Integer(integer) => return Ok(Some(*integer as f64)),
            Self::Text(text) => number::parse(text.trim()),
            _ => None,
        };
        match numeral {
            Some(
                Numeral::Plain(value, _)
                | Numeral::Ambiguous { mark: DecimalMark::Point, fraction: value, .. },
            ) => Ok(Some(value)),
            Some(Numeral::Ambiguous { .. }) => Err(format!("{self} may or may not mark thousands")),
            None if self.is_gap() => Ok(None),
            None => Err(format!("{self} is not a number")),
        }
    }

    fn flag(&self) -> Result<bool, String> {
        let flag = match self {
            Self::Flag(flag) => Some(*flag),
            Self::Text(text) => spelling::flag(text.trim()),
            other => spelling::flag(&other.to_string()),
        };
        flag.ok_or_else(|| format!("{self} is neither true nor false"))
    }

    /// As an instant. A time without an offset is refused, since the sender's zone is not known.
    pub fn time(&self) -> Result<Time, String> {
        let spelling = match self {
            Self::Text(text) if let Ok(time) = text.parse::<jiff::Timestamp>() => {
                return Ok(time.into());
            }
            Self::Text(text) => stamp::parse(text.trim()),
            Self::Integer(count) => stamp::unix(*count),
            Self::Float(count) => stamp::unix(*count as i64),
            _ => None,
        };
        match spelling {
            // A date and an hour that is taken for a Unix time is years ahead, and is set aside.
            Some(Spelling::Plain(Stamp::Instant(time), _) | Spelling::Unix { time, .. }) => {
                Ok(time)
            }
            Some(Spelling::Plain(Stamp::Local(_), _)) => {
                Err(format!("{self} has no offset, and so is no time like 2019-10-01T06:00:00Z"))
            }
            _ => Err(format!("{self} is no time like 2019-10-01T06:00:00Z or 1569909600")),
        }
    }

    pub fn identifier(self) -> Result<Cow<'a, str>, String> {
        match self {
            Self::Text(text) => Ok(text),
            Self::Integer(_) | Self::Float(_) => Ok(self.to_string().into()),
            _ => Err(format!("{self} is not an identifier")),
        }
    }
}

impl fmt::Display for Scalar<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("null"),
            Self::Flag(flag) => flag.fmt(f),
            Self::Integer(integer) => integer.fmt(f),
            Self::Float(float) => float.fmt(f),
            Self::Text(text) => f.write_str(&quoted(text)),
            Self::Array => f.write_str("an array"),
            Self::Object => f.write_str("an object"),
        }
    }
}

impl<'de> Deserialize<'de> for Scalar<'de> {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        IfObject(IgnoredAny).deserialize(json)
    }
}

/// Reads a [`Scalar`], and gives the inside of an object to another visitor.
pub(super) struct IfObject<V>(pub V);

impl<'de, V: Visitor<'de>> DeserializeSeed<'de> for IfObject<V> {
    type Value = Scalar<'de>;

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<Scalar<'de>, D::Error> {
        json.deserialize_any(self)
    }
}

impl<'de, V: Visitor<'de>> Visitor<'de> for IfObject<V> {
    type Value = Scalar<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    fn visit_unit<E>(self) -> Result<Scalar<'de>, E> {
        Ok(Scalar::Null)
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Scalar<'de>, E> {
        Ok(Scalar::Flag(flag))
    }

    fn visit_i64<E>(self, integer: i64) -> Result<Scalar<'de>, E> {
        Ok(Scalar::Integer(integer))
    }

    fn visit_u64<E>(self, integer: u64) -> Result<Scalar<'de>, E> {
        Ok(integer.try_into().map_or(Scalar::Float(integer as f64), Scalar::Integer))
    }

    fn visit_f64<E>(self, float: f64) -> Result<Scalar<'de>, E> {
        Ok(Scalar::Float(float))
    }

    fn visit_borrowed_str<E>(self, text: &'de str) -> Result<Scalar<'de>, E> {
        Ok(Scalar::Text(text.into()))
    }

    fn visit_str<E>(self, text: &str) -> Result<Scalar<'de>, E> {
        Ok(Scalar::Text(text.to_owned().into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, values: A) -> Result<Scalar<'de>, A::Error> {
        IgnoredAny.visit_seq(values).map(|_| Scalar::Array)
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Scalar<'de>, A::Error> {
        self.0.visit_map(map).map(|_| Scalar::Object)
    }
}
