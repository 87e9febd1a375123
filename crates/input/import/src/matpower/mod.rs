//! MATPOWER's case format, as a new case or as the network of one optimal power flow.

mod columns;
mod cost;
mod file;
mod network;
mod places;
mod remarks;
mod script;
mod snapshot;
mod tables;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use ampstream_case::{Case, Table};
use ampstream_grid::Calendar;

use self::file::CaseFile;
use self::network::Reading;
pub use self::snapshot::network;
use crate::output::{Csv, number, rounded};
use crate::{Error, Report, input};

/// How a branch's impedance becomes the one reactance of the DC model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DcModel {
    /// The susceptance is 1 ÷ (*x* × tap), and phase shifts count.
    Matpower,
    /// The susceptance is *x* ÷ (*r*² + *x*²), and taps and phase shifts are ignored.
    Powermodels,
}

/// What a case needs, and a MATPOWER file does not say.
#[derive(Clone, Copy, Debug)]
pub struct Supplement<'a> {
    /// The convention that gives `x_pu`.
    pub dc_model: DcModel,
    /// An IANA name such as `America/Chicago`, or a fixed offset such as `-06:00`.
    pub time_zone: &'a str,
    /// A table of `bus`, `lat` and `lon`, and perhaps `name` and `kv`.
    pub buses: Option<&'a Path>,
    /// A table of `time` and `total_mw`, which the buses share as they do the file's demand.
    pub load: Option<&'a Path>,
}

/// Makes a case in the folder `out`, which must be new or empty.
pub fn import(path: &Path, supplement: Supplement, out: &Path) -> Result<Report, Error> {
    if out.exists() && !fs::read_dir(out).is_ok_and(|mut entries| entries.next().is_none()) {
        return Err(Error::in_file(out, "is in the way: a case is made in a new or empty folder"));
    }
    let calendar = Calendar::new(supplement.time_zone, 60);
    let calendar = calendar.map_err(|error| Error::Input(error.to_string()))?;
    let file: CaseFile = input::parse(path, str::parse)?;
    let mut reading =
        Reading::of(&file, supplement.dc_model).map_err(|cause| Error::in_file(path, cause))?;
    let mut notes = Vec::new();
    let places = match supplement.buses {
        Some(table) => places::read(table, &reading, &mut notes)?,
        None => BTreeMap::new(),
    };
    let mut files = vec![
        ("case.toml", manifest(path, supplement.time_zone).into_bytes()),
        ("buses.csv", reading.buses(&places).into_bytes()),
        ("lines.csv", reading.lines().into_bytes()),
        ("generators.csv", reading.generators().into_bytes()),
    ];
    match supplement.load {
        Some(table) => {
            files.push(("load.csv", load(table, &reading.demand(), &calendar, &mut notes)?));
        }
        None => {
            let mw = number(rounded(reading.demand().iter().map(|(_, mw)| mw).sum(), 6));
            notes.push(format!(
                "the file's demand of {mw} MW has no time, and is left out: see --load"
            ));
        }
    }
    let constant = rounded(reading.network.units.iter().map(|u| u.offer.constant_per_h).sum(), 4);
    if constant != 0.0 {
        notes.push(format!("constant costs of {constant} an hour in all are left out"));
    }
    notes.extend(reading.remarks.notes());

    let grid = create(out, &files)?.grid;
    let (buses, lines, units) = (grid.buses.len(), grid.lines.len(), grid.generators.len());
    let summary =
        format!("Made {}. Buses: {buses}. Lines: {lines}. Generators: {units}.", out.display());
    Ok(Report { summary, notes })
}

fn manifest(path: &Path, time_zone: &str) -> String {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let [name, time_zone] = [&*name, time_zone].map(toml::Value::from);
    format!("format = 1\nname = {name}\ntime_zone = {time_zone}\n")
}

/// The `load` table that shares a series of totals among the buses.
fn load(
    path: &Path,
    demand: &[(String, f64)],
    calendar: &Calendar,
    notes: &mut Vec<String>,
) -> Result<Vec<u8>, Error> {
    let sum_mw: f64 = demand.iter().map(|(_, mw)| mw).sum();
    if !(sum_mw > 0.0 && sum_mw.is_finite()) {
        return Err(Error::in_file(path, "the grid has no demand by which to share this load"));
    }
    let (mut table, [time, total]) = Table::open(path, ["time", "total_mw"], &[])?;
    let mut csv = Csv::new(["time"].into_iter().chain(demand.iter().map(|(bus, _)| &**bus)));
    while table.next_row() {
        match (table.time(time, calendar), table.number(total)) {
            (_, Some(mw)) if mw < 0.0 => _ = table.refuse::<()>(total, format!("{mw} is negative")),
            (Some(time), Some(total_mw)) => {
                let share = |(_, mw): &(String, f64)| number(rounded(total_mw * mw / sum_mw, 4));
                csv.row([time.to_string()].into_iter().chain(demand.iter().map(share)));
            }
            _ => {}
        }
    }
    notes.extend(table.finish()?);
    Ok(csv.into_bytes())
}

/// Writes the files as a case at `out`, if they make a valid one.
fn create(out: &Path, files: &[(&str, Vec<u8>)]) -> Result<Case, Error> {
    let write = |folder: &Path| {
        fs::create_dir_all(folder)?;
        files.iter().try_for_each(|(name, bytes)| fs::write(folder.join(name), bytes))
    };
    let trial = tempfile::tempdir().map_err(Error::writing(&std::env::temp_dir()))?;
    write(trial.path()).map_err(Error::writing(trial.path()))?;
    let (case, _) = Case::check(trial.path())
        .map_err(|problems| Error::Input(format!("the case would not be valid: {problems}")))?;
    write(out).map_err(Error::writing(out))?;
    Ok(case)
}
