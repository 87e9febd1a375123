//! Turning the times in a table into instants, across changes of the clock.

use ampstream_grid::Time;
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};

use crate::table::Stamp;

/// The instants that a stamp may mean: the same one twice, unless the clock repeats it.
pub(crate) type Candidates = [Time; 2];

pub(crate) fn candidates(stamp: Stamp, zone: &TimeZone) -> Result<Candidates, String> {
    let candidates = match stamp {
        Stamp::Instant(time) => Some([time; 2]),
        Stamp::Local(clock) => {
            let at = |offset: Offset| offset.to_timestamp(clock).ok().map(Time::from);
            match zone.to_ambiguous_timestamp(clock).offset() {
                AmbiguousOffset::Unambiguous { offset } => at(offset).map(|time| [time; 2]),
                AmbiguousOffset::Fold { before, after } => {
                    at(before).zip(at(after)).map(Into::into)
                }
                AmbiguousOffset::Gap { .. } => {
                    return Err(format!(
                        "the clocks of the case's time zone skip {clock}: if the table ignores \
                         daylight saving, give its times an offset"
                    ));
                }
            }
        }
    };
    candidates
        .filter(|&[time, _]| Time::PLAUSIBLE.contains(time))
        .ok_or_else(|| "is not in the years 1900 to 2199".to_owned())
}

/// Tells the two passes through a repeated hour apart by the order of the rows.
///
/// Each station's rows form a sequence of their own, and those of any other table a single one.
pub(super) struct Sequences {
    /// The issue and time of each sequence's last row.
    last: Vec<Option<(Option<Time>, Time)>>,
    ran_backwards: bool,
    first_repeated_row: Option<u64>,
}

impl Sequences {
    pub fn new(count: usize) -> Self {
        Self { last: vec![None; count], ran_backwards: false, first_repeated_row: None }
    }

    /// The earliest issue and time that follow the last row of the sequence.
    pub fn place(
        &mut self,
        sequence: usize,
        row: u64,
        issued: Option<Candidates>,
        time: Candidates,
    ) -> (Option<Time>, Time) {
        let reading = |i: usize, t: usize| (issued.map(|issued| issued[i]), time[t]);
        let readings = [reading(0, 0), reading(0, 1), reading(1, 0), reading(1, 1)];
        let last = self.last[sequence];
        let placed = readings.into_iter().find(|&next| Some(next) > last).unwrap_or(readings[3]);
        if readings[0] != readings[3] {
            self.first_repeated_row.get_or_insert(row);
        }
        self.ran_backwards |= Some(placed) < last;
        self.last[sequence] = Some(placed);
        placed
    }

    /// The first row in a repeated hour, if the order of the rows has proved no guide to it.
    pub fn take_doubtful_row(&mut self) -> Option<u64> {
        self.first_repeated_row.take_if(|_| self.ran_backwards)
    }
}
