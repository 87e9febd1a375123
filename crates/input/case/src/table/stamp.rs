//! Dates and times in their usual spellings.

use ampstream_grid::Time;
use jiff::civil;
use jiff::fmt::strtime::BrokenDownTime;
use jiff::fmt::temporal::{DateTimeParser, Pieces};
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};

const PLAIN_DATES: [&str; 10] = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%d.%m.%Y",
    "%d-%b-%Y",
    "%d %b %Y",
    "%d %B %Y",
    "%b %d, %Y",
    "%B %d, %Y",
    "%b %d %Y",
];
const DAY_FIRST_DATES: [&str; 2] = ["%d/%m/%Y", "%d-%m-%Y"];
const MONTH_FIRST_DATES: [&str; 2] = ["%m/%d/%Y", "%m-%d-%Y"];
const CLOCKS: [&str; 4] = ["%I:%M:%S %p", "%I:%M %p", "%H:%M:%S%.f", "%H:%M"];

/// A time as a table gives it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stamp {
    /// With an offset or zone.
    Instant(Time),
    /// Without, and so on the clock of the case's zone.
    Local(civil::DateTime),
}

/// The instants that a stamp may mean: the same one twice, unless the clock repeats it.
pub(crate) type Candidates = [Time; 2];

impl Stamp {
    fn new(clock: civil::DateTime, offset: Option<Offset>) -> Option<Self> {
        match offset {
            Some(offset) => Some(Self::Instant(offset.to_timestamp(clock).ok()?.into())),
            None => Some(Self::Local(clock)),
        }
    }

    /// What it may mean in a time zone.
    pub fn candidates(self, zone: &TimeZone) -> Result<Candidates, String> {
        let candidates = match self {
            Self::Instant(time) => Some([time; 2]),
            Self::Local(clock) => {
                let at = |offset: Offset| offset.to_timestamp(clock).ok().map(Time::from);
                match zone.to_ambiguous_timestamp(clock).offset() {
                    AmbiguousOffset::Unambiguous { offset } => at(offset).map(|time| [time; 2]),
                    AmbiguousOffset::Fold { before, after } => {
                        at(before).zip(at(after)).map(Into::into)
                    }
                    AmbiguousOffset::Gap { .. } => {
                        return Err(format!(
                            "the clocks of the case's time zone skip {clock}: if the table \
                             ignores daylight saving, give its times an offset"
                        ));
                    }
                }
            }
        };
        candidates
            .filter(|&[time, _]| Time::PLAUSIBLE.contains(time))
            .ok_or_else(|| "is not in the years 1900 to 2199".to_owned())
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum DateOrder {
    DayFirst,
    MonthFirst,
}

#[derive(Debug, PartialEq)]
pub(super) enum Spelling {
    /// It has one reading, and may show in which order its writer puts day and month.
    Plain(Stamp, Option<DateOrder>),
    /// Like `01/02/2019`.
    Ambiguous { day_first: Stamp, month_first: Stamp },
}

pub(super) fn parse(text: &str) -> Option<Spelling> {
    if let Some(stamp) = iso(text) {
        return Some(Spelling::Plain(stamp, None));
    }
    Some(match (spelt(text, &DAY_FIRST_DATES), spelt(text, &MONTH_FIRST_DATES)) {
        (Some(one), Some(other)) if one == other => Spelling::Plain(one, None),
        (Some(day_first), Some(month_first)) => Spelling::Ambiguous { day_first, month_first },
        (Some(stamp), None) => Spelling::Plain(stamp, Some(DateOrder::DayFirst)),
        (None, Some(stamp)) => Spelling::Plain(stamp, Some(DateOrder::MonthFirst)),
        (None, None) => Spelling::Plain(spelt(text, &PLAIN_DATES)?, None),
    })
}

/// The order of day and month that this text proves its writer to use.
pub(super) fn date_order(text: &str) -> Option<DateOrder> {
    // Most cells are numbers, which are not worth trying every spelling on.
    text.matches(['/', '-']).nth(1)?;
    match parse(text)? {
        Spelling::Plain(_, order) => order,
        Spelling::Ambiguous { .. } => None,
    }
}

fn iso(text: &str) -> Option<Stamp> {
    let pieces = Pieces::parse(text).ok()?;
    let offset = pieces.to_numeric_offset();
    if offset.is_none() && pieces.time_zone_annotation().is_some() {
        return None;
    }
    Stamp::new(pieces.date().to_datetime(pieces.time().unwrap_or_default()), offset)
}

/// Reads a date in one of these formats, then any clock time, then any offset.
fn spelt(text: &str, dates: &[&str]) -> Option<Stamp> {
    let has_full_year = |parts: BrokenDownTime| parts.to_date().ok().filter(|d| d.year() >= 1000);
    let (date, rest) = leading(text, dates, has_full_year)?;
    let rest = rest.trim_start_matches([' ', ',', 'T']);
    if rest.is_empty() {
        return Some(Stamp::Local(date.into()));
    }
    let (clock, zone) = leading(rest, &CLOCKS, |parts| parts.to_time().ok())?;
    let zone = zone.trim();
    let offset = match ["UTC", "GMT", "Z"].iter().find_map(|utc| zone.strip_prefix(utc)) {
        None if zone.is_empty() => None,
        Some("") => Some(Offset::UTC),
        after_utc => {
            let digits = Some(after_utc.unwrap_or(zone)).filter(|z| z.starts_with(['+', '-']))?;
            Some(DateTimeParser::new().parse_time_zone(digits).ok()?.to_fixed_offset().ok()?)
        }
    };
    Stamp::new(date.to_datetime(clock), offset)
}

/// What the first format that fits makes of the start of `text`, and the rest of it.
fn leading<'a, T>(
    text: &'a str,
    formats: &[&str],
    value: impl Fn(BrokenDownTime) -> Option<T>,
) -> Option<(T, &'a str)> {
    formats.iter().find_map(|format| {
        let (parts, length) = BrokenDownTime::parse_prefix(format, text).ok()?;
        Some((value(parts)?, text.get(length..)?))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plain(text: &str) -> Stamp {
        match parse(text) {
            Some(Spelling::Plain(stamp, _)) => stamp,
            other => panic!("{text} gave {other:?}"),
        }
    }

    #[test]
    fn usual_spellings_give_the_same_clock_time() {
        for text in [
            "2019-10-31T18:30",
            "2019-10-31 18:30:00.000",
            "20191031T1830",
            "2019/10/31 18:30",
            "31.10.2019 18:30:00",
            "31/10/2019 18:30",
            "10/31/2019 6:30:00 PM",
            "31-Oct-2019 18:30",
            "31 October 2019, 18:30",
            "Oct 31, 2019 6:30pm",
        ] {
            assert_eq!(plain(text), Stamp::Local(civil::datetime(2019, 10, 31, 18, 30, 0, 0)));
        }
    }

    #[test]
    fn an_offset_gives_an_instant() {
        for text in [
            "1970-01-01T01:00Z",
            "1970-01-01 01:00:00 UTC",
            "1970-01-01 06:30:00+0530",
            "1970/01/01T02:00:00+01",
            "31.12.1969 19:00 UTC-06:00",
        ] {
            assert_eq!(plain(text), Stamp::Instant(Time::from_unix_s(3600)), "{text}");
        }
    }

    #[test]
    fn nothing_is_guessed() {
        assert!(matches!(parse("01/02/2019"), Some(Spelling::Ambiguous { .. })));
        for text in ["01/02/19", "43466.25", "2019010106", "2019-02-30", "2019-01-01 06:00 CST"] {
            assert_eq!(parse(text), None, "{text}");
        }
    }
}
