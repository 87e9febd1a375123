//! What became of each forecast, in a bit for each quantile.

/// The forecasts of one issue for one interval.
pub(crate) struct Verdicts {
    bits: Vec<u64>,
    bits_per_line: usize,
}

/// Something that is true of a line's forecast, or is not.
#[derive(Clone, Copy)]
pub(crate) enum Verdict {
    Given,
    /// It had an actual rating.
    Scored,
    /// The quantile in this place lay above that rating.
    Exceeded(usize),
}

impl Verdicts {
    pub fn new(lines: usize, quantiles: usize) -> Self {
        let bits_per_line = 2 + quantiles;
        Self { bits: vec![0; (lines * bits_per_line).div_ceil(64)], bits_per_line }
    }

    pub fn set(&mut self, line: usize, verdict: Verdict, holds: bool) {
        let bit = self.bit(line, verdict);
        self.bits[bit / 64] |= u64::from(holds) << (bit % 64);
    }

    pub fn holds(&self, line: usize, verdict: Verdict) -> bool {
        let bit = self.bit(line, verdict);
        (self.bits[bit / 64] >> (bit % 64)) & 1 == 1
    }

    fn bit(&self, line: usize, verdict: Verdict) -> usize {
        let offset = match verdict {
            Verdict::Given => 0,
            Verdict::Scored => 1,
            Verdict::Exceeded(quantile) => 2 + quantile,
        };
        line * self.bits_per_line + offset
    }
}
