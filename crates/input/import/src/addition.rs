//! Adding weather to a case, without losing what it has.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::Path;

use ampstream_case::{Case, quoted};
use ampstream_grid::{Quantity, Series, Station, Time};

use crate::output::{Csv, number, text};
use crate::{Error, Report, Site, stations};

/// The folder of a case that keeps the tables that an import has rewritten in another form.
const ORIGINALS: &str = "originals";

/// The readings of each quantity, by issue, time and station.
type Rows = BTreeMap<(Option<Time>, Time, usize), [Option<f64>; Quantity::ALL.len()]>;

/// Weather to add to a case.
#[derive(Clone, Debug)]
pub struct Addition {
    /// The weather, and where it is.
    pub sites: Vec<Site>,
    /// When it was forecast, or `None` if it was observed.
    pub issued: Option<Time>,
    /// Whether a reading replaces a different one for the same time, which is otherwise an error.
    pub replaces: bool,
}

impl Addition {
    /// Writes `weather.csv` or `weather_forecast.csv`, and `stations.csv` if a station is new.
    ///
    /// The caller keeps other writers out of the folder.
    pub fn write(&self, case: &Case) -> Result<Report, Error> {
        let mut stations = case.grid.stations.clone();
        let mut modelled = case.extras()?.risk.weather_model_stations;
        let mut rows = self.present_rows(case)?;
        let (mut new, mut replaced, mut past) = (0, 0, 0);
        let issue_start = self.issued.map(|issued| case.calendar.interval(issued).start);
        for site in &self.sites {
            let station = stations::place(&mut stations, site)?;
            if site.is_modelled && station >= case.grid.stations.len() {
                modelled.insert(stations[station].id.clone());
            }
            for &(time, quantity, value) in &site.readings {
                if Some(time) < issue_start {
                    past += 1;
                    continue;
                }
                if self.issued.is_some_and(|issued| time > issued.plus_hours(366 * 24)) {
                    return Err(Error::Input(format!("{time} is over a year after the issue")));
                }
                let row = rows.entry((self.issued, time, station)).or_default();
                match row[quantity as usize].replace(value) {
                    None => new += 1,
                    Some(old) if old == value => {}
                    Some(_) if self.replaces => replaced += 1,
                    Some(old) => {
                        let (name, station) = (quantity.name(), quoted(&site.station));
                        return Err(Error::Input(format!(
                            "{name} of station {station} at {time} is already {old}, and not \
                             {value}: use another station name, or --replace"
                        )));
                    }
                }
            }
        }
        if past == self.sites.iter().map(|site| site.readings.len()).sum::<usize>() {
            return Err(Error::Input("there is no weather from the time of issue on".to_owned()));
        }

        let name = Series::Weather.table(self.issued.is_some());
        let new_stations = stations.len() - case.grid.stations.len();
        let mut tables = Vec::new();
        if new_stations > 0 {
            tables.push(("stations", stations::table(case, &stations, &modelled)?));
        }
        if new + replaced > 0 {
            tables.push((name.as_str(), self.table(&rows, &stations)));
        }
        let mut notes = install(case, &tables)?;
        let counts = [(replaced, "replaced"), (past, "left out, as they precede the issue")];
        let counts = counts.into_iter().filter(|&(count, _)| count > 0);
        notes.extend(counts.map(|(count, fate)| format!("readings {fate}: {count}")));
        let summary = format!("New readings in {name}: {new}. New stations: {new_stations}.");
        Ok(Report { summary, notes })
    }

    fn present_rows(&self, case: &Case) -> Result<Rows, Error> {
        let mut rows = Rows::new();
        for record in case.weather(self.issued.is_some())? {
            for (channel, value) in record.values {
                let (station, quantity) = Quantity::of_channel(channel);
                let row = rows.entry((record.issued, record.time, station)).or_default();
                row[quantity as usize] = Some(value);
            }
        }
        Ok(rows)
    }

    fn table(&self, rows: &Rows, stations: &[Station]) -> Vec<u8> {
        let keys = self.issued.map(|_| "issued").into_iter().chain(["time", "station"]);
        let mut csv = Csv::new(keys.chain(Quantity::ALL.map(Quantity::name)));
        for (&(issued, time, station), values) in rows {
            let times = issued.into_iter().chain([time]).map(|time| time.to_string());
            csv.row(times.chain([text(&stations[station].id)]).chain(values.map(number)));
        }
        csv.into_bytes()
    }
}

/// Moves tables into the case once all are written, and says what it set aside.
fn install(case: &Case, tables: &[(&str, Vec<u8>)]) -> Result<Vec<String>, Error> {
    let folder = &case.folder;
    let staging = tempfile::Builder::new().prefix(".import").tempdir_in(folder);
    let staging = staging.map_err(Error::writing(folder))?;
    for (name, bytes) in tables {
        let write = |mut file: File| file.write_all(bytes).and_then(|()| file.sync_all());
        let file = File::create(staging.path().join(format!("{name}.csv")));
        file.and_then(write).map_err(Error::writing(folder))?;
    }

    let mut notes = Vec::new();
    for (name, bytes) in tables {
        let file = format!("{name}.csv");
        let path = folder.join(&file);
        let old = case.table_file(name)?;
        if let Some(old) = old.filter(|old| *old != path || !has_header_of(old, bytes)) {
            let kept = set_aside(&old, &folder.join(ORIGINALS))?;
            notes.push(format!("{file} takes the place of a table that is kept as {kept}"));
        }
        fs::rename(staging.path().join(&file), &path).map_err(Error::writing(&path))?;
    }
    Ok(notes)
}

/// Whether a file has just the columns of the new table, so that rewriting it loses nothing.
fn has_header_of(path: &Path, table: &[u8]) -> bool {
    let header = table.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
    let mut start = vec![0; header.len()];
    File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == header
}

fn set_aside(file: &Path, originals: &Path) -> Result<String, Error> {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let mut kept = originals.join(&*name);
    let mut copy = 1;
    while kept.exists() {
        copy += 1;
        kept = originals.join(format!("{copy}-{name}"));
    }
    let moved = fs::create_dir_all(originals).and_then(|()| fs::rename(file, &kept));
    moved.map(|()| kept.display().to_string()).map_err(Error::writing(originals))
}
