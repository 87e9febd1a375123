//! The one sheet of an Excel file that holds a table.

use std::error::Error;
use std::path::Path;
use std::sync::Arc;

use ampstream_grid::spelling::snake_case;

use super::decoder::guarded;
use super::workbook::{Row, Workbook};
use super::{Cell, Fault, Layout, Sheet};
use crate::limits;
use crate::problems::{listed, quoted};

/// A sheet that has something in it, and its row that best fits the layout.
struct Candidate {
    name: String,
    is_visible: bool,
    /// How many of the required columns that row has.
    required: usize,
    header_row: u64,
}

pub(super) fn open(path: &Path, layout: &Layout) -> Result<Box<dyn Sheet>, String> {
    guarded("an Excel table", || {
        let mut workbook = Workbook::open(path)?;
        let candidates = candidates(&mut workbook, layout)?;
        let table = path.file_stem().unwrap_or_default().to_string_lossy();
        let chosen = choose(&candidates, &table)?;
        let mut rows = workbook.rows(&chosen.name, usize::MAX)?;
        rows.retain(|row| row.number >= chosen.header_row);
        workbook.check_stored(&chosen.name, &rows)?;
        let others = candidates.iter().map(|sheet| &sheet.name).filter(|n| **n != chosen.name);
        let assumption = listed(others)
            .map(|others| format!("sheet {} is read, and not {others}", quoted(&chosen.name)));
        let sheet = Worksheet { header: headings(&rows[0]), rows: rows.into(), at: 0, assumption };
        Ok(Box::new(sheet) as Box<dyn Sheet>)
    })
}

fn candidates(workbook: &mut Workbook, layout: &Layout) -> Result<Vec<Candidate>, Box<dyn Error>> {
    let mut candidates = Vec::new();
    for (name, is_visible) in workbook.sheets() {
        let rows = workbook.rows(&name, limits::HEADER_ROWS)?;
        let fits = rows.iter().rev().map(|row| (layout.fit(&headings(row)), row.number));
        if let Some(((required, _), header_row)) = fits.max_by_key(|&(fit, _)| fit) {
            candidates.push(Candidate { name, is_visible, required, header_row });
        }
    }
    Ok(candidates)
}

/// The sheet that is named like the file, or else the only visible one that fits best.
fn choose<'a>(candidates: &'a [Candidate], table: &str) -> Result<&'a Candidate, String> {
    let visible = || candidates.iter().filter(|sheet| sheet.is_visible);
    let best = visible().map(|sheet| sheet.required).max().ok_or("it has no header")?;
    let rivals: Vec<_> = visible().filter(|sheet| sheet.required == best).collect();
    let named = rivals.iter().find(|sheet| snake_case(&sheet.name) == snake_case(table));
    match (named, &rivals[..]) {
        (Some(sheet), _) | (None, [sheet]) => Ok(sheet),
        _ => Err(format!(
            "sheets {} fit equally well: put all rows in one sheet, and name it {}",
            listed(rivals.iter().map(|sheet| &sheet.name)).unwrap_or_default(),
            quoted(table)
        )),
    }
}

fn headings(row: &Row) -> Vec<String> {
    let heading = |column| match row.cell(column) {
        Cell::Text(text) => text.to_owned(),
        Cell::Float(number) => number.to_string(),
        Cell::Empty => String::new(),
        // Excel turns a name such as `1-2` into a date, and the column must not go unnoticed.
        Cell::Stamp(_) => "a date".to_owned(),
        _ => "not text".to_owned(),
    };
    (0..row.width()).map(heading).collect()
}

#[derive(Clone)]
struct Worksheet {
    header: Vec<String>,
    /// The header first.
    rows: Arc<[Row]>,
    at: usize,
    assumption: Option<String>,
}

impl Sheet for Worksheet {
    fn header(&self) -> &[String] {
        &self.header
    }

    fn advance(&mut self) -> Result<bool, Fault> {
        let Some(row) = self.rows.get(self.at + 1) else { return Ok(false) };
        self.at += 1;
        if row.width() > self.header.len() {
            return Err(Fault::Row("has a cell to the right of the last heading".to_owned()));
        }
        Ok(true)
    }

    fn row(&self) -> u64 {
        self.rows[self.at].number
    }

    fn cell(&self, column: usize) -> Cell<'_> {
        self.rows[self.at].cell(column)
    }

    fn reopen(&self) -> Result<Box<dyn Sheet>, String> {
        Ok(Box::new(Self { at: 0, ..self.clone() }))
    }

    fn assumption(&self) -> Option<String> {
        self.assumption.clone()
    }
}
