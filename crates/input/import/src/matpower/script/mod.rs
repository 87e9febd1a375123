//! The little of MATLAB that case files use: tables, and the arithmetic that converts their units.
//!
//! There are no loops, and nothing outside the file can be reached. All else is refused, not skipped.

mod constants;
mod expression;
mod matrix;
mod scanner;

use std::collections::BTreeMap;

use ampstream_case::quoted;

pub(super) use self::matrix::Matrix;
use self::scanner::Scanner;

/// Cells that any file may compute, beyond one for each of its bytes.
const FREE_CELLS: usize = 1 << 20;
/// Words that open, divide or close a block.
const BLOCK_WORDS: [&str; 9] =
    ["if", "else", "elseif", "for", "while", "switch", "try", "end", "endif"];

/// A file that has been followed to its end.
pub(super) struct Script<'a> {
    /// By their whole names, such as `mpc.bus`.
    pub matrices: BTreeMap<&'a str, Matrix>,
    pub texts: BTreeMap<&'a str, Vec<Vec<String>>>,
    /// The variable that its function returns, if it returns just one.
    pub result: Option<&'a str>,
    scanner: Scanner<'a>,
    depth: usize,
    spare_cells: usize,
}

impl<'a> Script<'a> {
    pub fn follow(text: &'a str) -> Result<Self, String> {
        let mut script = Self {
            matrices: BTreeMap::new(),
            texts: BTreeMap::new(),
            result: None,
            scanner: Scanner { rest: text },
            depth: 0,
            spare_cells: FREE_CELLS + text.len(),
        };
        script.statements().map_err(|cause| {
            let read = &text[..text.len() - script.scanner.rest.len()];
            format!("line {} {cause}", read.matches('\n').count() + 1)
        })?;
        Ok(script)
    }

    fn statements(&mut self) -> Result<(), String> {
        while self.scanner.peek().is_some() {
            if [";", ",", "\n"].into_iter().any(|mark| self.scanner.eat(mark)) {
                continue;
            }
            match self.scanner.name() {
                Some("function") if self.matrices.is_empty() => self.signature(),
                Some("function" | "return") => break,
                Some("end" | "endif" | "endfunction") => {}
                Some("define_constants") => self.define(constants::all()),
                Some("if") => self.condition()?,
                Some(name) => self.assignment(name)?,
                None => self.column_names()?,
            }
            if self.scanner.peek().is_some_and(|c| !";,\n".contains(c)) {
                return Err(self.unexpected());
            }
        }
        Ok(())
    }

    fn signature(&mut self) {
        self.scanner.eat("[");
        let name = self.scanner.name();
        self.scanner.eat("]");
        self.result = name.filter(|_| self.scanner.eat("="));
        self.scanner.line();
    }

    fn assignment(&mut self, name: &'a str) -> Result<(), String> {
        if self.scanner.eat("(") {
            let part = self.part_of(name)?;
            self.expect("=")?;
            let value = self.expression()?;
            return self.variable(name)?.set(&part, value);
        }
        if !self.scanner.eat("=") {
            return Err(beyond_reading(&quoted(name)));
        }
        let mut ahead = self.scanner;
        if let Some(text) = self.scanner.text()? {
            self.set_texts(name, vec![vec![text]]);
        } else if ahead.eat("{") || (ahead.eat("[") && ahead.rest.trim_start().starts_with('\'')) {
            self.scanner = ahead;
            let cells = self.cells()?;
            self.set_texts(name, cells);
        } else {
            let value = self.expression()?;
            self.texts.remove(name);
            self.matrices.insert(name, value);
        }
        Ok(())
    }

    fn set_texts(&mut self, name: &'a str, rows: Vec<Vec<String>>) {
        self.matrices.remove(name);
        self.texts.insert(name, rows);
    }

    /// Reads rows of texts, or of anything else as text, up to their closing bracket.
    fn cells(&mut self) -> Result<Vec<Vec<String>>, String> {
        let (mut rows, mut row) = (Vec::new(), Vec::new());
        loop {
            let mark = self.scanner.peek().ok_or("ends the file before a closing `}`")?;
            if !",;\n]}".contains(mark) {
                row.push(self.scanner.text()?.unwrap_or_else(|| self.scanner.word().to_owned()));
                continue;
            }
            self.scanner.rest = &self.scanner.rest[1..];
            if mark != ',' && !row.is_empty() {
                rows.push(std::mem::take(&mut row));
            }
            if "]}".contains(mark) {
                return Ok(rows);
            }
        }
    }

    /// Reads the like of `[PQ, PV, REF] = idx_bus`, whose names get their values by position.
    fn column_names(&mut self) -> Result<(), String> {
        self.expect("[")?;
        let mut names = Vec::new();
        while !self.scanner.eat("]") {
            let name = if self.scanner.eat("~") { Some("~") } else { self.scanner.name() };
            names.push(name.ok_or_else(|| self.unexpected())?);
            self.scanner.eat(",");
        }
        self.expect("=")?;
        let function = self.scanner.name().ok_or_else(|| self.unexpected())?;
        if constants::of(function).count() < names.len() {
            return Err(beyond_reading(&quoted(function)));
        }
        self.define(names.into_iter().zip(constants::of(function).map(|(_, value)| value)));
        Ok(())
    }

    fn define<'n: 'a>(&mut self, constants: impl Iterator<Item = (&'n str, f64)>) {
        self.matrices.extend(constants.map(|(name, value)| (name, Matrix::row(vec![value]))));
    }

    /// Reads the rest of `if number`. If that is 0, skips the block, which must be a plain one.
    fn condition(&mut self) -> Result<(), String> {
        let value =
            self.expression()?.scalar().ok_or_else(|| beyond_reading("`if` on a matrix"))?;
        if value != 0.0 {
            return Ok(());
        }
        loop {
            self.scanner.skip_blanks();
            let line = self.scanner.line();
            let mut words = line.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
            let code = line.split('%').next().unwrap_or_default();
            if ["end", "endif"].contains(&code.trim_end().trim_end_matches(';')) {
                return Ok(());
            }
            if words.any(|word| BLOCK_WORDS.contains(&word)) || !self.scanner.eat("\n") {
                return Err(beyond_reading("an `if` that is not one plain block"));
            }
        }
    }

    fn variable(&mut self, name: &str) -> Result<&mut Matrix, String> {
        self.matrices.get_mut(name).ok_or_else(|| beyond_reading(&quoted(name)))
    }

    fn expect(&mut self, mark: &str) -> Result<(), String> {
        if self.scanner.eat(mark) { Ok(()) } else { Err(self.unexpected()) }
    }

    fn unexpected(&mut self) -> String {
        match self.scanner.line().trim() {
            "" => "ends too early".to_owned(),
            rest => beyond_reading(&quoted(rest)),
        }
    }

    /// Keeps a short file from filling the memory.
    fn spend(&mut self, cells: usize) -> Result<(), String> {
        let spare = self.spare_cells.checked_sub(cells);
        self.spare_cells = spare.ok_or("computes far more numbers than the file holds")?;
        Ok(())
    }
}

fn beyond_reading(what: &str) -> String {
    format!(
        "has {what}, which is neither data nor plain arithmetic: if MATPOWER can load the file, \
         write it again with savecase"
    )
}
