//! From the bytes of a message to checked records.

#[cfg(test)]
mod properties;
#[cfg(test)]
pub(crate) mod tests;

use std::collections::HashMap;
use std::sync::Arc;

use ampstream_grid::description::Layout;
use ampstream_grid::spelling::Names;
use ampstream_grid::{AnySeries, Grid, Record, Series, SeriesSet, Time, plausible, quoted};

use crate::Input;
use crate::dead_letter::{Fault, Reason};
use crate::format::{Content, Format, Id, Item, dialect};

/// The largest message that is read: a reading for each of some 20,000 lines.
const MAX_MESSAGE_BYTES: usize = 512 * 1024;

/// What a message held.
#[derive(Debug, PartialEq)]
pub enum Decoded<S = Series> {
    /// Its sound readings, and what was wrong with any others.
    Readings(Record<S>, Option<Fault>),
    /// A promise that all before this time has been sent.
    Watermark(Time),
}

/// Decodes and checks the messages for one grid.
pub struct Decoder {
    grid: Arc<Grid>,
    /// By series.
    readers: [Reader; AnySeries::ALL.len()],
}

/// All that came of one message.
pub(crate) struct Unpacked<S> {
    /// One for each item of an array, or else just one.
    pub items: Vec<Result<Decoded<S>, Fault>>,
    /// The names of the members that were not read, as often as they came.
    pub extra_fields: Vec<String>,
}

/// What it takes to read the messages of one series.
struct Reader {
    format: Format,
    kinds: Vec<Kind>,
}

/// The assets of one kind.
struct Kind {
    names: Names,
    /// The number of the first in the series.
    first: usize,
}

impl Reader {
    fn new(grid: &Grid, series: AnySeries) -> Self {
        let kinds = series.description().kinds(grid).map(|(kind, first)| {
            let ids = (0..(kind.count)(grid)).map(|asset| (kind.id)(grid, asset));
            Kind { names: ids.collect(), first }
        });
        Self { format: Format::of(series), kinds: kinds.collect() }
    }
}

impl Kind {
    #[inline]
    fn find_exactly(&self, id: &str) -> Option<usize> {
        Some(self.first + self.names.find_exactly(id)?)
    }

    /// The asset's number in the series, whatever the padding and any letter case without doubt.
    fn find(&self, id: &str) -> Result<usize, Fault> {
        let found =
            self.find_exactly(id).or_else(|| Some(self.first + self.names.find(id.trim())?));
        found.ok_or_else(|| Reason::UnknownAsset.because(format!("the case has no `{id}`")))
    }

    /// How many keys of a map name each asset.
    fn mentions(&self, map: &[(Id, Option<f64>)]) -> HashMap<usize, usize> {
        let mut mentions = HashMap::new();
        for asset in map.iter().filter_map(|(Id(id), _)| self.find(id).ok()) {
            *mentions.entry(asset).or_default() += 1;
        }
        mentions
    }
}

impl Decoder {
    /// A decoder that knows the grid's assets.
    pub fn new(grid: Arc<Grid>) -> Self {
        Self { readers: AnySeries::ALL.map(|series| Reader::new(&grid, series)), grid }
    }

    /// Reads a message of a topic. One bad reading does not spoil the others in it.
    ///
    /// An array of several objects is more than one record, and needs [`Self::decode_all`].
    pub fn decode<S: SeriesSet>(&self, input: Input<S>, json: &[u8]) -> Result<Decoded<S>, Fault> {
        match <[_; 1]>::try_from(self.decode_all(input, json)) {
            Ok([only]) => only,
            Err(all) => Err(Reason::Malformed.because(format!("it has {} items", all.len()))),
        }
    }

    /// Reads a message that may be an array, and gives what came of each of its items.
    pub fn decode_all<S: SeriesSet>(
        &self,
        input: Input<S>,
        json: &[u8],
    ) -> Vec<Result<Decoded<S>, Fault>> {
        self.unpack(input, json).items
    }

    pub(crate) fn unpack<S: SeriesSet>(&self, input: Input<S>, message: &[u8]) -> Unpacked<S> {
        let refused = |fault| Unpacked { items: vec![Err(fault)], extra_fields: Vec::new() };
        if message.len() > MAX_MESSAGE_BYTES {
            let detail = format!("{} bytes are more than {MAX_MESSAGE_BYTES}", message.len());
            return refused(Reason::Oversized.because(detail));
        }
        let json = dialect::unwrapped(message);
        let unpacked = self.items(input, json).or_else(|error| {
            dialect::without_bare_words(json).map_or(Err(error), |json| self.items(input, &json))
        });
        let detail = match unpacked {
            Ok(unpacked) if unpacked.items.is_empty() => "it is an empty array".to_owned(),
            Ok(unpacked) => return unpacked,
            Err(error) if dialect::is_framed(message) => {
                format!("only JSON is read behind Schema Registry's frame: {error}")
            }
            Err(error) => error.to_string(),
        };
        refused(Reason::Malformed.because(detail))
    }

    fn items<S: SeriesSet>(&self, input: Input<S>, json: &[u8]) -> serde_json::Result<Unpacked<S>> {
        let (mut items, mut extra_fields) = (Vec::with_capacity(1), Vec::new());
        self.readers[input.series.into() as usize].format.read(json, &mut |item| {
            extra_fields.extend(item.extra_fields.iter().map(|Id(name)| name.to_string()));
            items.push(self.item(input, item));
        })?;
        Ok(Unpacked { items, extra_fields })
    }

    fn item<S: SeriesSet>(&self, input: Input<S>, item: &Item) -> Result<Decoded<S>, Fault> {
        let Item { content, watermark, extra_fields, has_field, unreadable, fault } = item;
        if let Some(cause) = fault {
            return Err(Reason::Malformed.because(cause));
        }
        if let Some(time) = *watermark {
            return Ok(Decoded::Watermark(time));
        }
        let &Content { issued, time, .. } = content;
        check_times(input.widen(), issued, time)?;

        let mut readings = Readings {
            grid: &self.grid,
            series: input.series.into(),
            sound: Vec::with_capacity(content.maps.iter().map(Vec::len).sum()),
            refused: unreadable.len(),
            first_fault: unreadable.first().map(|cause| Reason::Malformed.because(cause)),
        };
        readings.take_all(&self.readers[readings.series as usize].kinds, content)?;

        let Readings { sound: values, refused, first_fault, .. } = readings;
        let (sound, all) = (values.len(), values.len() + refused);
        let record = Record { series: input.series, issued, time, values };
        match first_fault {
            None if let (0, [Id(name), ..]) = (sound, &extra_fields[..]) => Err(Reason::Malformed
                .because(format!("it holds no reading, and {} is not read", quoted(name)))),
            // It still shows how far its partition has come.
            None if !has_field && content.maps.iter().all(Vec::is_empty) => Ok(Decoded::Readings(
                record,
                Some(Reason::Malformed.because("it holds no reading")),
            )),
            None => Ok(Decoded::Readings(record, None)),
            Some(fault) if sound == 0 => Err(fault),
            Some(Fault { reason, detail }) => {
                let fault =
                    reason.because(format!("{detail}; {sound} of its {all} readings were used"));
                Ok(Decoded::Readings(record, Some(fault)))
            }
        }
    }
}

/// The readings of one item, as they are checked against the grid.
struct Readings<'a> {
    grid: &'a Grid,
    series: AnySeries,
    sound: Vec<(u32, f64)>,
    refused: usize,
    first_fault: Option<Fault>,
}

impl Readings<'_> {
    fn take_all(&mut self, kinds: &[Kind], content: &Content) -> Result<(), Fault> {
        let (Content { asset: Id(id), part, fields, maps, .. }, description) =
            (content, self.series.description());
        if description.layout != Layout::Long {
            maps.iter().zip(kinds).for_each(|(map, kind)| self.take_map(kind, map));
            return Ok(());
        }
        let mut asset = kinds[0].find(id);
        if let (&Ok(whole), Some(Id(part))) = (&asset, part) {
            let is_its = |&part: &usize| description.whole(self.grid, part) == whole;
            asset =
                Ok(kinds[1].find(part).ok().filter(is_its).ok_or_else(|| {
                    Reason::UnknownAsset.because(format!("`{id}` has no `{part}`"))
                })?);
        }
        for (field, value) in fields[..description.fields.len()].iter().enumerate() {
            if let Some(value) = *value {
                self.take(id, asset.clone(), field, value);
            }
        }
        Ok(())
    }

    /// Where several keys name one asset, only the one that is written as in the case counts.
    fn take_map(&mut self, kind: &Kind, map: &[(Id, Option<f64>)]) {
        let mut mentions = None;
        for (Id(id), value) in map {
            let Some(value) = *value else { continue };
            let asset =
                kind.find_exactly(id).map(Ok).unwrap_or_else(|| {
                    let asset = kind.find(id)?;
                    match mentions.get_or_insert_with(|| kind.mentions(map))[&asset] {
                        1 => Ok(asset),
                        _ => Err(Reason::Malformed
                            .because(format!("`{id}` comes in another spelling too"))),
                    }
                });
            self.take(id, asset, 0, value);
        }
    }

    #[inline]
    fn take(&mut self, id: &str, asset: Result<usize, Fault>, field: usize, value: f64) {
        let checked = asset.and_then(|asset| {
            let channel = self.series.channel(asset, field);
            let value = plausible(self.grid, self.series, channel, value)
                .map_err(|why| Reason::Implausible.because(format!("`{id}`: {why}")))?;
            Ok((channel, value))
        });
        match checked {
            Ok(reading) => self.sound.push(reading),
            Err(fault) => {
                self.refused += 1;
                self.first_fault.get_or_insert(fault);
            }
        }
    }
}

fn check_times(input: Input<AnySeries>, issued: Option<Time>, time: Time) -> Result<(), Fault> {
    match (issued, input.series.description().most_lead_h) {
        (None, _) if input.forecast => Err(Reason::Malformed.because("a forecast needs `issued`")),
        (Some(_), _) if !input.forecast => {
            Err(Reason::Malformed.because("only a forecast topic takes `issued`"))
        }
        (Some(issued), Some(lead_h)) if time > issued.plus_hours(lead_h) => {
            Err(Reason::TooEarly
                .because(format!("{time} is more than {lead_h} hours after its issue")))
        }
        _ => Ok(()),
    }
}
