//! A text as a time, in a cell or an option, and as a number.

#![no_main]

use std::sync::LazyLock;

use ampstream_grid::spelling::number::{self, Numeral};
use ampstream_grid::spelling::stamp::{self, Spelling, Stamp};
use ampstream_grid::{Calendar, Time};

static CALENDAR: LazyLock<Calendar> =
    LazyLock::new(|| Calendar::new("America/Chicago", 15).unwrap());

libfuzzer_sys::fuzz_target!(|text: &str| {
    let stamps = match stamp::parse(text) {
        Some(Spelling::Plain(stamp, _)) => vec![stamp],
        Some(Spelling::Ambiguous { day_first, month_first }) => vec![day_first, month_first],
        Some(Spelling::Unix { time, .. }) => vec![Stamp::Instant(time)],
        None => Vec::new(),
    };
    let times = stamps.iter().flat_map(|stamp| stamp.candidates(CALENDAR.zone())).flatten();
    for time in times.chain(CALENDAR.parse(text)) {
        let again = stamp::parse(&time.to_string());
        assert_eq!(again, Some(Spelling::Plain(Stamp::Instant(time), None)));
        assert!(CALENDAR.day(time).contains(time) && CALENDAR.interval(time).contains(time));
    }
    if let Ok(instant) = text.parse::<jiff::Timestamp>() {
        assert_eq!(stamps, [Stamp::Instant(Time::from(instant))]);
    }
    match number::parse(text) {
        Some(Numeral::Plain(value, _)) => {
            assert!(value.is_finite() && text.parse().ok().is_none_or(|plain: f64| plain == value));
        }
        Some(Numeral::Ambiguous { fraction, whole, .. }) => assert!(fraction.abs() < whole.abs()),
        None => {}
    }
});
