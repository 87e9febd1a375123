//! The worksheets of an Excel file, read into memory.

use std::error::Error;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use ampstream_grid::Time;
use calamine::{
    CellErrorType, DataRef, ExcelDateTime, ExcelDateTimeType, Reader, SheetType, SheetVisible, Xlsx,
};
use jiff::tz::Offset;
use zip::ZipArchive;

use super::{Cell, Stamp};
use crate::limits;

/// The day number of 1970-01-01, in each of Excel's two calendars.
const UNIX_EPOCH_DAY_1900: f64 = 25_569.0;
const UNIX_EPOCH_DAY_1904: f64 = 24_107.0;
const DAY_S: f64 = 86_400.0;

type Outcome<T> = Result<T, Box<dyn Error>>;

pub(super) struct Workbook(Xlsx<BufReader<File>>);

/// A row that has something in it.
pub(super) struct Row {
    /// From 1, as Excel shows it.
    pub number: u64,
    /// By column from 0, in order.
    cells: Vec<(usize, Value)>,
}

enum Value {
    Text(Box<str>),
    Number(f64),
    Stamp(Stamp),
    Flag(bool),
    Other(&'static str),
}

impl Workbook {
    pub fn open(path: &Path) -> Outcome<Self> {
        check_size(path)?;
        Ok(Self(Xlsx::new(BufReader::new(File::open(path)?))?))
    }

    /// The name of each worksheet, and whether it is visible.
    pub fn sheets(&self) -> Vec<(String, bool)> {
        let sheets = self.0.sheets_metadata().iter().filter(|s| s.typ == SheetType::WorkSheet);
        sheets.map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible)).collect()
    }

    /// The first rows of a sheet that have something in them.
    pub fn rows(&mut self, sheet: &str, most: usize) -> Outcome<Vec<Row>> {
        let mut reader = self.0.worksheet_cells_reader(sheet)?;
        let mut rows: Vec<Row> = Vec::new();
        let mut last = None;
        let mut text_bytes = 0;
        while let Some(cell) = reader.next_cell()? {
            let (row, column) = cell.get_position();
            if last.replace((row, column)) >= Some((row, column)) || column >= limits::SHEET_COLUMNS
            {
                return Err("its cells are out of place".into());
            }
            let Some(value) = Value::of(cell.get_value()) else { continue };
            // A file stores a text once, however many cells show it.
            text_bytes += if let Value::Text(text) = &value { text.len() as u64 } else { 0 };
            if text_bytes > limits::WORKBOOK_BYTES {
                return Err(too_large());
            }
            let (number, cell) = (u64::from(row) + 1, (column as usize, value));
            let is_full = rows.len() == most;
            match rows.last_mut() {
                Some(row) if row.number == number => row.cells.push(cell),
                _ if is_full => break,
                _ => rows.push(Row { number, cells: vec![cell] }),
            }
        }
        Ok(rows)
    }

    /// Refuses rows, the header first, that do not store what a spreadsheet would show.
    pub fn check_stored(&mut self, sheet: &str, rows: &[Row]) -> Outcome<()> {
        let header_row = rows.first().map_or(0, |row| row.number);
        let merged = self.0.worksheet_merge_cells(sheet).transpose()?.unwrap_or_default();
        let mut merged_rows = merged.iter().map(|range| u64::from(range.start.0) + 1);
        if let Some(row) = merged_rows.find(|&row| row > header_row) {
            return Err(format!("row {row} has merged cells: give each cell its own value").into());
        }

        // Programs that write formulas without running them store no result, or 0.
        let mut formulas = self.0.worksheet_cells_reader(sheet)?;
        let mut first_without_result = None;
        while let Some(formula) = formulas.next_formula()? {
            let (row, column) = formula.get_position();
            let number = u64::from(row) + 1;
            if formula.get_value().is_empty() || number < header_row {
                continue;
            }
            let found = rows.binary_search_by_key(&number, |row| row.number);
            match found.map_or(Cell::Empty, |at| rows[at].cell(column as usize)) {
                Cell::Empty | Cell::Float(0.0) => _ = first_without_result.get_or_insert(number),
                _ => return Ok(()),
            }
        }
        first_without_result.map_or(Ok(()), |row| {
            Err(format!(
                "its formulas, from row {row} on, all give 0 or nothing, as if never calculated: \
                 recalculate and save it in a spreadsheet, or paste them as values"
            )
            .into())
        })
    }
}

/// Refuses a file that unpacks to more than the limit, or to more than it declares.
fn check_size(path: &Path) -> Outcome<()> {
    let mut archive = ZipArchive::new(BufReader::new(File::open(path)?))
        .map_err(|_| "it is damaged, has a password, or is in another format such as .xls")?;
    let mut declared = 0u64;
    for index in 0..archive.len() {
        declared = declared.saturating_add(archive.by_index_raw(index)?.size());
    }
    if declared > limits::WORKBOOK_BYTES {
        return Err(too_large());
    }
    for index in 0..archive.len() {
        let part = archive.by_index(index)?;
        let size = part.size();
        if io::copy(&mut part.take(size + 1), &mut io::sink())? > size {
            return Err("it unpacks to more than it declares".into());
        }
    }
    Ok(())
}

fn too_large() -> Box<dyn Error> {
    let most_mib = limits::WORKBOOK_BYTES >> 20;
    format!("it unpacks to more than the limit of {most_mib} MiB: save it as CSV").into()
}

impl Row {
    /// How many cells it has, up to the last that is not empty.
    pub fn width(&self) -> usize {
        self.cells.last().map_or(0, |&(column, _)| column + 1)
    }

    pub fn cell(&self, column: usize) -> Cell<'_> {
        match self.cells.binary_search_by_key(&column, |&(column, _)| column) {
            Err(_) => Cell::Empty,
            Ok(at) => match &self.cells[at].1 {
                Value::Text(text) => Cell::Text(text),
                Value::Number(number) => Cell::Float(*number),
                Value::Stamp(stamp) => Cell::Stamp(*stamp),
                Value::Flag(flag) => Cell::Flag(*flag),
                Value::Other(words) => Cell::Other(words),
            },
        }
    }
}

impl Value {
    fn of(data: &DataRef) -> Option<Self> {
        let text = |text: &str| Some(text.trim()).filter(|t| !t.is_empty()).map(Box::from);
        Some(match data {
            DataRef::Empty => return None,
            DataRef::String(string) | DataRef::DateTimeIso(string) => Self::Text(text(string)?),
            DataRef::SharedString(string) => Self::Text(text(string)?),
            DataRef::Int(integer) => Self::Number(*integer as f64),
            DataRef::Float(float) => Self::Number(*float),
            DataRef::DateTime(date) => Self::of_date(*date),
            DataRef::DurationIso(_) => Self::Other("a duration"),
            DataRef::Bool(flag) => Self::Flag(*flag),
            DataRef::Error(CellErrorType::NA) => Self::Text("#N/A".into()),
            DataRef::Error(_) => Self::Other("a formula's error"),
        })
    }

    fn of_date(date: ExcelDateTime) -> Self {
        let days = date.as_f64();
        let in_calendar = |is_1904| ExcelDateTime::new(days, ExcelDateTimeType::DateTime, is_1904);
        let epoch = match date {
            _ if days < 2.0 => return Self::Other("a time of day without a date"),
            _ if date == in_calendar(false) => UNIX_EPOCH_DAY_1900,
            _ if date == in_calendar(true) => UNIX_EPOCH_DAY_1904,
            _ => return Self::Other("a duration"),
        };
        // Adding 1/24 row after row leaves 06:00 as 05:59:59.999, so round.
        let time = Time::from_unix_s(((days - epoch) * DAY_S).round() as i64);
        Self::Stamp(Stamp::Local(Offset::UTC.to_datetime(time.timestamp())))
    }
}
