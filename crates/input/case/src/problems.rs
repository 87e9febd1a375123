//! What is wrong with the input, and where.

use std::collections::BTreeMap;
use std::fmt;

pub use ampstream_grid::quoted;

const LISTED_PER_FILE: usize = 20;
/// Keeps one bad column from crowding out the problems of the others.
const LISTED_PER_COLUMN: usize = 5;

/// One fault in a file.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub row: Option<u64>,
    pub column: Option<String>,
    pub cause: String,
}

#[derive(Clone, Debug, Default)]
struct FileProblems {
    listed: Vec<Problem>,
    unlisted: u64,
}

/// Everything found wrong with a case or a table. It prints a line for each problem, with the file, row,
/// column and cause.
#[derive(Clone, Debug, Default)]
pub struct Problems(BTreeMap<String, FileProblems>);

impl Problems {
    /// A single problem with a file as a whole.
    pub(crate) fn of_file(file: &str, cause: impl fmt::Display) -> Self {
        let mut problems = Self::default();
        problems.add(file, Problem { row: None, column: None, cause: cause.to_string() });
        problems
    }

    pub(crate) fn add(&mut self, file: &str, problem: Problem) {
        let file = self.0.entry(file.to_owned()).or_default();
        let alike = file.listed.iter().filter(|p| p.column.is_some() && p.column == problem.column);
        if file.listed.len() < LISTED_PER_FILE && alike.count() < LISTED_PER_COLUMN {
            file.listed.push(problem);
        } else {
            file.unlisted += 1;
        }
    }

    /// The value of `result`, or else `None`, with its problems added to these.
    pub(crate) fn absorb<T>(&mut self, result: Result<T, Self>) -> Option<T> {
        let others = match result {
            Ok(value) => return Some(value),
            Err(others) => others,
        };
        for (name, file) in others.0 {
            file.listed.into_iter().for_each(|problem| self.add(&name, problem));
            self.0.entry(name).or_default().unlisted += file.unlisted;
        }
        None
    }

    /// `value`, if there are no problems.
    pub(crate) fn or<T>(self, value: T) -> Result<T, Self> {
        if self.is_empty() { Ok(value) } else { Err(self) }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl fmt::Display for Problems {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = Vec::new();
        let mut count = 0;
        for (name, file) in &self.0 {
            for Problem { row, column, cause } in &file.listed {
                let row = row.map(|row| format!(", row {row}")).unwrap_or_default();
                let column = column.as_ref().map(|c| format!(", column {}", quoted(c)));
                lines.push(format!("{name}{row}{}: {cause}", column.unwrap_or_default()));
            }
            if file.unlisted > 0 {
                lines.push(format!("{name}: and {} more", file.unlisted));
            }
            count += file.listed.len() as u64 + file.unlisted;
        }
        if count > 1 {
            write!(f, "{count} problems:\n  ")?;
        }
        f.write_str(&lines.join("\n  "))
    }
}

impl std::error::Error for Problems {}

/// The first few of some names and a count of the rest, or `None` if there are none.
pub fn listed(names: impl IntoIterator<Item = impl AsRef<str>>) -> Option<String> {
    let mut names = names.into_iter();
    let shown: Vec<_> = names.by_ref().take(5).map(|name| quoted(name.as_ref())).collect();
    match names.count() {
        _ if shown.is_empty() => None,
        0 => Some(shown.join(", ")),
        more => Some(format!("{} and {more} more", shown.join(", "))),
    }
}
