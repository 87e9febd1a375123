//! When to take a checkpoint. Nothing closes meanwhile, so the best time is just after a closing.

use std::time::{Duration, Instant};

/// The least time between checkpoints, and how long the input must be still to get one early.
const LULL: Duration = Duration::from_secs(1);

pub struct Cadence {
    /// The longest that a change stays unsaved.
    gap: Duration,
    saved: Instant,
    /// The first and the last change since then.
    unsaved: Option<(Instant, Instant)>,
    /// Whether an interval has closed since there was last nothing to do.
    has_closed: bool,
}

impl Cadence {
    pub fn new(gap: Duration, now: Instant) -> Self {
        Self { gap, saved: now, unsaved: None, has_closed: false }
    }

    /// Takes what one turn of the loop did, and says whether a checkpoint is due.
    pub fn step(&mut self, busy: bool, closed: bool, now: Instant) -> bool {
        self.has_closed |= closed;
        if busy {
            self.unsaved.get_or_insert((now, now)).1 = now;
        }
        let is_after_closing = !busy && std::mem::take(&mut self.has_closed);
        self.unsaved.is_some_and(|(first, last)| {
            now - first >= self.gap
                || now - last >= LULL
                || (is_after_closing && now - self.saved >= LULL)
        })
    }

    pub fn saved(&mut self, now: Instant) {
        *self = Self::new(self.gap, now);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// When checkpoints are taken in 20 s of turns, with all times in tenths of a second.
    fn checkpoints(busy: impl Fn(u32) -> bool, closed: impl Fn(u32) -> bool) -> Vec<u32> {
        let start = Instant::now();
        let mut cadence = Cadence::new(Duration::from_secs(5), start);
        let is_taken = |&turn: &u32| {
            let now = start + Duration::from_millis(100) * turn;
            cadence.step(busy(turn), closed(turn), now).then(|| cadence.saved(now)).is_some()
        };
        (0..200).filter(is_taken).collect()
    }

    #[test]
    fn a_closing_after_a_long_quiet_comes_before_its_checkpoint() {
        assert_eq!(checkpoints(|turn| [100, 103].contains(&turn), |turn| turn == 103), [104]);
    }

    #[test]
    fn input_is_saved_at_a_lull_or_else_after_the_gap() {
        assert_eq!(checkpoints(|turn| turn == 100, |_| false), [110]);
        assert_eq!(checkpoints(|_| true, |_| true), [50, 101, 152]);
    }

    #[test]
    fn quick_closings_share_a_checkpoint_that_follows_one_of_them() {
        let closes = |turn| turn % 4 == 0 && turn < 30;
        assert_eq!(checkpoints(closes, closes), [13, 25, 38]);
    }
}
