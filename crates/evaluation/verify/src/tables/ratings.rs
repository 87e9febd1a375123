//! Reads the actual ratings, from a row for each line or a column for each.

use std::collections::BTreeSet;
use std::path::Path;

use ampstream_case::{Case, Names, Problems, Table, listed, quoted};
use ampstream_grid::{Series, Source, Time, plausible};

use crate::Actuals;

/// The ratings of a table, and the warnings about it.
pub fn read(case: &Case, lines: &Names, path: &Path) -> Result<(Actuals, Vec<String>), Problems> {
    let mut reader = Reader { case, lines, actuals: Actuals::new(case.grid.lines.len()) };
    let mut warnings = Vec::new();
    for part in Table::parts(path)? {
        let (table, _) = Table::open(&part, ["time"], &["line"])?;
        warnings.extend(match table.column("line") {
            Some(_) => reader.long(&part)?,
            None => reader.wide(&part)?,
        });
    }
    Ok((reader.actuals, warnings))
}

struct Reader<'a> {
    case: &'a Case,
    lines: &'a Names,
    actuals: Actuals,
}

impl Reader<'_> {
    /// Reads a table like a case's.
    fn wide(&mut self, path: &Path) -> Result<Vec<String>, Problems> {
        self.case.read_ratings(path, |record| {
            for (line, mva) in record.values {
                self.add(record.time, line as usize, mva);
            }
        })
    }

    /// Reads a table like a result's.
    fn long(&mut self, path: &Path) -> Result<Vec<String>, Problems> {
        let Case { grid, calendar, .. } = self.case;
        let (mut table, [time, line, mva]) =
            Table::open(path, ["time", "line", "mva"], &["source"])?;
        let others = table.other_columns().into_iter().map(|(_, heading)| heading);
        let of_results = ["limited_by", "estimate_mva", "next_mva"];
        table.warn_of_unread(others.filter(|heading| !of_results.contains(&&heading[..])));
        let source = table.column("source");
        let mut unknown = BTreeSet::new();
        let mut repeats = 0_u64;
        while table.next_row() {
            let is_actual = source.is_none_or(|column| is_actual(&mut table, column));
            let cells = (table.time(time, calendar), table.text(line), table.number(mva));
            let (Some(time), Some(id), Some(value)) = cells else { continue };
            let Some(line) = self.lines.find(&id) else {
                unknown.insert(id);
                continue;
            };
            match plausible(grid, Series::Ratings, line as u32, value) {
                Ok(value) if is_actual => repeats += u64::from(self.add(time, line, value)),
                Ok(_) => {}
                Err(cause) => table.refuse_at(Some(table.row()), Some(mva), cause),
            }
        }
        if let Some(unknown) = listed(unknown) {
            table.warn(format!("lines that are not in the case, and are not read: {unknown}"));
        }
        if repeats > 0 {
            table.warn(format!(
                "rows that repeat a line and interval, of which the lowest counts: {repeats}"
            ));
        }
        table.finish()
    }

    /// Adds a reading as the engine would take it, and says whether its interval had one already.
    fn add(&mut self, time: Time, line: usize, mva: f64) -> bool {
        let interval = self.case.calendar.interval(time);
        self.actuals.add(interval.start, line, self.case.grid.lines[line].capped(mva))
    }
}

/// Whether the row's source is one that is not a fallback.
fn is_actual(table: &mut Table, column: usize) -> bool {
    let Some(name) = table.text(column) else { return false };
    let source = Source::ALL.into_iter().find(|source| source.name().eq_ignore_ascii_case(&name));
    let source = source.or_else(|| {
        let known = Source::ALL.map(Source::name).join(", ");
        table.refuse(column, format!("{} is not one of {known}", quoted(&name)))
    });
    source.is_some_and(|source| !source.is_fallback())
}
