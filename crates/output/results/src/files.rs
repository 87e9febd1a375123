//! The result tables as Parquet files.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Context;
use arrow_array::RecordBatch;
use arrow_schema::{DataType, SchemaRef};
use parquet::arrow::ArrowWriter;
use parquet::basic::{Compression, Encoding, ZstdLevel};
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};

use crate::Table;
use crate::flusher::Flusher;

/// Rows held in memory before they go to the file.
const ROW_GROUP_ROWS: usize = 1 << 18;

/// Where the rows of the tables go.
pub trait TableSink {
    /// Appends rows to a table.
    fn write(&mut self, table: Table, batch: RecordBatch) -> anyhow::Result<()>;
}

/// Writes a file into a folder for each table that is given a batch, even an empty one.
pub struct TableFiles {
    folder: PathBuf,
    open: BTreeMap<Table, ArrowWriter<File>>,
    flusher: Option<Flusher>,
}

impl TableFiles {
    /// The folder must exist.
    pub fn new(folder: &Path) -> Self {
        Self { folder: folder.to_owned(), open: BTreeMap::new(), flusher: None }
    }

    /// Completes every file, and waits until it is on the disk.
    pub fn close(&mut self) -> anyhow::Result<()> {
        while let Some((table, writer)) = self.open.pop_first() {
            let failed =
                || format!("cannot write {}", self.folder.join(table.file_name()).display());
            writer.into_inner().with_context(failed)?.sync_all().with_context(failed)?;
        }
        let flushed = self.flusher.take().map_or(Ok(()), Flusher::finish);
        flushed.with_context(|| format!("cannot write in {}", self.folder.display()))
    }
}

impl TableSink for TableFiles {
    fn write(&mut self, table: Table, batch: RecordBatch) -> anyhow::Result<()> {
        let path = || self.folder.join(table.file_name());
        let failed = || format!("cannot write {}", path().display());
        let create = || parquet_writer(File::create(path())?, batch.schema());
        let writer = match self.open.entry(table) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(create().with_context(failed)?),
        };
        let row_groups = writer.flushed_row_groups().len();
        writer.write(&batch).with_context(failed)?;
        if writer.flushed_row_groups().len() > row_groups {
            self.flusher.get_or_insert_with(Flusher::start).flush(writer.inner());
        }
        Ok(())
    }
}

/// A writer with the compression, encodings and metadata of a result table.
pub fn parquet_writer<W: Write + Send>(to: W, schema: SchemaRef) -> anyhow::Result<ArrowWriter<W>> {
    let format = KeyValue::new("ampstream.format".into(), super::FORMAT.to_string());
    let mut properties = WriterProperties::builder()
        .set_compression(Compression::ZSTD(ZstdLevel::default()))
        .set_max_row_group_row_count(Some(ROW_GROUP_ROWS))
        .set_key_value_metadata(Some(vec![format]));
    for field in schema.fields() {
        let column = || field.name().as_str().into();
        properties = match field.data_type() {
            // Measurements hardly repeat, so a dictionary of them would only cost time.
            DataType::Float64 => properties.set_column_dictionary_enabled(column(), false),
            DataType::Float32 => (properties.set_column_dictionary_enabled(column(), false))
                .set_column_encoding(column(), Encoding::BYTE_STREAM_SPLIT),
            // Every row group has every name, so their range would rule out nothing.
            DataType::Utf8 => {
                properties.set_column_statistics_enabled(column(), EnabledStatistics::None)
            }
            _ => properties,
        };
    }
    Ok(ArrowWriter::try_new(to, schema, Some(properties.build()))?)
}
