//! Matching a table's headings to the columns that the format documents.

use ampstream_grid::spelling::{Names, resembling, snake_case};

use super::Table;
use crate::limits;
use crate::problems::{listed, quoted};

/// The columns that a kind of table has.
pub(crate) struct Layout<'a> {
    pub required: &'a [&'static str],
    pub optional: &'a [&'static str],
    /// The assets that may each have a column.
    pub assets: Option<&'a Names>,
}

impl Layout<'_> {
    /// How much a row looks like the header: its required columns, then its other known ones.
    pub(super) fn fit(&self, headings: &[String]) -> (usize, usize) {
        let names: Vec<_> = headings.iter().map(|heading| snake_case(heading)).collect();
        let count =
            |wanted: &[&str]| wanted.iter().filter(|w| names.iter().any(|n| n == *w)).count();
        let is_asset = |id: &&String| self.assets.is_some_and(|assets| assets.find(id).is_some());
        (count(self.required), count(self.optional) + headings.iter().filter(is_asset).count())
    }

    fn documented(&self) -> impl Iterator<Item = &'static str> {
        self.required.iter().chain(self.optional).copied()
    }
}

/// Whether this is how pandas heads an index that has no name.
fn is_unnamed(heading: &str) -> bool {
    heading.is_empty() || heading.starts_with("__index_level_") || heading.starts_with("Unnamed: ")
}

impl Table {
    /// Where a documented column is, if the table has it.
    pub fn column(&self, name: &str) -> Option<usize> {
        self.columns.iter().find(|(found, _)| *found == name).map(|&(_, column)| column)
    }

    /// The columns that have a heading, and not a documented one.
    pub fn other_columns(&self) -> Vec<(usize, String)> {
        let is_other = |column| self.columns.iter().all(|&(_, known)| known != column);
        let headings = self.sheet.header().iter().cloned().enumerate();
        headings.filter(|(column, heading)| is_other(*column) && !is_unnamed(heading)).collect()
    }

    /// A column's heading, or for want of one its number.
    pub(super) fn heading(&self, column: usize) -> String {
        match self.sheet.header()[column].as_str() {
            "" => (column + 1).to_string(),
            heading => heading.to_owned(),
        }
    }

    pub(super) fn find_columns(&mut self, layout: &Layout) {
        let header = self.sheet.header().to_vec();
        if header.len() > limits::COLUMNS {
            return self.give_up(format!("has more than the limit of {} columns", limits::COLUMNS));
        }
        for (column, heading) in header.iter().enumerate() {
            let spelt = snake_case(heading);
            match layout.documented().find(|name| *name == spelt) {
                Some(name) if self.column(name).is_some() => {
                    self.refuse_at(None, Some(column), "appears twice");
                }
                Some(name) => self.columns.push((name, column)),
                None => {}
            }
        }
        for &name in layout.required {
            if self.column(name).is_some() {
                continue;
            }
            match header.iter().position(|heading| is_unnamed(heading)) {
                Some(index) if name == "time" => self.columns.push((name, index)),
                _ => {
                    let found = listed(&header).unwrap_or_else(|| "none".to_owned());
                    self.refuse_at(None, None, format!("has no column `{name}` (it has {found})"));
                }
            }
        }
        self.absent = layout.documented().filter(|name| self.column(name).is_none()).collect();
    }

    /// Warns that the columns with these headings are not read, and of any that may be misspelt.
    pub fn warn_of_unread(&mut self, headings: impl IntoIterator<Item = String>) {
        let mut unknown = Vec::new();
        for heading in headings {
            match resembling(&heading, self.absent.iter().copied()) {
                Some(name) => {
                    self.warn(format!("column {} is not read: is it `{name}`?", quoted(&heading)));
                }
                None => unknown.push(heading),
            }
        }
        if let Some(unknown) = listed(unknown) {
            self.warn(format!("columns that are not read: {unknown}"));
        }
    }
}
