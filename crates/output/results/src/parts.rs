//! The result tables of the live service: folders of numbered part files.
//!
//! A table's last part is rewritten whole as it grows, and renamed into place, so readers never
//! meet half a file and a year makes few files. A checkpoint records how far each table had come.
//! On a restart, the tables are cut back to that, and the rows beyond it are made again.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use arrow_array::{RecordBatch, RecordBatchReader};
use arrow_select::concat::concat_batches;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use serde::{Deserialize, Serialize};

use crate::files::{TableSink, parquet_writer};
use crate::{Table, disk};

/// A part with this many rows is left alone, and the next one begun. Every checkpoint rewrites up
/// to so many of each table.
const PART_ROWS: usize = 1 << 15;

/// How far each table has come, by its file name.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Marks(BTreeMap<String, Mark>);

impl Marks {
    /// The name of a table among them that this release does not write, if there is one.
    pub fn unknown_table(&self) -> Option<&str> {
        let is_known = |name: &str| Table::ALL.iter().any(|table| table.file_name() == name);
        self.0.keys().map(String::as_str).find(|name| !is_known(name))
    }
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Mark {
    part: u32,
    rows: usize,
}

/// The last part of a table.
#[derive(Default)]
struct Part {
    mark: Mark,
    batches: Vec<RecordBatch>,
    unsaved: bool,
}

/// Writes each table as a folder of part files.
pub struct PartFiles {
    out: PathBuf,
    tables: BTreeMap<Table, Part>,
}

impl PartFiles {
    /// Cuts the tables in `out` back to `marks`, to carry on from there.
    pub fn resume(out: &Path, marks: &Marks) -> anyhow::Result<Self> {
        let mut files = Self { out: out.to_owned(), tables: BTreeMap::new() };
        for table in Table::ALL {
            let mark = marks.0.get(table.file_name()).copied().unwrap_or_default();
            let mut part = Part { mark, ..Part::default() };
            let path = part_path(out, table, mark.part);
            // A table without rows keeps its one part, which has its columns.
            let is_kept = mark.rows > 0 || (mark.part == 0 && first_rows(&path, 0).is_ok());
            if is_kept {
                let failed = || {
                    format!(
                        "cannot carry on from {}, which the checkpoint counts on",
                        path.display()
                    )
                };
                part.batches.push(first_rows(&path, mark.rows).with_context(failed)?);
                part.save(out, table)?;
            }
            remove_parts_from(out, table, mark.part + u32::from(is_kept))?;
            files.tables.insert(table, part);
        }
        Ok(files)
    }

    /// Puts every row on the disk, and says how far the tables have come.
    pub fn sync(&mut self) -> anyhow::Result<Marks> {
        for (&table, part) in self.tables.iter_mut().filter(|(_, part)| part.unsaved) {
            part.save(&self.out, table)?;
        }
        Ok(Marks(
            self.tables
                .iter()
                .map(|(table, part)| (table.file_name().to_owned(), part.mark))
                .collect(),
        ))
    }
}

impl TableSink for PartFiles {
    fn write(&mut self, table: Table, batch: RecordBatch) -> anyhow::Result<()> {
        let part = self.tables.entry(table).or_default();
        // An empty table still gets a part, so that it can be opened.
        if batch.num_rows() == 0 && (part.mark.part > 0 || !part.batches.is_empty()) {
            return Ok(());
        }
        // A later release may have more columns, and the rows of an earlier one stay as they are.
        if part
            .batches
            .last()
            .is_some_and(|last| last.schema_ref().fields() != batch.schema_ref().fields())
        {
            part.complete(&self.out, table)?;
        }
        part.mark.rows += batch.num_rows();
        part.batches.push(batch);
        part.unsaved = true;
        if part.mark.rows >= PART_ROWS {
            part.complete(&self.out, table)?;
        }
        Ok(())
    }
}

impl Part {
    /// Saves this part, and begins the next.
    fn complete(&mut self, out: &Path, table: Table) -> anyhow::Result<()> {
        self.save(out, table)?;
        *self = Self { mark: Mark { part: self.mark.part + 1, rows: 0 }, ..Self::default() };
        Ok(())
    }

    fn save(&mut self, out: &Path, table: Table) -> anyhow::Result<()> {
        let Some(schema) = self.batches.last().map(RecordBatch::schema) else { return Ok(()) };
        let rows = concat_batches(&schema, &self.batches)?;
        let mut writer = parquet_writer(Vec::new(), schema)?;
        writer.write(&rows)?;
        disk::replace(&part_path(out, table, self.mark.part), &writer.into_inner()?, out)?;
        (self.batches, self.unsaved) = (vec![rows], false);
        Ok(())
    }
}

fn part_path(out: &Path, table: Table, number: u32) -> PathBuf {
    out.join(table.file_name()).join(format!("part-{number:06}.parquet"))
}

fn first_rows(path: &Path, rows: usize) -> anyhow::Result<RecordBatch> {
    let reader =
        ParquetRecordBatchReaderBuilder::try_new(File::open(path)?)?.with_limit(rows).build()?;
    let first = concat_batches(&reader.schema(), &reader.collect::<Result<Vec<_>, _>>()?)?;
    ensure!(first.num_rows() == rows, "it has {} rows, not {rows}", first.num_rows());
    Ok(first)
}

/// Removes the newest first, so that a crash leaves no hole to stop at next time.
fn remove_parts_from(out: &Path, table: Table, first: u32) -> anyhow::Result<()> {
    let parts: Vec<_> = (first..)
        .map(|number| part_path(out, table, number))
        .take_while(|path| path.exists())
        .collect();
    parts.iter().rev().try_for_each(|path| {
        fs::remove_file(path).with_context(|| format!("cannot remove {}", path.display()))
    })
}
