//! The syntax of a MATPOWER case file, with every field and column kept.

use std::collections::BTreeMap;
use std::path::Path;
use std::str::FromStr;

use ampstream_case::quoted;

use crate::{Error, input};

/// The fields that a case file assigns, by their names after `mpc.`.
///
/// The file is read and never run, so one that computes its values is refused.
///
/// ```
/// use ampstream_import::matpower::CaseFile;
///
/// let file: CaseFile = "mpc.baseMVA = 100; mpc.bus = [1 3 0; 2 1 Inf]; % two buses".parse()?;
/// assert_eq!(file.number("baseMVA"), Some(100.0));
/// assert_eq!(file.matrix("bus").unwrap()[1], [2.0, 1.0, f64::INFINITY]);
/// # Ok::<(), String>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct CaseFile {
    matrices: BTreeMap<String, Vec<Vec<f64>>>,
    texts: BTreeMap<String, Vec<Vec<String>>>,
}

impl CaseFile {
    /// Reads a `.m` file, gzipped or not.
    pub fn read(path: &Path) -> Result<Self, Error> {
        input::parse(path, str::parse)
    }

    /// The rows of a matrix such as `branch`, which are all of one length.
    pub fn matrix(&self, field: &str) -> Option<&[Vec<f64>]> {
        self.matrices.get(field).map(Vec::as_slice)
    }

    /// A single number such as `baseMVA`.
    pub fn number(&self, field: &str) -> Option<f64> {
        match self.matrix(field)? {
            [row] if row.len() == 1 => Some(row[0]),
            _ => None,
        }
    }

    /// The rows of a cell array such as `bus_name`, or the one cell of a text such as `version`.
    pub fn texts(&self, field: &str) -> Option<&[Vec<String>]> {
        self.texts.get(field).map(Vec::as_slice)
    }

    fn assign(&mut self, field: &str, scanner: &mut Scanner) -> Result<(), String> {
        match scanner.token()? {
            Some(Token::Word(word)) => self.set_matrix(field, vec![vec![number(word)?]]),
            Some(Token::Text(text)) => _ = self.texts.insert(field.into(), vec![vec![text]]),
            Some(Token::Mark('[')) => self.set_matrix(field, scanner.matrix()?),
            Some(Token::Mark('{')) => _ = self.texts.insert(field.into(), scanner.cells()?),
            _ => return Err(format!("gives {} no value", quoted(field))),
        }
        Ok(())
    }

    fn set_matrix(&mut self, field: &str, rows: Vec<Vec<f64>>) {
        self.matrices.insert(field.to_owned(), rows);
    }

    fn statements(&mut self, scanner: &mut Scanner) -> Result<(), String> {
        while let Some(token) = scanner.token()? {
            match token {
                Token::Mark(';' | '\n') | Token::Word("end" | "endfunction") => {}
                Token::Word("return") => break,
                Token::Word("function") => scanner.skip_line(),
                Token::Word(target) if let Some((_, field)) = target.split_once('.') => {
                    if scanner.token()? != Some(Token::Mark('=')) {
                        return Err(NOT_DATA.to_owned());
                    }
                    self.assign(field, scanner)?;
                }
                _ => return Err(NOT_DATA.to_owned()),
            }
        }
        Ok(())
    }
}

const NOT_DATA: &str = "is not like `mpc.bus = [ … ];`: if the file computes its values or is in \
                        format 1, write it again with MATPOWER's loadcase and savecase";

impl FromStr for CaseFile {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (mut file, mut scanner) = (Self::default(), Scanner { rest: text });
        file.statements(&mut scanner).map(|()| file).map_err(|cause| {
            let read = &text[..text.len() - scanner.rest.len()];
            format!("line {} {cause}", read.lines().count().max(1))
        })
    }
}

fn number(word: &str) -> Result<f64, String> {
    word.parse().map_err(|_| format!("has {}, which is not a plain number", quoted(word)))
}

#[derive(PartialEq)]
enum Token<'a> {
    Word(&'a str),
    /// What stood between quotes.
    Text(String),
    Mark(char),
}

const MARKS: [char; 9] = ['=', ';', '\n', '[', ']', '{', '}', '(', ')'];

struct Scanner<'a> {
    rest: &'a str,
}

impl<'a> Scanner<'a> {
    fn token(&mut self) -> Result<Option<Token<'a>>, String> {
        let is_blank = |c: char| c == ',' || (c.is_whitespace() && c != '\n');
        loop {
            self.rest = self.rest.trim_start_matches(is_blank);
            let Some(first) = self.rest.chars().next() else { return Ok(None) };
            if first == '%' || first == '#' {
                self.skip_comment();
            } else if self.rest.starts_with("...") {
                self.rest = self.rest.split_once('\n').map_or("", |(_, rest)| rest);
            } else if first == '\'' || first == '"' {
                return self.text(first).map(|text| Some(Token::Text(text)));
            } else if MARKS.contains(&first) {
                self.rest = &self.rest[1..];
                return Ok(Some(Token::Mark(first)));
            } else {
                let ends = |c: char| is_blank(c) || MARKS.contains(&c) || c == '%';
                let word = &self.rest[..self.rest.find(ends).unwrap_or(self.rest.len())];
                let word = word.strip_suffix("...").unwrap_or(word);
                self.rest = &self.rest[word.len()..];
                return Ok(Some(Token::Word(word)));
            }
        }
    }

    /// Skips up to the end of the line, and gives what it skipped.
    fn line(&mut self) -> &'a str {
        let line;
        (line, self.rest) = self.rest.split_at(self.rest.find('\n').unwrap_or(self.rest.len()));
        line
    }

    fn skip_line(&mut self) {
        self.line();
    }

    /// Skips a comment to the end of its line, or from a line `%{` to the matching `%}`.
    fn skip_comment(&mut self) {
        let mut depth = 0;
        loop {
            match self.line().trim() {
                "%{" => depth += 1,
                "%}" => depth -= 1,
                _ => {}
            }
            match self.rest.strip_prefix('\n') {
                Some(rest) if depth > 0 => self.rest = rest,
                _ => return,
            }
        }
    }

    /// Text between quotes, in which a doubled quote stands for one.
    fn text(&mut self, quote: char) -> Result<String, String> {
        let mut parts = Vec::new();
        while let Some(rest) = self.rest.strip_prefix(quote) {
            self.rest = rest;
            let closed = rest.split_once(quote).filter(|(part, _)| !part.contains('\n'));
            let (part, rest) = closed.ok_or("has a quote that is not closed")?;
            parts.push(part);
            self.rest = rest;
        }
        Ok(parts.join(&quote.to_string()))
    }

    fn matrix(&mut self) -> Result<Vec<Vec<f64>>, String> {
        self.rows(']', |token| match token {
            Token::Word(word) => number(word),
            _ => Err("has something other than a number in a matrix: is a `]` missing?".to_owned()),
        })
    }

    fn cells(&mut self) -> Result<Vec<Vec<String>>, String> {
        self.rows('}', |token| match token {
            Token::Word(word) => Ok(word.to_owned()),
            Token::Text(text) => Ok(text),
            Token::Mark(_) => Err("has something other than text in a cell array".to_owned()),
        })
    }

    fn rows<T>(
        &mut self,
        close: char,
        cell: impl Fn(Token) -> Result<T, String>,
    ) -> Result<Vec<Vec<T>>, String> {
        let (mut rows, mut row): (Vec<Vec<T>>, _) = (Vec::new(), Vec::new());
        loop {
            match self
                .token()?
                .ok_or_else(|| format!("ends the file before a closing `{close}`"))?
            {
                Token::Mark(mark) if [';', '\n', close].contains(&mark) => {
                    match rows.first().map(Vec::len) {
                        _ if row.is_empty() => {}
                        Some(width) if width != row.len() => {
                            return Err(format!("has {} columns, and not {width}", row.len()));
                        }
                        _ => rows.push(std::mem::take(&mut row)),
                    }
                    if mark == close {
                        return Ok(rows);
                    }
                }
                token => row.push(cell(token)?),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_continuations_and_names_are_read() {
        let text = "function mpc = odd\n%{\nmpc.gen = [9];\n%}\nmpc.version = '2';\n\
                    mpc.bus = [ % it's [1]\n 1, 2 ...\n -3e1\n% 7 8 9;\n 4 5 -Inf];\n\
                    mpc.bus_name = {\n'O''Hare; 5%';\n\"b\"\n};\nend\n";
        let file: CaseFile = text.parse().unwrap();
        assert_eq!(file.matrix("gen"), None);
        assert_eq!(file.matrix("bus").unwrap(), [[1.0, 2.0, -30.0], [4.0, 5.0, -f64::INFINITY]]);
        assert_eq!(file.texts("bus_name").unwrap(), [["O'Hare; 5%"], ["b"]]);
    }

    #[test]
    fn code_and_damage_are_refused_by_line() {
        for (text, cause) in [
            ("mpc.bus = [1];\nmpc.bus(:, 3) = mpc.bus(:, 3) / 1e3;", "line 2 is not like"),
            ("mpc.bus = [1 2] / 1e3;", "line 1 is not like"),
            ("mpc.bus = [1 2]';", "quote"),
            ("mpc.bus = [1 50/3];", "`50/3`"),
            ("mpc.bus = [\n1 2\n3\n];", "line 3 has 1 columns, and not 2"),
            ("mpc.bus = [\n1 2;", "before a closing `]`"),
        ] {
            let error = text.parse::<CaseFile>().unwrap_err();
            assert!(error.contains(cause), "{error}");
        }
    }
}
