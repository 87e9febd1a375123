//! Numbers written with either decimal mark, and with or without marks between thousands.

/// What stands between a number and its fraction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DecimalMark {
    Point,
    Comma,
}

/// What a text may mean as a number.
#[derive(Debug, PartialEq)]
pub enum Numeral {
    /// It has one reading, and may show which decimal mark its writer uses.
    Plain(f64, Option<DecimalMark>),
    /// Like `1,234`: a `fraction` if its mark is the decimal mark, and else a `whole` number.
    Ambiguous { mark: DecimalMark, fraction: f64, whole: f64 },
}

/// Reads a finite number.
pub fn parse(text: &str) -> Option<Numeral> {
    use DecimalMark::{Comma, Point};
    let has_three_decimals = text.len() > 4 && text.as_bytes()[text.len() - 4] == b'.';
    if !has_three_decimals && let Some(value) = finite(text) {
        return Some(Numeral::Plain(value, text.contains('.').then_some(Point)));
    }
    match (read(text, '.', ','), read(text, ',', '.')) {
        (Some(point), Some(comma)) if point == comma => Some(Numeral::Plain(point, None)),
        (Some(fraction), Some(whole)) if text.contains('.') => {
            Some(Numeral::Ambiguous { mark: Point, fraction, whole })
        }
        (Some(whole), Some(fraction)) => Some(Numeral::Ambiguous { mark: Comma, fraction, whole }),
        (Some(value), None) => Some(Numeral::Plain(value, Some(Point))),
        (None, Some(value)) => Some(Numeral::Plain(value, Some(Comma))),
        (None, None) => None,
    }
}

/// The decimal mark that this text proves its writer to use.
pub fn decimal_mark(text: &str) -> Option<DecimalMark> {
    match parse(text)? {
        Numeral::Plain(_, mark) => mark,
        Numeral::Ambiguous { .. } => None,
    }
}

/// The value of `text` under one convention, if it keeps to it.
fn read(text: &str, decimal: char, thousands: char) -> Option<f64> {
    let (sign, digits) = text.strip_prefix(['-', '−']).map_or(("", text), |rest| ("-", rest));
    let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, ""));
    let between = [thousands, ' ', '\u{a0}', '\u{202f}', '\'', '’'];
    if let Some((first, rest)) = whole.split_once(between) {
        let is_group = |group: &str| group.len() == 3 && group.bytes().all(|b| b.is_ascii_digit());
        let leads = (1..=3).contains(&first.len()) && first.parse().is_ok_and(|n: u16| n > 0);
        if !leads || !rest.split(between).all(is_group) {
            return None;
        }
    }
    let mut plain = String::with_capacity(text.len() + 1);
    plain.push_str(sign);
    plain.extend(whole.split(between));
    if !fraction.is_empty() {
        plain.extend([".", fraction]);
    }
    finite(&plain)
}

fn finite(text: &str) -> Option<f64> {
    text.parse().ok().filter(|value: &f64| value.is_finite())
}

#[cfg(test)]
mod tests {
    use super::DecimalMark::{Comma, Point};
    use super::*;

    #[test]
    fn a_number_with_one_reading_shows_its_decimal_mark() {
        for (text, value, mark) in [
            ("12", 12.0, None),
            ("1 234", 1234.0, None),
            ("1.5e3", 1500.0, Some(Point)),
            ("0.125", 0.125, Some(Point)),
            ("1234.125", 1234.125, Some(Point)),
            ("1,234.5", 1234.5, Some(Point)),
            ("−12,5", -12.5, Some(Comma)),
            ("0,125", 0.125, Some(Comma)),
            ("1.234.567", 1_234_567.0, Some(Comma)),
            ("1\u{a0}234,5", 1234.5, Some(Comma)),
        ] {
            assert_eq!(parse(text), Some(Numeral::Plain(value, mark)), "{text}");
        }
    }

    #[test]
    fn three_digits_after_a_lone_mark_are_ambiguous() {
        let either = |mark| Some(Numeral::Ambiguous { mark, fraction: -1.234, whole: -1234.0 });
        assert_eq!(parse("-1.234"), either(Point));
        assert_eq!(parse("-1,234"), either(Comma));
    }

    #[test]
    fn anything_else_is_no_number() {
        for text in ["inf", "NaN", "1e999", "12 MW", "1,2,3", "1 2", "01.02.2019", "-", "--5", ","]
        {
            assert_eq!(parse(text), None, "{text}");
        }
    }
}
