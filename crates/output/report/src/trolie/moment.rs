//! Reads the rows of one moment back from a result folder.

use std::collections::HashMap;
use std::path::Path;

use ampstream_grid::Time;
use ampstream_results::folder::Folder;
use ampstream_results::reader::{Columns, batches, unreadable};
use ampstream_results::{Table, bad_input};
use arrow_array::BooleanArray;
use arrow_select::concat::concat_batches;
use arrow_select::filter::filter_record_batch;

/// The rows of a table that share one time.
pub struct Moment {
    pub time: Time,
    pub rows: Columns,
}

impl Moment {
    /// The rows with the latest `key` that is not after `until`.
    pub fn latest(folder: &Folder, table: Table, key: &str, until: Time) -> anyhow::Result<Self> {
        let path = folder.path.join(table.file_name());
        if !folder.has(table) {
            return Err(bad_input(format!(
                "there is no {}: replay or run with --issue-ratings to make it",
                path.display()
            )));
        }
        let parts = folder.parts(table)?;
        let found = parts.iter().rev().find_map(|part| Self::in_part(part, key, until).transpose());
        (found.transpose().map_err(unreadable(&path))?)
            .ok_or_else(|| bad_input(format!("{} has nothing that early", path.display())))
    }

    /// Rows are in order of `key`, and those of one moment lie in one part.
    fn in_part(part: &Path, key: &str, until: Time) -> anyhow::Result<Option<Self>> {
        let (mut latest, mut kept) = (None, Vec::new());
        for batch in batches(part, |_| true)? {
            let batch = Columns(batch?);
            let keys = batch.times(key)?;
            let Some(&time) = keys.iter().rfind(|&&time| time <= until) else { break };
            if latest.replace(time) != Some(time) {
                kept.clear();
            }
            let chosen: BooleanArray = keys.iter().map(|&key| Some(key == time)).collect();
            kept.push(filter_record_batch(&batch.0, &chosen)?);
        }
        let Some(time) = latest else { return Ok(None) };
        Ok(Some(Self { time, rows: Columns(concat_batches(&kept[0].schema(), &kept)?) }))
    }

    pub fn lines(&self) -> anyhow::Result<Vec<&str>> {
        self.rows.texts("line")
    }

    /// Each line with the numbers of its rows, in the order in which the lines first appear.
    pub fn by_line(&self) -> anyhow::Result<Vec<(&str, Vec<usize>)>> {
        let mut rows = HashMap::<_, Vec<_>>::new();
        for (row, line) in self.lines()?.into_iter().enumerate() {
            rows.entry(line).or_default().push(row);
        }
        let mut lines = Vec::from_iter(rows);
        lines.sort_by_key(|(_, rows)| rows[0]);
        Ok(lines)
    }
}
