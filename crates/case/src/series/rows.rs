//! The checked rows of one series table, in the order of its file.

use std::collections::HashMap;
use std::sync::Arc;

use ampstream_grid::{GeneratorKind, Grid, Quantity, Record, Series};
use jiff::tz::TimeZone;

use super::clock::{self, Candidates, Sequences};
use crate::names::{Names, resembling};
use crate::problems::{Problems, listed, quoted};
use crate::table::{Layout, Table, TableFile};
use crate::{limits, plausible};

/// How many unknown columns are compared with the assets' names, which is slow on a large grid.
const SUSPECTS: usize = 20;

/// A series table, and all that it takes to read it.
pub(super) struct Source {
    pub file: TableFile,
    pub series: Series,
    pub is_forecast: bool,
    pub grid: Arc<Grid>,
    pub zone: TimeZone,
}

/// A record that has readings, and the row that it comes from.
pub(super) struct Row {
    pub number: u64,
    pub record: Record,
}

pub(super) struct Rows {
    pub table: Table,
    /// How many rows have been read, with or without readings.
    pub count: u64,
    series: Series,
    grid: Arc<Grid>,
    zone: TimeZone,
    assets: Names,
    time: Option<usize>,
    issued: Option<usize>,
    station: Option<usize>,
    /// Each channel that has a column, in order, and that column. For weather, the channels are
    /// those of the first station.
    channels: Vec<(u32, usize)>,
    sequences: Sequences,
}

impl Rows {
    pub fn open(source: &Source) -> Result<Self, Problems> {
        let Source { series, ref grid, .. } = *source;
        let ids = asset_ids(grid, series);
        let assets: Names = ids.iter().copied().collect();
        let is_weather = series == Series::Weather;
        if ids.is_empty() {
            let table = if is_weather { "stations" } else { "generators" };
            let cause = format!("needs a {table} table that lists the {table}");
            return Err(Problems::of_file(&source.file.name, cause));
        }

        let mut required = vec!["time"];
        required.extend(source.is_forecast.then_some("issued"));
        required.extend(is_weather.then_some("station"));
        let quantities = Quantity::ALL.map(Quantity::name);
        let layout = match is_weather {
            true => Layout { required: &required, optional: &quantities, assets: None },
            false => Layout { required: &required, optional: &[], assets: Some(&assets) },
        };
        let mut table = Table::with_layout(&source.file, &layout)?;
        let channels = match is_weather {
            true => quantity_columns(&mut table),
            false => asset_columns(&mut table, source, &ids, &assets),
        };
        Ok(Self {
            time: table.column("time"),
            issued: table.column("issued"),
            station: table.column("station"),
            table,
            count: 0,
            series,
            grid: Arc::clone(grid),
            zone: source.zone.clone(),
            assets,
            channels,
            sequences: Sequences::new(if is_weather { ids.len() } else { 1 }),
        })
    }

    /// The column from which a channel is read.
    pub fn column_of(&self, channel: u32) -> Option<usize> {
        let channel = match self.series {
            Series::Weather => Quantity::of_channel(channel).1.channel(0),
            _ => channel,
        };
        self.channels.iter().find(|&&(found, _)| found == channel).map(|&(_, column)| column)
    }

    fn record(&mut self) -> Option<Record> {
        let time = self.candidates(self.time?);
        let issued = self.issued.map_or(Some(None), |column| self.candidates(column).map(Some));
        let station = self.station.map_or(Some(0), |column| self.station(column));
        let values = self.values(station.unwrap_or(0));
        let (issued, time) = self.sequences.place(station?, self.table.row(), issued?, time?);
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
        clock::candidates(stamp, &self.zone).map_or_else(|e| self.table.refuse(column, e), Some)
    }

    fn station(&mut self, column: usize) -> Option<usize> {
        let id = self.table.text(column)?;
        self.assets.find(&id).or_else(|| {
            self.table.refuse(column, format!("{} is not in the stations table", quoted(&id)))
        })
    }

    fn values(&mut self, station: usize) -> Vec<(u32, f64)> {
        let first_channel = Quantity::ALL[0].channel(station);
        let mut values = Vec::with_capacity(self.channels.len());
        for &(channel, column) in &self.channels {
            let Some(value) = self.table.number(column) else { continue };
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

/// The identifiers of the assets that a series is about.
fn asset_ids(grid: &Grid, series: Series) -> Vec<&str> {
    match series {
        Series::Weather => grid.stations.iter().map(|station| &*station.id).collect(),
        Series::Ratings => grid.lines.iter().map(|line| &*line.id).collect(),
        Series::Load => grid.buses.iter().map(|bus| &*bus.id).collect(),
        Series::Renewables => grid.generators.iter().map(|unit| &*unit.id).collect(),
    }
}

fn quantity_columns(table: &mut Table) -> Vec<(u32, usize)> {
    let found = |quantity: Quantity| Some((quantity.channel(0), table.column(quantity.name())?));
    let channels: Vec<_> = Quantity::ALL.into_iter().filter_map(found).collect();
    if channels.is_empty() {
        let names = Quantity::ALL.map(Quantity::name).join(", ");
        table.give_up(format!("has none of the columns {names}"));
    }
    for needed in [Quantity::AirTempC, Quantity::WindSpeedMs].map(Quantity::name) {
        if table.column(needed).is_none() {
            table.warn(format!("has no column `{needed}`, without which ratings fall back"));
        }
    }
    channels
}

fn asset_columns(
    table: &mut Table,
    source: &Source,
    ids: &[&str],
    assets: &Names,
) -> Vec<(u32, usize)> {
    let noun = match source.series {
        Series::Ratings => "line",
        Series::Load => "bus",
        _ => "renewable generator",
    };
    let takes_readings = |asset: usize| {
        source.series != Series::Renewables
            || source.grid.generators[asset].kind == GeneratorKind::Renewable
    };
    let mut columns = HashMap::new();
    let mut unknown = Vec::new();
    for (column, heading) in table.other_columns() {
        match assets.find(&heading) {
            Some(asset) if !takes_readings(asset) => {
                table.refuse_at(None, Some(column), "this generator is not renewable");
            }
            Some(asset) if columns.insert(asset, column).is_some() => {
                table.refuse_at(None, Some(column), "appears twice");
            }
            Some(_) => {}
            None => unknown.push((column, heading)),
        }
    }

    for (column, heading) in unknown.iter().take(SUSPECTS) {
        let lacking = (0..ids.len()).filter(|&a| takes_readings(a) && !columns.contains_key(&a));
        if let Some(id) = resembling(heading, lacking.map(|asset| ids[asset])) {
            let cause = format!("names no {noun}: is it {}, which has no column?", quoted(id));
            table.refuse_at(None, Some(*column), cause);
        }
    }
    let unknown = listed(unknown.iter().map(|(_, heading)| heading));
    if columns.is_empty() {
        let found = unknown.map(|headings| format!(" (it has {headings})")).unwrap_or_default();
        table.give_up(format!("has no column that is named after a {noun}{found}"));
    } else if let Some(unknown) = unknown {
        table.warn(format!("columns that name no {noun}, and are not read: {unknown}"));
    }
    let mut channels: Vec<_> = columns.into_iter().map(|(a, column)| (a as u32, column)).collect();
    channels.sort_unstable();
    channels
}
