//! Tables in any file format, read a row at a time.
//!
//! A file format only has to yield [`Cell`]s, as a [`Sheet`]. What they mean, and what is wrong
//! with them, is decided here for all formats alike.

mod csv;
mod decoder;
mod file;
mod formula;
mod header;
mod parquet;
pub(crate) mod text;
mod workbook;
mod xlsx;

use std::borrow::Cow;
use std::fmt::Display;
use std::mem;
use std::path::Path;

use ampstream_grid::description::{Field, Value};
use ampstream_grid::spelling::number::{self, DecimalMark, Numeral};
use ampstream_grid::spelling::stamp::{self, DateOrder, Spelling};
pub(crate) use ampstream_grid::spelling::stamp::{Candidates, Stamp};
use ampstream_grid::{Calendar, Time, spelling};

pub(crate) use self::file::{Format, TableFile};
pub use self::formula::inert;
pub(crate) use self::header::Layout;
use crate::problems::{Problem, Problems, quoted};

/// A value as its file stores it.
#[derive(Clone, Copy)]
enum Cell<'a> {
    Empty,
    /// Trimmed, and not empty.
    Text(&'a str),
    Integer(i64),
    Float(f64),
    Stamp(Stamp),
    Flag(bool),
    /// Of a type that no column takes, with words for it.
    Other(&'a str),
}

impl<'a> Cell<'a> {
    fn of_text(text: &'a str) -> Self {
        let text = text.trim();
        if text.is_empty() { Self::Empty } else { Self::Text(text) }
    }
}

/// Why a sheet could not move to its next row.
enum Fault {
    /// This row is malformed, and the next may be sound.
    Row(String),
    /// Nothing more can be read.
    File(String),
}

/// A cursor on the rows of a file.
trait Sheet: Send {
    /// The headings, trimmed.
    fn header(&self) -> &[String];
    /// Moves to the next row, if there is one.
    fn advance(&mut self) -> Result<bool, Fault>;
    /// The number of the present row, as an editor or viewer shows it.
    fn row(&self) -> u64;
    fn cell(&self, column: usize) -> Cell<'_>;
    /// Another cursor, before the first row.
    fn reopen(&self) -> Result<Box<dyn Sheet>, String>;
    /// The character between cells, in a format that has one.
    fn separator(&self) -> Option<u8> {
        None
    }
    /// What the reader has had to assume so far.
    fn assumption(&self) -> Option<String> {
        None
    }
}

/// A table being read. A bad cell reads as `None` and is kept as a problem, so that one pass
/// finds them all.
///
/// ```
/// use ampstream_case::Table;
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("spans.csv");
/// std::fs::write(&path, "Span;Length (m)\nriver;412,5\nroad;long")?;
///
/// let (mut table, [span, length]) = Table::open(&path, ["span", "length_m"], &[])?;
/// let mut spans = Vec::new();
/// while table.next_row() {
///     spans.extend(table.text(span).zip(table.number(length)));
/// }
/// assert_eq!(spans, [("river".to_owned(), 412.5)]);
/// let problems = table.finish().unwrap_err().to_string();
/// assert!(problems.ends_with("spans.csv, row 3, column `Length (m)`: `long` is not a number"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Table {
    name: String,
    sheet: Box<dyn Sheet>,
    ended: bool,
    /// The documented columns that are present.
    columns: Vec<(&'static str, usize)>,
    /// Those that are not.
    absent: Vec<&'static str>,
    /// Whatever the whole file shows of its conventions, looked for once a cell is ambiguous.
    decimal_marks: Option<Vec<DecimalMark>>,
    date_orders: Option<Vec<DateOrder>>,
    /// Whether a time so far could be nothing but a Unix time.
    has_unix_times: bool,
    problems: Problems,
    warnings: Vec<String>,
}

impl Table {
    /// Opens a CSV, Parquet or Excel file, and gives the place of each required column.
    ///
    /// Names are in snake case, and match a heading in any case and with any punctuation.
    pub fn open<const N: usize>(
        path: &Path,
        required: [&'static str; N],
        optional: &[&'static str],
    ) -> Result<(Self, [usize; N]), Problems> {
        let layout = Layout { required: &required, optional, assets: None };
        let table = Self::at_header(&TableFile::at(path)?, &layout)?;
        let columns = required.map(|name| table.column(name).expect("the header was checked"));
        Ok((table, columns))
    }

    /// Opens a table of a case, all of whose columns the layout describes.
    pub(crate) fn with_layout(file: &TableFile, layout: &Layout) -> Result<Self, Problems> {
        let mut table = Self::at_header(file, layout)?;
        if layout.assets.is_none() {
            table.warn_of_unread(table.other_columns().into_iter().map(|(_, heading)| heading));
        }
        Ok(table)
    }

    fn at_header(file: &TableFile, layout: &Layout) -> Result<Self, Problems> {
        let sheet = match file.format {
            Format::Csv => csv::open(&file.path, layout),
            Format::Parquet => parquet::open(&file.path),
            Format::Xlsx => xlsx::open(&file.path, layout),
        };
        let mut table = Self {
            name: file.name.clone(),
            sheet: sheet.map_err(|cause| Problems::of_file(&file.name, cause))?,
            ended: false,
            columns: Vec::new(),
            absent: Vec::new(),
            decimal_marks: None,
            date_orders: None,
            has_unix_times: false,
            problems: Problems::default(),
            warnings: Vec::new(),
        };
        table.find_columns(layout);
        mem::take(&mut table.problems).or(table)
    }

    /// Moves to the next well-formed row that is not blank, if there is one.
    pub fn next_row(&mut self) -> bool {
        while !self.ended {
            match self.sheet.advance() {
                Ok(true) if self.is_blank() => {}
                Ok(true) => return true,
                Ok(false) => self.ended = true,
                Err(Fault::Row(cause)) => self.refuse_at(Some(self.row()), None, cause),
                Err(Fault::File(cause)) => self.give_up(cause),
            }
        }
        false
    }

    fn is_blank(&self) -> bool {
        (0..self.sheet.header().len()).all(|column| matches!(self.sheet.cell(column), Cell::Empty))
    }

    /// The number of the present row, as an editor or viewer shows it.
    pub fn row(&self) -> u64 {
        self.sheet.row()
    }

    /// Whether the cell is empty, or says that it is.
    pub fn is_missing(&self, column: usize) -> bool {
        match self.sheet.cell(column) {
            Cell::Empty => true,
            Cell::Text(text) => spelling::is_gap(text),
            _ => false,
        }
    }

    /// Whether the cell can be read as a number.
    pub(crate) fn is_number(&self, column: usize) -> bool {
        match self.sheet.cell(column) {
            Cell::Text(text) => number::parse(text).is_some(),
            cell => matches!(cell, Cell::Integer(_) | Cell::Float(_)),
        }
    }

    /// The heading of every column.
    pub fn headings(&self) -> &[String] {
        self.sheet.header()
    }

    /// The cell as it can go into a CSV file: a number with a decimal point, or text that is inert.
    pub fn cell_for_csv(&mut self, column: usize) -> String {
        match self.sheet.cell(column) {
            Cell::Empty => String::new(),
            Cell::Text(text) if text.parse::<f64>().is_ok_and(f64::is_finite) => text.to_owned(),
            Cell::Text(_)
                if self.is_number(column) && self.columns.iter().any(|&(_, at)| at == column) =>
            {
                self.number_among(column, |_| false)
                    .map_or_else(String::new, |number| number.to_string())
            }
            Cell::Text(text) => inert(text).into_owned(),
            Cell::Integer(integer) => integer.to_string(),
            Cell::Float(float) => float.to_string(),
            Cell::Flag(flag) => flag.to_string(),
            Cell::Stamp(Stamp::Instant(time)) => time.to_string(),
            Cell::Stamp(Stamp::Local(clock)) => clock.to_string(),
            _ => inert(self.shown(column).trim_matches('`')).into_owned(),
        }
    }

    /// The cell as an identifier or keyword, which must be there.
    pub fn text(&mut self, column: usize) -> Option<String> {
        let cause = match self.sheet.cell(column) {
            Cell::Text(text) => return Some(text.to_owned()),
            Cell::Integer(integer) => return Some(integer.to_string()),
            Cell::Float(float) => return Some(float.to_string()),
            Cell::Empty => "is empty".to_owned(),
            _ => format!("{} is not text", self.shown(column)),
        };
        self.refuse(column, cause)
    }

    /// The cell as a yes or a no, which must be there.
    pub(crate) fn flag(&mut self, column: usize) -> Option<bool> {
        if let Cell::Flag(flag) = self.sheet.cell(column) {
            return Some(flag);
        }
        let text = self.text(column)?.to_lowercase();
        spelling::flag(&text)
            .or_else(|| self.refuse(column, format!("{} is neither 1 nor 0", quoted(&text))))
    }

    /// The cell as a reading of a field, unless it is a gap or unreadable.
    pub(crate) fn reading(&mut self, column: usize, field: &Field) -> Option<f64> {
        let is_variable = |cell| matches!(cell, Cell::Text(text) if spelling::is_variable(text));
        match field.value {
            Value::Number if field.is_direction() && is_variable(self.sheet.cell(column)) => None,
            Value::Number => self.number(column),
            Value::Flag => self.flag(column).map(f64::from),
        }
    }

    /// The cell as a finite number, which may be missing.
    pub fn number(&mut self, column: usize) -> Option<f64> {
        self.number_among(column, |_| true)
    }

    /// As [`Self::number`], where `1.234` cannot mean a whole number that is not `possible`.
    pub fn number_among(&mut self, column: usize, possible: impl Fn(f64) -> bool) -> Option<f64> {
        let numeral = match self.sheet.cell(column) {
            Cell::Float(float) if float.is_finite() => return Some(float),
            Cell::Integer(integer) => return Some(integer as f64),
            Cell::Text(text) => number::parse(text),
            _ => None,
        };
        match numeral {
            Some(Numeral::Plain(value, _)) => Some(value),
            Some(Numeral::Ambiguous { mark, fraction, whole }) => match self.is_decimal(mark) {
                Some(is_decimal) => Some(if is_decimal { fraction } else { whole }),
                None if !possible(whole) => Some(fraction),
                None => {
                    let cell = self.shown(column);
                    let fix = format!("write {whole} or {fraction:.4}");
                    self.refuse(column, format!("{cell} may or may not mark thousands: {fix}"))
                }
            },
            None if self.is_missing(column) => None,
            None => self.refuse(column, format!("{} is not a number", self.shown(column))),
        }
    }

    /// Whether `mark` is the decimal mark of this file, if that can be told.
    fn is_decimal(&mut self, mark: DecimalMark) -> Option<bool> {
        let separator = self.sheet.separator();
        if separator == Some(b',') && mark == DecimalMark::Point {
            return Some(true);
        }
        let usual = if separator == Some(b';') { DecimalMark::Comma } else { DecimalMark::Point };
        let find = || evidence(&*self.sheet, number::decimal_mark);
        match self.decimal_marks.get_or_insert_with(find)[..] {
            [shown] => Some(shown == mark),
            _ => (mark == usual).then_some(true),
        }
    }

    /// The cell as a time, which must be there. One without an offset is on the calendar's clock,
    /// and is refused in an hour that the clock skips or repeats.
    pub fn time(&mut self, column: usize, calendar: &Calendar) -> Option<Time> {
        match self.stamp(column)?.candidates(calendar.zone()) {
            Ok([first, second]) if first == second => Some(first),
            Ok(_) => {
                self.refuse(column, "is in the hour that the clocks repeat: give it an offset")
            }
            Err(cause) => self.refuse(column, cause),
        }
    }

    /// The cell as a time with or without an offset, which must be there.
    pub(crate) fn stamp(&mut self, column: usize) -> Option<Stamp> {
        let spelling = match self.sheet.cell(column) {
            Cell::Stamp(stamp) => return Some(stamp),
            Cell::Empty => return self.refuse(column, "is empty"),
            Cell::Text(text) => stamp::parse(text),
            Cell::Integer(count) => stamp::unix(count),
            Cell::Float(count) => stamp::unix(count as i64),
            _ => None,
        };
        let cause = match spelling {
            Some(Spelling::Plain(stamp, _)) => return Some(stamp),
            Some(Spelling::Ambiguous { day_first, month_first }) => {
                let find = || evidence(&*self.sheet, stamp::date_order);
                match self.date_orders.get_or_insert_with(find)[..] {
                    [DateOrder::DayFirst] => return Some(day_first),
                    [DateOrder::MonthFirst] => return Some(month_first),
                    [] => "may have the day or the month first, and no other row tells",
                    _ => "may have the day or the month first, and other rows have both",
                }
            }
            Some(Spelling::Unix { time, spells_an_hour }) => {
                self.has_unix_times |= !spells_an_hour;
                if self.has_unix_times {
                    return Some(Stamp::Instant(time));
                }
                "may be a Unix time, or a date and an hour"
            }
            None => "is not a time",
        };
        let cell = self.shown(column);
        self.refuse(column, format!("{cell} {cause}: write it like 2019-10-31T06:00"))
    }

    fn shown(&self, column: usize) -> Cow<'static, str> {
        match self.sheet.cell(column) {
            Cell::Empty => "an empty cell".into(),
            Cell::Text(text) => quoted(text).into(),
            Cell::Integer(integer) => integer.to_string().into(),
            Cell::Float(float) => format!("{float:?}").into(),
            Cell::Stamp(_) => "a time".into(),
            Cell::Flag(_) => "TRUE or FALSE".into(),
            Cell::Other(words) => words.to_owned().into(),
        }
    }

    /// Notes a problem with a cell of the present row, and gives `None` in its place.
    pub fn refuse<T>(&mut self, column: usize, cause: impl Display) -> Option<T> {
        self.refuse_at(Some(self.row()), Some(column), cause);
        None
    }

    /// Notes a problem with any row or column, or with the file if neither is given.
    pub fn refuse_at(&mut self, row: Option<u64>, column: Option<usize>, cause: impl Display) {
        let column = column.map(|column| self.heading(column));
        self.problems.add(&self.name, Problem { row, column, cause: cause.to_string() });
    }

    /// Notes a problem with the file, and reads no further.
    pub fn give_up(&mut self, cause: impl Display) {
        self.refuse_at(None, None, cause);
        self.ended = true;
    }

    /// Notes something that is allowed, but probably not meant.
    pub fn warn(&mut self, warning: impl Display) {
        self.warnings.push(format!("{}: {warning}", self.name));
    }

    /// Hands over the problems found so far, if any.
    pub fn verdict(&mut self) -> Result<(), Problems> {
        mem::take(&mut self.problems).or(())
    }

    /// The warnings, if there were no problems.
    pub fn finish(mut self) -> Result<Vec<String>, Problems> {
        if let Some(assumption) = self.sheet.assumption() {
            self.warn(assumption);
        }
        self.problems.or(self.warnings)
    }
}

/// The distinct conventions that the text cells of a whole file show, up to two.
fn evidence<T: PartialEq>(sheet: &dyn Sheet, shown_by: fn(&str) -> Option<T>) -> Vec<T> {
    let mut found = Vec::new();
    let Ok(mut sheet) = sheet.reopen() else { return found };
    while found.len() < 2 {
        match sheet.advance() {
            Ok(true) => {}
            Err(Fault::Row(_)) => continue,
            Ok(false) | Err(Fault::File(_)) => break,
        }
        for column in 0..sheet.header().len() {
            if let Cell::Text(text) = sheet.cell(column)
                && let Some(convention) = shown_by(text)
                && !found.contains(&convention)
            {
                found.push(convention);
            }
        }
    }
    found
}
