//! Placing the rows of a series in the hour that the clocks repeat.

use ampstream_grid::Time;

use crate::table::Candidates;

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
