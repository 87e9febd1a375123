//! Takes in one message, with all its items.

use std::time::SystemTime;

use ampstream_grid::AnySeries;

use super::AnyIntake;
use crate::dead_letter::{DeadLetter, Fault};
use crate::decode::Unpacked;
use crate::partition::Arrival;
use crate::{AnyPartition, Decoded, ExtraField};

impl AnyIntake {
    /// Takes in a message, and returns the number of readings that were decoded from it.
    pub fn receive(
        &mut self,
        id: AnyPartition,
        offset: i64,
        json: &[u8],
        now: SystemTime,
    ) -> usize {
        self.pass_over(id, offset);
        let Unpacked { items, extra_fields } = self.decoder.unpack(id.input, json);
        extra_fields.iter().for_each(|name| self.extra_fields.count(id.input, name));

        // An array may have its newest item first, which would look like a jump in time.
        let mut items: Vec<_> = items.into_iter().zip(1..).collect();
        items.sort_by_key(|(item, _)| match item {
            Ok(Decoded::Readings(record, _)) => Some(record.made()),
            Ok(Decoded::Watermark(time)) => Some(*time),
            Err(_) => None,
        });
        let (before, count) = (self.position(id), items.len());
        let (mut readings, mut faults) = (0, Vec::new());
        for (item, number) in items {
            let outcome = item.and_then(|decoded| self.take_in(id, offset, decoded, now));
            let (taken, fault) = outcome.unwrap_or_else(|fault| (0, Some(fault)));
            readings += taken;
            faults.extend(fault.map(|fault| (number, fault)));
        }
        if self.position(id) != before {
            self.idleness.moved(id, now);
        }
        let fault = summary(faults, count);
        self.dead_letters.extend(fault.map(|fault| DeadLetter::new(id, offset, fault, Some(json))));
        readings
    }

    /// Moves beyond a message without reading it, as for a tombstone, which has no value.
    pub fn pass_over(&mut self, id: AnyPartition, offset: i64) {
        self.partition(id).next_offset = Some(offset + 1);
    }

    /// The fields that have come and were not read, since the last call.
    pub fn take_extra_fields(&mut self) -> Vec<ExtraField> {
        self.extra_fields.take()
    }

    /// Gives the number of readings that were taken, and what was wrong with any others.
    fn take_in(
        &mut self,
        id: AnyPartition,
        offset: i64,
        decoded: Decoded<AnySeries>,
        now: SystemTime,
    ) -> Result<(usize, Option<Fault>), Fault> {
        match decoded {
            Decoded::Watermark(time) => self.promise(id, time, now).map(|()| (0, None)),
            Decoded::Readings(record, fault) => {
                let readings = record.values.len();
                self.admit(Arrival { partition: id, offset, record }, now)?;
                Ok((readings, fault))
            }
        }
    }
}

/// A message has one dead letter, which gives the first fault of its numbered items.
fn summary(faults: Vec<(usize, Fault)>, items: usize) -> Option<Fault> {
    let faulty = faults.len();
    let (number, fault) = faults.into_iter().min_by_key(|&(number, _)| number)?;
    if items == 1 {
        return Some(fault);
    }
    let Fault { reason, detail } = fault;
    Some(reason.because(format!("faults in {faulty} of {items} items; item {number}: {detail}")))
}
