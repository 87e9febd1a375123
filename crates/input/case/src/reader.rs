//! How any asset table is read: row by row, with each identifier once.

use std::collections::{BTreeMap, HashMap};
use std::str::FromStr;

use ampstream_grid::Position;
use ampstream_grid::spelling::Names;

use crate::folder::Folder;
use crate::identifier::identifier_fault;
use crate::limits;
use crate::problems::{Problems, quoted};
use crate::table::{Layout, Table, TableFile};

/// An asset table. Its first required column holds the identifiers.
pub(crate) struct Kind {
    pub table: &'static str,
    pub is_required: bool,
    pub required: &'static [&'static str],
    pub optional: &'static [&'static str],
}

#[derive(Default)]
pub(crate) struct Reader {
    pub problems: Problems,
    pub warnings: Vec<String>,
}

impl Reader {
    /// The assets in a table, or `None` if it is absent or cannot be opened.
    pub fn table<T: PartialEq>(
        &mut self,
        folder: &Folder,
        kind: &Kind,
        asset: impl Fn(String, &mut Row) -> Option<T>,
    ) -> Option<Vec<T>> {
        let file = match kind.is_required {
            true => self.problems.absorb(folder.required_table(kind.table))?,
            false => self.problems.absorb(folder.table(kind.table))??,
        };
        self.file(&file, kind, asset)
    }

    /// The items of a table in which several rows share an identifier. `settle` orders each group,
    /// or says what is wrong with it.
    pub fn groups<T>(
        &mut self,
        folder: &Folder,
        kind: &Kind,
        item: impl Fn(&mut Row) -> Option<T>,
        settle: impl Fn(&mut Vec<T>) -> Result<(), String>,
    ) -> Vec<(String, Vec<T>)> {
        let file = self.problems.absorb(folder.table(kind.table)).flatten();
        let Some(mut row) = file.and_then(|file| self.open(&file, kind)) else { return Vec::new() };
        let mut groups: BTreeMap<String, (u64, Vec<Option<T>>)> = BTreeMap::new();
        while row.advance() {
            let Some(id) = row.id() else { continue };
            groups.entry(id).or_insert((row.table.row(), Vec::new())).1.push(item(&mut row));
        }
        let mut settled = Vec::new();
        for (id, (first_row, items)) in groups {
            // A group with a bad row is not judged as a whole.
            let Some(mut items) = items.into_iter().collect() else { continue };
            if let Err(cause) = settle(&mut items) {
                let column = row.table.column(kind.required[0]);
                row.table.refuse_at(Some(first_row), column, format!("{} {cause}", quoted(&id)));
            }
            settled.push((id, items));
        }
        self.warnings.extend(self.problems.absorb(row.table.finish()).unwrap_or_default());
        settled
    }

    /// Identifiers to judge references by, unless a problem may have kept some off the list.
    pub fn names<'a>(&self, ids: impl Iterator<Item = &'a String>) -> Option<Names> {
        self.problems.is_empty().then(|| ids.map(String::as_str).collect())
    }

    /// Notes a problem with a table as a whole.
    pub fn refuse(&mut self, folder: &Folder, kind: &Kind, cause: String) {
        let file = folder.table(kind.table).ok().flatten();
        let name = file.as_ref().map_or(kind.table, |file| &file.name);
        self.problems.absorb::<()>(Err(Problems::of_file(name, cause)));
    }

    fn open<'a>(&mut self, file: &TableFile, kind: &'a Kind) -> Option<Row<'a>> {
        let layout = Layout { required: kind.required, optional: kind.optional, assets: None };
        Some(Row {
            table: self.problems.absorb(Table::with_layout(file, &layout))?,
            kind,
            count: 0,
        })
    }

    /// The assets in a file, or `None` if it has no rows or cannot be opened.
    pub fn file<T: PartialEq>(
        &mut self,
        file: &TableFile,
        kind: &Kind,
        asset: impl Fn(String, &mut Row) -> Option<T>,
    ) -> Option<Vec<T>> {
        let mut row = self.open(file, kind)?;
        let mut assets = Vec::new();
        let mut first_seen = HashMap::new();
        while row.advance() {
            let Some(id) = row.id() else { continue };
            let Some(asset) = asset(id.clone(), &mut row) else { continue };
            match first_seen.get(&id) {
                Some(&(index, _)) if assets[index] == asset => {}
                Some((_, first)) => row.refuse(
                    kind.required[0],
                    format!("{} is also in row {first}, with other values", quoted(&id)),
                ),
                None => {
                    first_seen.insert(id, (assets.len(), row.table.row()));
                    assets.push(asset);
                }
            }
        }
        let rows = row.count;
        if rows == 0 && kind.is_required {
            row.table.give_up(format!("lists no {}", kind.table));
        }
        if let Some(mut warnings) = self.problems.absorb(row.table.finish()) {
            if rows > assets.len() {
                let repeats = rows - assets.len();
                warnings.push(format!("{}: repeated rows that count once: {repeats}", file.name));
            }
            self.warnings.extend(warnings);
        }
        (rows > 0).then_some(assets)
    }
}

/// The present row of an asset table, by column name.
pub(crate) struct Row<'a> {
    table: Table,
    kind: &'a Kind,
    /// The rows read so far.
    count: usize,
}

impl Row<'_> {
    /// Moves to the next row, if there is one within the limit.
    fn advance(&mut self) -> bool {
        if !self.table.next_row() {
            return false;
        }
        self.count += 1;
        if self.count > limits::ASSETS {
            self.table.give_up(format!("has more than the limit of {} rows", limits::ASSETS));
        }
        self.count <= limits::ASSETS
    }

    pub fn warn(&mut self, warning: String) {
        self.table.warn(warning);
    }

    pub fn refuse(&mut self, name: &str, cause: String) {
        self.table.refuse_at(Some(self.table.row()), self.table.column(name), cause);
    }

    pub fn has(&self, name: &str) -> bool {
        self.table.column(name).is_some_and(|column| !self.table.is_missing(column))
    }

    pub fn text(&mut self, name: &str) -> Option<String> {
        self.table.text(self.table.column(name)?)
    }

    /// One of a few words in any case, which `choices` lists for an error.
    pub fn choice<T: FromStr>(&mut self, name: &str, choices: &str) -> Option<T> {
        let word = self.text(name)?;
        let choice = word.to_lowercase().parse().ok();
        if choice.is_none() {
            self.refuse(name, format!("{} is not {choices}", quoted(&word)));
        }
        choice
    }

    /// A yes or a no, which may be missing.
    pub fn flag(&mut self, name: &str) -> Option<bool> {
        let column = self.table.column(name).filter(|&column| !self.table.is_missing(column))?;
        self.table.flag(column)
    }

    fn id(&mut self) -> Option<String> {
        let column = self.table.column(self.kind.required[0])?;
        let id = self.table.text(column)?;
        match identifier_fault(&id) {
            Some(fault) => self.table.refuse(column, format!("{} {fault}", quoted(&id))),
            None => Some(id),
        }
    }

    /// A number that `holds` accepts, where `rule` says in words which it does.
    pub fn number(&mut self, name: &str, rule: &str, holds: impl Fn(f64) -> bool) -> Option<f64> {
        let column = self.table.column(name)?;
        if self.table.is_missing(column) && self.kind.required.contains(&name) {
            return self.table.refuse(column, "needs a value");
        }
        match self.table.number_among(column, &holds)? {
            value if holds(value) => Some(value),
            value => self.table.refuse(column, format!("is {value:?}, and must be {rule}")),
        }
    }

    pub fn within(&mut self, name: &str, least: f64, most: f64) -> Option<f64> {
        let rule = format!("from {least} to {most}");
        self.number(name, &rule, |value| (least..=most).contains(&value))
    }

    pub fn position(&mut self) -> Option<Position> {
        if self.has("lat") != self.has("lon") && !self.kind.required.contains(&"lat") {
            let given = if self.has("lat") { "lat" } else { "lon" };
            self.refuse(given, "a position needs both lat and lon".to_owned());
        }
        let (lat, lon) = (self.within("lat", -90.0, 90.0), self.within("lon", -180.0, 180.0));
        Some(Position { lat_deg: lat?, lon_deg: lon? })
    }

    pub fn bus(&mut self, name: &str, buses: Option<&Names>) -> Option<usize> {
        self.reference(name, "buses", buses)
    }

    pub fn reference(&mut self, name: &str, table: &str, known: Option<&Names>) -> Option<usize> {
        let id = self.text(name)?;
        let index = known?.find(&id);
        if index.is_none() {
            self.refuse(name, format!("{} is not in the {table} table", quoted(&id)));
        }
        index
    }

    pub fn optional_reference(
        &mut self,
        name: &str,
        table: &str,
        known: Option<&Names>,
    ) -> Option<usize> {
        if self.has(name) { self.reference(name, table, known) } else { None }
    }
}
