//! Dates and times in their usual spellings.

use std::ops::Range;

use jiff::civil;
use jiff::fmt::strtime::BrokenDownTime;
use jiff::fmt::temporal::{DateTimeParser, Pieces};
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};

use crate::Time;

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

/// Unix time is read from 1980 on. Then no two of its units overlap, and it cannot be mistaken for
/// a spreadsheet's count of days, or for `20191031`, `201910311830` or `20191031183000`.
const UNIX_S: Range<i64> = 315_532_800..Time::PLAUSIBLE.end.unix_s();
const UNITS_PER_S: [i64; 4] = [1, 1000, 1_000_000, 1_000_000_000];

/// A time as it is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stamp {
    /// With an offset or zone.
    Instant(Time),
    /// Without, and so on the clock of the case's zone.
    Local(civil::DateTime),
}

/// The instants that a stamp may mean: the same one twice, unless the clock repeats it.
pub type Candidates = [Time; 2];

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

/// Which comes first in a date like `01/02/2019`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// What a text or a number may mean as a time.
#[derive(Debug, PartialEq)]
pub enum Spelling {
    /// It has one reading, and may show in which order its writer puts day and month.
    Plain(Stamp, Option<DateOrder>),
    /// Like `01/02/2019`.
    Ambiguous { day_first: Stamp, month_first: Stamp },
    /// A count since 1970. In the 2030s, some counts also spell a date and an hour: `2019103118`.
    Unix { time: Time, spells_an_hour: bool },
}

/// Reads a date with any clock time and offset, or a Unix time.
pub fn parse(text: &str) -> Option<Spelling> {
    if let Some(stamp) = iso(text) {
        return Some(Spelling::Plain(stamp, None));
    }
    // No exponent is read, since a spreadsheet that writes `1.57255E+12` has dropped digits.
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    if let Ok(count) = whole.parse()
        && fraction.bytes().all(|byte| byte.is_ascii_digit())
    {
        return unix(count);
    }
    Some(match (spelt(text, &DAY_FIRST_DATES), spelt(text, &MONTH_FIRST_DATES)) {
        (Some(one), Some(other)) if one == other => Spelling::Plain(one, None),
        (Some(day_first), Some(month_first)) => Spelling::Ambiguous { day_first, month_first },
        (Some(stamp), None) => Spelling::Plain(stamp, Some(DateOrder::DayFirst)),
        (None, Some(stamp)) => Spelling::Plain(stamp, Some(DateOrder::MonthFirst)),
        (None, None) => Spelling::Plain(spelt(text, &PLAIN_DATES)?, None),
    })
}

/// Reads seconds since 1970, or milli-, micro- or nanoseconds, which their size tells apart.
pub fn unix(count: i64) -> Option<Spelling> {
    let seconds = UNITS_PER_S.iter().map(|units| count / units).find(|s| UNIX_S.contains(s))?;
    let spells_an_hour = matches!(
        [count / 1_000_000, count / 10_000 % 100, count / 100 % 100, count % 100],
        [1900..2200, 1..=12, 1..=31, 0..=24]
    );
    Some(Spelling::Unix { time: Time::from_unix_s(seconds), spells_an_hour })
}

/// The order of day and month that this text proves its writer to use.
pub fn date_order(text: &str) -> Option<DateOrder> {
    // Most cells are numbers, which are not worth trying every spelling on.
    text.matches(['/', '-']).nth(1)?;
    match parse(text)? {
        Spelling::Plain(_, order) => order,
        Spelling::Ambiguous { .. } | Spelling::Unix { .. } => None,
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
    fn the_size_of_a_unix_time_gives_its_unit() {
        let time = Time::from_unix_s(1_572_546_600);
        for rest in ["", ".75", "999", "000000", "999999999"] {
            let expected = Spelling::Unix { time, spells_an_hour: false };
            assert_eq!(parse(&format!("1572546600{rest}")), Some(expected), "{rest}");
        }
    }

    #[test]
    fn nothing_is_guessed() {
        assert!(matches!(parse("01/02/2019"), Some(Spelling::Ambiguous { .. })));
        assert!(matches!(parse("2019010106"), Some(Spelling::Unix { spells_an_hour: true, .. })));
        for text in [
            "01/02/19",
            "2019-02-30",
            "2019-01-01 06:00 CST",
            "0",
            "43466.25",
            "201901010600",
            "20190101060000",
            "1.57255E+12",
        ] {
            assert_eq!(parse(text), None, "{text}");
        }
    }
}
