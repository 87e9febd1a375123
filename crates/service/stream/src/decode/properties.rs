//! What holds for every message, tried on seeded random ones.

use ampstream_grid::{Bus, Position, Station};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use proptest::{collection, option};

use super::*;
use crate::encode;

/// Some of them look like JSON, or like what is mended in it.
const IDS: [&str; 4] = ["Málaga", "NaN", r#"a\":NaN,"#, "L-7 Infinity"];

fn decoder() -> Decoder {
    let position = Position { lat_deg: 0.0, lon_deg: 0.0 };
    Decoder::new(Arc::new(Grid {
        buses: IDS.map(|id| Bus { id: id.into(), ..Bus::default() }).into(),
        stations: IDS.map(|id| Station { id: id.into(), position }).into(),
        ..Grid::default()
    }))
}

/// The habits of one producer.
#[derive(Clone, Debug)]
struct Habits {
    version: &'static str,
    /// Ticks of Unix time in a second, or none for RFC 3339.
    ticks: Option<i64>,
    quotes_numbers: bool,
    upper_case: bool,
    gap: &'static str,
    extra: &'static str,
    first_member: Index,
}

prop_compose! {
    fn habits()(
        version in select(vec!["", "1", "1.0", r#""1""#]),
        ticks in option::of(select(vec![1, 1000, 1_000_000, 1_000_000_000])),
        (quotes_numbers, upper_case, first_member) in any::<(bool, bool, Index)>(),
        gap in select(vec!["", "null", "NaN", r#""""#, r#""n/a""#, r#"" NULL ""#, r#""\\N""#]),
        extra in select(vec!["", "7", "NaN", "-Infinity", r#""\\""#, r#"{"time":0,"mw":[{}]}"#]),
    ) -> Habits {
        Habits { version, ticks, quotes_numbers, upper_case, gap, extra, first_member }
    }
}

prop_compose! {
    /// Four readings or gaps, of the quantities at a station or of the buses, and at least one reading.
    fn record(series: AnySeries)(
        time_s in 315_532_800..7_000_000_000_i64,
        station in 0..IDS.len(),
        values in collection::btree_map(0..4_u32, (0..60_000).prop_map(|n| f64::from(n) / 1e3), 1..=4),
    ) -> Record<AnySeries> {
        let first = if series == AnySeries::Weather { series.channel(station, 0) } else { 0 };
        let values = values.into_iter().map(|(at, value)| (first + at, value)).collect();
        Record { series, issued: None, time: Time::from_unix_s(time_s), values }
    }
}

fn series() -> impl Strategy<Value = AnySeries> {
    select(vec![AnySeries::Weather, AnySeries::Load])
}

/// A record, and its message as some producer writes it.
fn written(series: AnySeries) -> impl Strategy<Value = (Record<AnySeries>, String)> {
    (record(series), habits()).prop_map(|(record, habits)| {
        let json = habits.write(&record);
        (record, json)
    })
}

impl Habits {
    fn write(&self, &Record { series, time, ref values, .. }: &Record<AnySeries>) -> String {
        let number = |n: String| if self.quotes_numbers { format!(r#""{n}""#) } else { n };
        let reading = |at: usize| {
            let found = values.iter().find(|&&(channel, _)| channel as usize % 4 == at);
            found.map_or(self.gap.to_owned(), |(_, value)| number(value.to_string()))
        };
        let time = match self.ticks {
            Some(ticks) => number((time.unix_s() * ticks).to_string()),
            None => format!(r#""{time}""#),
        };
        let mut members =
            vec![("version", self.version.into()), ("time", time), ("qc", self.extra.into())];
        if series == AnySeries::Weather {
            members.push(("station", self.name(IDS[series.of_channel(values[0].0).0])));
            members.extend(series.quantities().iter().copied().zip((0..).map(reading)));
        } else {
            members.push(("mw", self.object(IDS.into_iter().zip((0..).map(reading)).collect())));
        }
        self.object(members)
    }

    fn name(&self, name: &str) -> String {
        serde_json::json!(if self.upper_case { name.to_uppercase() } else { name.into() })
            .to_string()
    }

    /// A member without a value is left out.
    fn object(&self, mut members: Vec<(&str, String)>) -> String {
        members.retain(|(_, value)| !value.is_empty());
        let first = self.first_member.index(members.len());
        members.rotate_left(first);
        let members = members.iter().map(|(name, value)| format!("{}: {value}", self.name(name)));
        format!("{{{}}}", members.collect::<Vec<_>>().join(", "))
    }
}

/// The records of a message that were read without a fault, with their channels in order.
fn records(series: AnySeries, message: &[u8]) -> Vec<Option<Record<AnySeries>>> {
    let items = decoder().decode_all(Input { series, forecast: false }, message);
    let record = |item| match item {
        Ok(Decoded::Readings(mut record, None)) => {
            record.values.sort_by_key(|&(channel, _)| channel);
            Some(record)
        }
        _ => None,
    };
    items.into_iter().map(record).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(9092), cases: 1000, ..Default::default() })]

    #[test]
    fn no_habit_changes_the_record(
        (record, json) in series().prop_flat_map(written),
        schema in option::of(any::<[u8; 4]>()),
    ) {
        let frame = schema.map(|id| [&[0][..], &id].concat()).unwrap_or_default();
        let message = [&frame, json.as_bytes()].concat();
        prop_assert_eq!(records(record.series, &message), [Some(record)]);
    }

    #[test]
    fn a_bad_item_spoils_no_other_in_its_array(
        items in series().prop_flat_map(|series| collection::vec(written(series), 1..5)),
        bad in select(vec!["null", "7", "[{}]", "{}", r#"{"time":{},"version":2}"#]),
        at in any::<Index>(),
    ) {
        let (series, at) = (items[0].0.series, at.index(items.len() + 1));
        let (mut expected, mut items): (Vec<_>, Vec<_>) =
            items.into_iter().map(|(record, json)| (Some(record), json)).unzip();
        expected.insert(at, None);
        items.insert(at, bad.into());
        prop_assert_eq!(records(series, format!("[{}]", items.join(",")).as_bytes()), expected);
    }

    #[test]
    fn a_message_that_is_cut_short_gives_nothing(
        (record, json) in series().prop_flat_map(written),
        at in any::<Index>(),
    ) {
        let array = format!("[{json},{json}]").into_bytes();
        prop_assert_eq!(records(record.series, &array[..at.index(array.len())]), [None]);
    }

    #[test]
    fn what_is_read_of_a_damaged_message_is_plausible_and_can_be_sent_again(
        (Record { series, .. }, json) in series().prop_flat_map(written),
        damage in collection::vec((any::<Index>(), select(&b"09-.e,\"\\{]N \0\xff"[..])), 1..3),
    ) {
        let (mut json, grid) = (json.into_bytes(), decoder().grid);
        damage.into_iter().for_each(|(at, byte)| *at.get_mut(&mut json) = byte);
        for record in records(series, &json).into_iter().flatten() {
            prop_assert!(record.values.is_sorted_by(|a, b| a.0 < b.0));
            for &(channel, value) in &record.values {
                prop_assert_eq!(plausible(&grid, series, channel, value), Ok(value));
            }
            for message in encode(&grid, &record) {
                prop_assert_eq!(records(series, &message.json), [Some(record.clone())]);
            }
        }
    }
}
