//! Splits a large message into parts of the same schema, each with some of the assets.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::format::{Format, Role};
use crate::{Message, Output, Topic};

/// No message that can be split is longer than this, before compression.
#[doc(hidden)]
pub const MOST_BYTES: usize = 512 * 1024;

/// Room for the fields that number a part.
const NUMBERING_BYTES: usize = r#","part":1000000,"parts":1000000"#.len();

/// What a message says of one asset: each entry, with the number of the collection that holds it.
type Entries = Vec<(usize, Value)>;

impl Topic {
    /// The parts of a message that is longer than `most_bytes`, if it is about several assets.
    ///
    /// Every part repeats what is not about an asset. Its key ends in `/2-of-3`, and its content
    /// follows from those two numbers, so one key never stands for two different shares.
    pub fn split(self, message: &Message, most_bytes: usize) -> Option<Vec<Message>> {
        if message.json.len() <= most_bytes {
            return None;
        }
        let collections = self.collections();
        let mut envelope: Value = serde_json::from_slice(&message.json).ok()?;
        let assets = take_assets(&mut envelope, &collections);
        if assets.len() < 2 {
            return None;
        }

        let sizes: Vec<_> = assets.iter().map(|(id, entries)| bytes_of(id, entries)).collect();
        let (total, largest) = (sizes.iter().sum::<usize>(), *sizes.iter().max()?);
        // An asset goes to the part in which it begins, which it may overrun.
        let spare = envelope.to_string().len() + NUMBERING_BYTES + largest;
        let count = total.div_ceil(most_bytes.saturating_sub(spare).max(largest)).max(2);

        let mut parts = vec![envelope; count];
        let mut before = 0;
        for ((id, entries), size) in assets.into_iter().zip(sizes) {
            let part = &mut parts[before * count / total];
            for (collection, entry) in entries {
                match part.pointer_mut(&collections[collection])? {
                    Value::Array(list) => list.push(entry),
                    map => map[&id] = entry,
                }
            }
            before += size;
        }
        let numbered = parts.into_iter().zip(1..).map(|(mut part, number): (_, usize)| {
            // Readings are of use one by one, so nobody waits for the set of an input.
            if let Self::Output(_) = self {
                (part["part"], part["parts"]) = (number.into(), count.into());
            }
            Message::new(format!("{}/{number}-of-{count}", message.key), &part)
        });
        Some(numbered.collect())
    }

    /// The JSON pointers to the members that grow with the grid.
    pub(crate) fn collections(self) -> Vec<String> {
        const PRICES: [&str; 2] = ["prices/nodal_per_mwh", "prices/congestion_per_mwh"];
        let pointer = |name: &str| format!("/{name}");
        let names: &[&str] = match self {
            Self::Input(input) => {
                let members = Format::of(input.series).members.into_iter();
                let maps = members.filter(|member| matches!(member.role, Role::Map(_)));
                return maps.map(|member| pointer(&member.name)).collect();
            }
            Self::Output(Output::Ratings | Output::EmergencyRatings) => &["lines"],
            Self::Output(Output::Schedules) => &["scheduled_mw", "limit_mva", PRICES[0], PRICES[1]],
            Self::Output(Output::Redispatch) => {
                &["output_mw", "shed_mw", "flow_mw", PRICES[0], PRICES[1]]
            }
            Self::Output(Output::Margins) => &["lines", "load"],
            Self::Output(Output::Revisions) => &["changes"],
            Self::Output(
                Output::Forecasts
                | Output::RatingSeries
                | Output::CableStates
                | Output::CableForecasts
                | Output::Alerts
                | Output::DeadLetters,
            ) => &[],
        };
        names.iter().copied().map(pointer).collect()
    }
}

/// Empties the collections. Each is a map by identifier, or a list of entries that name an `asset`.
fn take_assets(message: &mut Value, collections: &[String]) -> BTreeMap<String, Entries> {
    let mut assets = BTreeMap::<_, Entries>::new();
    for (collection, pointer) in collections.iter().enumerate() {
        let mut file = |(id, entry)| assets.entry(id).or_default().push((collection, entry));
        let with_id = |entry: Value| (entry["asset"].as_str().unwrap_or_default().into(), entry);
        match message.pointer_mut(pointer) {
            Some(Value::Object(map)) => std::mem::take(map).into_iter().for_each(&mut file),
            Some(Value::Array(list)) => list.drain(..).map(with_id).for_each(&mut file),
            _ => {}
        }
    }
    assets
}

/// The most that an asset adds to a message.
fn bytes_of(id: &str, entries: &Entries) -> usize {
    let name = Value::from(id).to_string().len() + ":,".len();
    entries.iter().map(|(_, entry)| name + entry.to_string().len()).sum()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::decode::tests::LOAD;

    fn by_id(prefix: &str, count: usize) -> Value {
        (0..count).map(|n| (format!("{prefix}\"é{n}"), json!(n as f64 / 7.0))).collect()
    }

    fn values(parts: &[Message]) -> Vec<Value> {
        parts.iter().map(|part| serde_json::from_slice(&part.json).unwrap()).collect()
    }

    #[test]
    fn the_parts_fit_and_add_up_to_the_whole() {
        let topic = Topic::Output(Output::Redispatch);
        let prices = json!({"nodal_per_mwh": by_id("B", 300), "congestion_per_mwh": by_id("L", 9)});
        let whole = json!({
            "total_cost": 0.1, "output_mw": by_id("G", 40), "shed_mw": {},
            "flow_mw": by_id("L", 500), "prices": prices,
        });
        let message = Message::new("t/q05".into(), &whole);
        assert_eq!(topic.split(&message, message.json.len()), None);

        let mut by_key = BTreeMap::new();
        for most_bytes in (400..message.json.len()).step_by(397) {
            let parts = topic.split(&message, most_bytes).unwrap();
            let mut joined = whole.clone();
            take_assets(&mut joined, &topic.collections());
            for ((part, value), number) in parts.iter().zip(values(&parts)).zip(1..) {
                assert!(part.json.len() <= most_bytes);
                assert_eq!(part.key, format!("t/q05/{number}-of-{}", parts.len()));
                assert_eq!(
                    (&value["part"], &value["parts"]),
                    (&json!(number), &json!(parts.len()))
                );
                assert_eq!(value["total_cost"], 0.1);
                assert_eq!(*by_key.entry(part.key.clone()).or_insert(value.clone()), value);
                for pointer in topic.collections() {
                    for (id, entry) in value.pointer(&pointer).unwrap().as_object().unwrap() {
                        let all = joined.pointer_mut(&pointer).unwrap().as_object_mut().unwrap();
                        assert_eq!(all.insert(id.clone(), entry.clone()), None);
                    }
                }
            }
            assert_eq!(joined, whole);
        }
    }

    #[test]
    fn the_changes_of_one_asset_stay_together() {
        let changes = (0..200).map(|n| json!({"asset": format!("L{}", n % 100), "now": n}));
        let message = Message::new("k".into(), &json!({"changes": changes.collect::<Value>()}));
        let parts = values(&Topic::Output(Output::Revisions).split(&message, 1000).unwrap());
        let lists = || parts.iter().map(|part| part["changes"].as_array().unwrap());
        assert_eq!(lists().map(Vec::len).sum::<usize>(), 200);
        assert!(lists().flat_map(|list| list.chunks(2)).all(|it| it[0]["asset"] == it[1]["asset"]));
    }

    #[test]
    fn an_input_gains_no_field_and_one_asset_cannot_be_split() {
        let load = |buses| Message::new("load".into(), &json!({"mw": by_id("B", buses)}));
        let parts = values(&Topic::Input(LOAD).split(&load(100), 1000).unwrap());
        assert!(parts.iter().all(|part| part.as_object().unwrap().len() == 1));
        assert_eq!(Topic::Input(LOAD).split(&load(1), 5), None);
    }
}
