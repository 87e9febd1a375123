//! Delimited text, as spreadsheets and people save it.

use std::borrow::Cow;
use std::io::Read;
use std::mem;
use std::path::{Path, PathBuf};

use csv::{Reader, ReaderBuilder, StringRecord, Terminator};

use super::{Cell, Fault, Layout, Sheet, formula, text};
use crate::limits;

const SEPARATORS: [u8; 4] = *b",;\t|";

/// Opens a file at the row, and with the separator, that best fit the layout.
pub(super) fn open(path: &Path, layout: &Layout) -> Result<Box<dyn Sheet>, String> {
    let mut best = None;
    for separator in SEPARATORS {
        let mut sheet = Csv::open(path, separator)?;
        for _ in 0..limits::HEADER_ROWS {
            if !sheet.read()? {
                break;
            }
            let headings = sheet.headings();
            if headings.is_empty() {
                continue;
            }
            let fit = (layout.fit(&headings), -(sheet.row as i64), headings.len());
            if best.is_none_or(|(best_fit, _, _)| fit > best_fit) {
                best = Some((fit, separator, sheet.row));
            }
        }
    }
    let (_, separator, header_row) = best.ok_or("is empty, without even a header")?;
    Csv::below_header(path, separator, header_row)
}

struct Csv {
    path: PathBuf,
    separator: u8,
    reader: Reader<Box<dyn Read + Send>>,
    header: Vec<String>,
    header_row: u64,
    record: StringRecord,
    /// The line on which the record starts.
    row: u64,
    first_row_not_utf8: Option<u64>,
}

impl Csv {
    fn open(path: &Path, separator: u8) -> Result<Self, String> {
        let reader = ReaderBuilder::new()
            .delimiter(separator)
            .terminator(Terminator::Any(b'\n'))
            .has_headers(false)
            .flexible(true)
            .from_reader(text::open(path).map_err(|error| error.to_string())?);
        Ok(Self {
            path: path.to_owned(),
            separator,
            reader,
            header: Vec::new(),
            header_row: 0,
            record: StringRecord::new(),
            row: 0,
            first_row_not_utf8: None,
        })
    }

    fn below_header(path: &Path, separator: u8, row: u64) -> Result<Box<dyn Sheet>, String> {
        let mut sheet = Self::open(path, separator)?;
        while sheet.row < row && sheet.read()? {}
        sheet.header = sheet.headings();
        sheet.header_row = row;
        Ok(Box::new(sheet))
    }

    fn read(&mut self) -> Result<bool, String> {
        let mut bytes = mem::take(&mut self.record).into_byte_record();
        if !self.reader.read_byte_record(&mut bytes).map_err(|error| error.to_string())? {
            return Ok(false);
        }
        // The reader's own start of a record is before any blank lines, so count from its end.
        let content = bytes.as_slice();
        let breaks = content.iter().filter(|&&byte| byte == b'\n').count() as u64;
        let start = bytes.position().map_or(1, csv::Position::line);
        self.row = start.max(self.reader.position().line().saturating_sub(breaks + 1));
        self.record = StringRecord::from_byte_record(bytes).unwrap_or_else(|error| {
            self.first_row_not_utf8.get_or_insert(self.row);
            error.into_byte_record().iter().map(text::decode).collect::<Vec<Cow<_>>>().into()
        });
        Ok(true)
    }

    /// How many cells the record has, up to the last that is not empty.
    fn width(&self) -> usize {
        let filled = |&column: &usize| !self.field(column).is_empty();
        (0..self.record.len()).rfind(filled).map_or(0, |last| last + 1)
    }

    fn headings(&self) -> Vec<String> {
        (0..self.width()).map(|column| self.field(column).to_owned()).collect()
    }

    /// A cell without padding, the quotes that the reader leaves when padding precedes them, or a
    /// guard against formulas.
    fn field(&self, column: usize) -> &str {
        let field = self.record.get(column).unwrap_or_default().trim();
        let unquoted = field.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        formula::unguarded(unquoted.map_or(field, str::trim))
    }

    /// Whether a quote has run on over what look like further rows.
    fn swallows_rows(&self) -> bool {
        let separators = |line: &str| line.bytes().filter(|&byte| byte == self.separator).count();
        let is_row = |line: &str| separators(line) + 1 >= self.header.len();
        self.record.as_slice().contains('\n')
            && self.record.iter().any(|field| field.lines().skip(1).any(is_row))
    }
}

impl Sheet for Csv {
    fn header(&self) -> &[String] {
        &self.header
    }

    fn advance(&mut self) -> Result<bool, Fault> {
        if !self.read().map_err(Fault::File)? {
            return Ok(false);
        }
        if self.swallows_rows() {
            return Err(Fault::Row("has a quote that is not closed".to_owned()));
        }
        let (cells, filled, headings) = (self.record.len(), self.width(), self.header.len());
        if filled > headings || (filled > 0 && cells < headings) {
            return Err(Fault::Row(format!(
                "the header has {headings} cells, and this row {cells}"
            )));
        }
        Ok(true)
    }

    fn row(&self) -> u64 {
        self.row
    }

    fn cell(&self, column: usize) -> Cell<'_> {
        Cell::of_text(self.field(column))
    }

    fn reopen(&self) -> Result<Box<dyn Sheet>, String> {
        Self::below_header(&self.path, self.separator, self.header_row)
    }

    fn separator(&self) -> Option<u8> {
        Some(self.separator)
    }

    fn assumption(&self) -> Option<String> {
        let row = self.first_row_not_utf8?;
        Some(format!(
            "row {row} is not UTF-8, and is read as Windows-1252: if names look wrong, save it as UTF-8"
        ))
    }
}
