//! The checked rows of one series table, in the order of its file.

use std::sync::Arc;

use ampstream_grid::description::{self, AssetKind};
use ampstream_grid::spelling::Names;
use ampstream_grid::{AnySeries, Grid, Record, plausible};
use jiff::tz::TimeZone;

use super::clock::Sequences;
use super::columns::{asset_columns, quantity_columns};
use super::source::Source;
use crate::limits;
use crate::problems::{Problems, quoted};
use crate::table::{Candidates, Layout, Table};

/// A record that has readings, and the row that it comes from.
pub(super) struct Row {
    pub number: u64,
    pub record: Record<AnySeries>,
}

/// A column of a long table that names assets.
struct Key {
    column: usize,
    kind: &'static AssetKind,
    names: Names,
    /// The number, in the series, of the first asset that it can name.
    first: usize,
}

pub(super) struct Rows {
    pub table: Table,
    /// How many rows have been read, with or without readings.
    pub count: u64,
    series: AnySeries,
    grid: Arc<Grid>,
    zone: TimeZone,
    time: Option<usize>,
    issued: Option<usize>,
    keys: Vec<Key>,
    /// Each channel that has a column, in order, and that column. In a long table, the channels are
    /// those of the first asset.
    channels: Vec<(u32, usize)>,
    sequences: Sequences,
}

impl Key {
    fn all(table: &mut Table, source: &Source, ids: &[&str]) -> Vec<Self> {
        let description = source.series.description();
        let key = |(kind, first): (&'static AssetKind, usize)| {
            let names = ids[first..][..(kind.count)(&source.grid)].iter().copied().collect();
            Some(Self { column: table.column(kind.key)?, kind, names, first })
        };
        let keys: Vec<_> = description.kinds(&source.grid).filter_map(key).collect();
        if keys.is_empty() {
            let columns: Vec<_> = description.assets.iter().map(|kind| kind.key).collect();
            table.give_up(format!("has none of the columns {}", columns.join(", ")));
        }
        keys
    }

    /// The asset that it names in the present row.
    fn asset(&self, table: &mut Table) -> Option<usize> {
        let id = table.text(self.column)?;
        self.names.find(&id).map(|asset| self.first + asset).or_else(|| {
            let cause = format!("{} is not in the {} table", quoted(&id), self.kind.table);
            table.refuse(self.column, cause)
        })
    }
}

impl Rows {
    pub fn open(source: &Source) -> Result<Self, Problems> {
        let Source { series, ref grid, .. } = *source;
        let description = series.description();
        let ids = (0..series.assets(grid)).map(|a| series.asset(grid, series.channel(a, 0)));
        let ids: Vec<_> = ids.collect();
        if ids.is_empty() {
            let cause =
                format!("needs a {0} table that lists the {0}", description.assets[0].table);
            return Err(Problems::of_file(&source.file.name, cause));
        }
        let mut required = vec!["time"];
        required.extend(source.is_forecast.then_some("issued"));
        let (table, channels, keys) = match description.layout {
            description::Layout::Wide { .. } => {
                let assets: Names = ids.iter().copied().collect();
                let layout = Layout { required: &required, optional: &[], assets: Some(&assets) };
                let mut table = Table::with_layout(&source.file, &layout)?;
                let channels = asset_columns(&mut table, source, &ids, &assets);
                (table, channels, Vec::new())
            }
            description::Layout::Long | description::Layout::ByKind => {
                let mut keys = description.assets.iter().map(|kind| kind.key);
                if description.layout == description::Layout::Long {
                    required.extend(keys.next());
                }
                let optional: Vec<_> = series.quantities().iter().copied().chain(keys).collect();
                let layout = Layout { required: &required, optional: &optional, assets: None };
                let mut table = Table::with_layout(&source.file, &layout)?;
                let channels = quantity_columns(&mut table, source);
                let keys = Key::all(&mut table, source, &ids);
                (table, channels, keys)
            }
        };
        Ok(Self {
            time: table.column("time"),
            issued: table.column("issued"),
            table,
            count: 0,
            series,
            grid: Arc::clone(grid),
            zone: source.zone.clone(),
            sequences: Sequences::new(if keys.is_empty() { 1 } else { ids.len() }),
            keys,
            channels,
        })
    }

    /// The column from which a channel is read.
    pub fn column_of(&self, channel: u32) -> Option<usize> {
        let is_wide = self.keys.is_empty();
        let channel = if is_wide { channel } else { self.series.of_channel(channel).1 as u32 };
        self.channels.iter().find(|&&(found, _)| found == channel).map(|&(_, column)| column)
    }

    fn record(&mut self) -> Option<Record<AnySeries>> {
        let time = self.candidates(self.time?);
        let issued = self.issued.map_or(Some(None), |column| self.candidates(column).map(Some));
        let asset = if self.keys.is_empty() { Some(0) } else { self.asset() };
        let values = self.values(asset.unwrap_or(0));
        let (issued, time) = self.sequences.place(asset?, self.table.row(), issued?, time?);
        if let Some(row) = self.sequences.take_doubtful_row() {
            let cause = "is in the hour that the clocks repeat, and the rows are not in time \
                         order to tell which pass is meant: give the times an offset";
            self.table.refuse_at(Some(row), self.time, cause);
        }
        if issued.is_some_and(|issued| time.seconds_since(issued).abs() > limits::GAP_S) {
            let cause = format!("{time} is over {} days from its issue", limits::GAP_DAYS);
            return self.table.refuse(self.time?, cause);
        }
        (!values.is_empty()).then_some(Record { series: self.series, issued, time, values })
    }

    fn candidates(&mut self, column: usize) -> Option<Candidates> {
        let stamp = self.table.stamp(column)?;
        stamp.candidates(&self.zone).map_or_else(|e| self.table.refuse(column, e), Some)
    }

    /// The asset that a row of a long table names in one of the key columns, or its part in another.
    fn asset(&mut self) -> Option<usize> {
        let Self { keys, table, series, grid, .. } = self;
        let mut filled = keys.iter().filter(|key| !table.is_missing(key.column));
        match (filled.next(), filled.next()) {
            (Some(key), Some(part)) if part.kind.whole.is_some() => {
                let (whole, asset) = (key.asset(table)?, part.asset(table)?);
                if series.description().whole(grid, asset) != whole {
                    let cause = format!("belongs to another {}", key.kind.noun);
                    return table.refuse(part.column, cause);
                }
                Some(asset)
            }
            (Some(key), Some(other)) => {
                let cause = format!("the row names a {} too: give each its own row", key.kind.noun);
                table.refuse(other.column, cause)
            }
            (key, _) => key.or(keys.first())?.asset(table),
        }
    }

    fn values(&mut self, asset: usize) -> Vec<(u32, f64)> {
        let fields = self.series.description().fields;
        let first_channel = self.series.channel(asset, 0);
        let mut values = Vec::with_capacity(self.channels.len());
        for at in 0..self.channels.len() {
            let (channel, column) = self.channels[at];
            let field = &fields[self.series.of_channel(channel).1];
            let Some(value) = self.table.reading(column, field) else { continue };
            let channel = first_channel + channel;
            match plausible(&self.grid, self.series, channel, value) {
                Ok(value) => values.push((channel, value)),
                Err(cause) => self.table.refuse_at(Some(self.table.row()), Some(column), cause),
            }
        }
        values
    }
}

impl Iterator for Rows {
    type Item = Row;

    fn next(&mut self) -> Option<Row> {
        while self.table.next_row() {
            self.count += 1;
            if let Some(record) = self.record() {
                return Some(Row { number: self.table.row(), record });
            }
        }
        None
    }
}
