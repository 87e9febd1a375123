//! State as MessagePack with the names of its fields, and the check that none is lost in reading.

use std::collections::BTreeSet;

use rmpv::ValueRef;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use super::{Notice, StateError, listed};

/// A value with the version of its shape.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Saved {
    version: u32,
    state: ByteBuf,
}

impl Saved {
    /// Encodes a value.
    pub fn of(version: u32, value: &impl Serialize) -> Self {
        Self { version, state: encode(value).into() }
    }

    /// [Decodes](decode) the value, if it has this `version`.
    pub fn open<T: Serialize + DeserializeOwned>(
        &self,
        name: &str,
        version: u32,
        notices: &mut Vec<Notice>,
    ) -> Result<T, StateError> {
        check_version(name, self.version, version)?;
        decode(name, &self.state, notices)
    }
}

pub(super) fn check_version(name: &str, saved: u32, known: u32) -> Result<(), StateError> {
    let unknown = || StateError::Unknown(format!("version {saved} of the state of `{name}`"));
    if saved == known { Ok(()) } else { Err(unknown()) }
}

/// A value as MessagePack, with its fields and variants by name.
pub fn encode(value: &impl Serialize) -> Vec<u8> {
    rmp_serde::to_vec_named(value).expect("derived types always encode into memory")
}

/// Reads the state called `name`. A field that `T` lacks is refused. One that the bytes lack takes
/// its default, if it has one, and leaves a notice.
pub fn decode<T: Serialize + DeserializeOwned>(
    name: &str,
    bytes: &[u8],
    notices: &mut Vec<Notice>,
) -> Result<T, StateError> {
    let unreadable = |cause: String| StateError::Unreadable { name: name.into(), cause };
    let value = rmp_serde::from_slice(bytes).map_err(|error| unreadable(error.to_string()))?;
    let understood = encode(&value);
    if understood == bytes {
        return Ok(value);
    }

    let tree = |mut bytes| {
        rmpv::decode::read_value_ref(&mut bytes).map_err(|error| unreadable(error.to_string()))
    };
    let (saved, understood) = (tree(bytes)?, tree(&understood)?);
    let (unknown, missing) =
        (fields_only_in(&saved, &understood), fields_only_in(&understood, &saved));
    if !unknown.is_empty() {
        return Err(StateError::Unknown(format!("{} in the state of `{name}`", listed(unknown))));
    }
    if !missing.is_empty() {
        let text = format!("`{name}` starts {} anew, since none was saved", listed(missing));
        // Every line of a stage lacks the same.
        if !notices.iter().any(|notice| notice.text == text) {
            notices.push(Notice::of_state(text));
        }
    }
    Ok(value)
}

/// The names of the fields that `ours` has at any depth, and `theirs` lacks in the same place.
fn fields_only_in<'a>(ours: &'a ValueRef<'_>, theirs: &ValueRef<'_>) -> BTreeSet<&'a str> {
    let mut fields = BTreeSet::new();
    match (ours, theirs) {
        (ValueRef::Array(ours), ValueRef::Array(theirs)) => {
            for (ours, theirs) in ours.iter().zip(theirs) {
                fields.append(&mut fields_only_in(ours, theirs));
            }
        }
        (ValueRef::Map(ours), ValueRef::Map(theirs)) => {
            for (place, (key, ours)) in ours.iter().enumerate() {
                let same_place = theirs.get(place).into_iter();
                match (same_place.chain(theirs).find(|(other, _)| other == key), key) {
                    (Some((_, theirs)), _) => fields.append(&mut fields_only_in(ours, theirs)),
                    (None, ValueRef::String(name)) => fields.extend(name.as_str()),
                    (None, _) => {}
                }
            }
        }
        _ => {}
    }
    fields
}
