//! Which quantiles a table forecasts.

use std::fmt;

use ampstream_grid::Quantile;
use serde::{Serialize, Serializer};

/// A level is kept in millionths, so that pairs about the median are found exactly.
const WHOLE: u32 = 1_000_000;
const PERCENT: u32 = WHOLE / 100;

/// The probability that the actual rating falls below a quantile. It prints as its name.
///
/// ```
/// use ampstream_verify::Level;
///
/// assert_eq!(Level::named("q02_5").map(Level::percent), Some(2.5));
/// assert_eq!(Level::named("q0.5"), None); // The median, or half a percent?
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Level(u32);

impl Level {
    /// Reads `q`, two digits of percent, and up to four decimals after `_` or `.`.
    pub fn named(name: &str) -> Option<Self> {
        let number = name.strip_prefix(['q', 'Q'])?;
        let (whole, decimals) = number.split_once(['_', '.']).unwrap_or((number, ""));
        let digits = format!("{whole}{decimals:0<4}");
        let fits = whole.len() == 2 && digits.len() == 6;
        let is_plain = digits.bytes().all(|byte| byte.is_ascii_digit());
        digits.parse().ok().filter(|&level| fits && is_plain && level > 0).map(Self)
    }

    /// The probability in percent.
    pub fn percent(self) -> f64 {
        f64::from(self.0) / f64::from(PERCENT)
    }

    /// The probability between this level and a higher one, in percent.
    pub(crate) fn percent_up_to(self, upper: Self) -> f64 {
        Self(upper.0 - self.0).percent()
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = format!("q{:02}_{:04}", self.0 / PERCENT, self.0 % PERCENT);
        f.pad(name.trim_end_matches('0').trim_end_matches('_'))
    }
}

impl Serialize for Level {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// A set of levels, lowest first.
#[derive(Clone, Debug, PartialEq)]
pub struct Levels {
    pub(crate) all: Vec<Level>,
    pub(crate) probabilities: Vec<f64>,
    /// The place of the median.
    pub(crate) median: Option<usize>,
    /// The places of the bounds of each central interval, widest first.
    pub(crate) intervals: Vec<(usize, usize)>,
}

impl Levels {
    /// The levels that the quantile score averages: the standard seven if they are all here, and
    /// else every one.
    pub fn scored(&self) -> Vec<Level> {
        let standard =
            Quantile::SCORED.map(|q| Level((q.level() * f64::from(WHOLE)).round() as u32));
        let has_standard = standard.iter().all(|level| self.all.contains(level));
        if has_standard { standard.into() } else { self.all.clone() }
    }
}

impl FromIterator<Level> for Levels {
    fn from_iter<I: IntoIterator<Item = Level>>(levels: I) -> Self {
        let mut all: Vec<_> = levels.into_iter().collect();
        all.sort_unstable();
        all.dedup();
        let place = |level| all.binary_search(&Level(level)).ok();
        let lower_half = all.iter().enumerate().filter(|(_, level)| level.0 < WHOLE / 2);
        let intervals =
            lower_half.filter_map(|(at, level)| Some((at, place(WHOLE - level.0)?))).collect();
        let probabilities = all.iter().map(|level| level.percent() / 100.0).collect();
        Self { median: place(WHOLE / 2), intervals, probabilities, all }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_engines_own_names_are_read_and_written_back() {
        for quantile in Quantile::all() {
            let level = Level::named(quantile.name()).unwrap();
            assert_eq!(level.to_string(), quantile.name());
            assert_eq!(level.percent() / 100.0, quantile.level());
        }
    }

    #[test]
    fn a_name_that_leaves_doubt_is_no_level() {
        for name in ["q", "q5", "q00", "q100", "q025", "q0_05", "q+5", "q05_mva", "q05_00001"] {
            assert_eq!(Level::named(name), None, "{name}");
        }
    }
}
