//! The fields that senders add to their messages, which are counted and not read.

use std::collections::BTreeMap;
use std::{fmt, mem};

use ampstream_grid::spelling::resembling;
use ampstream_grid::{AnySeries, quoted};

use crate::Input;
use crate::format::Format;

/// So many fields of a topic are told apart. Each takes a line of the log and a series of a metric.
const MOST_NAMES: usize = 50;
/// What any further ones are counted as.
const OTHERS: &str = "(others)";

/// A field that came in a topic, and was not read. It prints as a warning.
#[doc(hidden)]
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExtraField {
    pub input: Input<AnySeries>,
    /// Short, and without control characters.
    pub name: String,
    /// How often it has come since it was last reported.
    pub count: u64,
    /// Whether this is its first report.
    pub is_new: bool,
}

impl fmt::Display for ExtraField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { input, name, .. } = self;
        if name == OTHERS {
            return write!(f, "{input} has over {MOST_NAMES} extra fields, so no more are named");
        }
        write!(f, "the field `{name}` in {input} is not read")?;
        let members = Format::of(input.series).members;
        resembling(name, members.iter().map(|member| member.name.as_str()))
            .map_or(Ok(()), |meant| write!(f, ": is it `{meant}`?"))
    }
}

#[derive(Default)]
struct Tally {
    unreported: u64,
    was_reported: bool,
}

/// The extra fields of every topic so far.
#[derive(Default)]
pub(crate) struct ExtraFields(BTreeMap<Input<AnySeries>, BTreeMap<String, Tally>>);

impl ExtraFields {
    pub fn count(&mut self, input: Input<AnySeries>, name: &str) {
        let (tallies, quoted) = (self.0.entry(input).or_default(), quoted(name));
        let name = &quoted[1..quoted.len() - 1];
        let name =
            if tallies.len() < MOST_NAMES || tallies.contains_key(name) { name } else { OTHERS };
        tallies.entry(name.to_owned()).or_default().unreported += 1;
    }

    /// Those that have come since the last call.
    pub fn take(&mut self) -> Vec<ExtraField> {
        let mut fields = Vec::new();
        for (&input, tallies) in &mut self.0 {
            for (name, tally) in tallies.iter_mut().filter(|(_, tally)| tally.unreported > 0) {
                let count = mem::take(&mut tally.unreported);
                let is_new = !mem::replace(&mut tally.was_reported, true);
                fields.push(ExtraField { input, name: name.clone(), count, is_new });
            }
        }
        fields
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::decode::tests::{LOAD, WEATHER};

    #[test]
    fn a_field_is_new_once_and_counted_always() {
        let mut fields = ExtraFields::default();
        (0..3).for_each(|_| fields.count(WEATHER, "wind_sped_ms"));
        let [first] = &fields.take()[..] else { panic!("one field") };
        assert_eq!((first.count, first.is_new), (3, true));
        assert_eq!(
            first.to_string(),
            "the field `wind_sped_ms` in in.weather is not read: is it `wind_speed_ms`?"
        );
        assert_eq!(fields.take(), []);
        fields.count(WEATHER, "wind_sped_ms");
        assert!(matches!(fields.take()[..], [ExtraField { count: 1, is_new: false, .. }]));
    }

    #[test]
    fn names_are_few_short_and_on_one_line() {
        let mut fields = ExtraFields::default();
        (0..1000).for_each(|n| fields.count(LOAD, &format!("{n}\n{}", "é".repeat(1000))));
        fields.count(WEATHER, "source");
        let fields = fields.take();
        assert_eq!(fields.len(), MOST_NAMES + 2);
        assert_eq!(fields.iter().map(|field| field.count).sum::<u64>(), 1001);
        assert!(fields.iter().all(|f| f.name.chars().count() <= 61 && !f.name.contains('\n')));
        assert!(fields.iter().any(|field| field.name == "source"));
    }
}
