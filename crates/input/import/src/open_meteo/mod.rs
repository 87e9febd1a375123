//! Downloads from Open-Meteo's forecast and history services, as CSV or JSON.

mod csv;
mod json;
mod variables;

use std::path::Path;

use ampstream_case::{listed, quoted};
use ampstream_grid::{HOUR_S, Position, Quantity, Time};
use jiff::civil::DateTime;
use jiff::tz::Offset;

use self::variables::{Variable, WANTED};
use crate::site::{plausible, plausible_time};
use crate::{Error, Site, input};

/// A location in a download, whatever its format.
struct Location {
    position: Position,
    /// Holds for every time in the file, even across a change of the clocks.
    utc_offset_s: i32,
    sections: Vec<Section>,
}

/// One of `current`, `minutely_15`, `hourly` and `daily`.
#[derive(Default)]
struct Section {
    times: Vec<String>,
    columns: Vec<Column>,
}

struct Column {
    name: String,
    unit: String,
    /// As written, with `None` for a gap.
    values: Vec<Option<String>>,
}

/// Reads each location in a file, and names it after its position: `29.982N_95.342W`.
pub fn read(path: &Path) -> Result<Vec<Site>, Error> {
    input::parse(path, parse)
}

fn parse(text: &str) -> Result<Vec<Site>, String> {
    let is_json = text.trim_start().starts_with(['{', '[']);
    let locations = if is_json { json::parse(text)? } else { csv::parse(text)? };
    if locations.is_empty() {
        return Err("has no location".to_owned());
    }
    locations.iter().map(Location::site).collect()
}

impl Location {
    fn site(&self) -> Result<Site, String> {
        let section = self.section()?;
        let times = section.times.iter().map(|text| self.time(text));
        let times = times.collect::<Result<Vec<_>, _>>()?;
        let step_s = step_s(&times)?;
        let mut readings = Vec::new();
        for quantity in Quantity::ALL {
            let Some((variable, column)) = variables::find(quantity, &section.columns) else {
                continue;
            };
            let shift_s = if variable.is_mean_of_step_before { -step_s } else { 0 };
            let values = column.converted(variable, &section.times)?;
            let reading = |(time, value): (&Time, Option<f64>)| {
                Some((time.plus_s(shift_s), quantity, value?))
            };
            readings.extend(times.iter().zip(values).filter_map(reading));
        }
        let Position { lat_deg, lon_deg } = self.position;
        let north = if lat_deg < 0.0 { 'S' } else { 'N' };
        let east = if lon_deg < 0.0 { 'W' } else { 'E' };
        let station = format!("{:.3}{north}_{:.3}{east}", lat_deg.abs(), lon_deg.abs());
        if readings.is_empty() {
            return Err(format!("has only gaps at {station}"));
        }
        Ok(Site { station, position: Some(self.position), is_modelled: true, readings })
    }

    /// The one series that has weather in it. `current` has a single time, and is no series.
    fn section(&self) -> Result<&Section, String> {
        let series = || self.sections.iter().filter(|section| section.times.len() > 1);
        let has_weather = |section: &&Section| {
            Quantity::ALL.iter().any(|&q| variables::find(q, &section.columns).is_some())
        };
        match series().filter(has_weather).collect::<Vec<_>>()[..] {
            [section] => Ok(section),
            [] => {
                let names = series().flat_map(|section| &section.columns).map(|c| &c.name);
                let found = listed(names).unwrap_or_else(|| "none".to_owned());
                Err(format!("has no series of {WANTED} from a single model (it has {found})"))
            }
            _ => Err("has both hourly and 15-minute weather: download one of them".to_owned()),
        }
    }

    /// Unix times are in UTC, and clock times at the file's offset.
    fn time(&self, text: &str) -> Result<Time, String> {
        let on_clock = || {
            // An offset of its own shows that the file has been edited.
            let clock = DateTime::strptime("%Y-%m-%dT%H:%M", text).ok()?;
            Some(Offset::from_seconds(self.utc_offset_s).ok()?.to_timestamp(clock).ok()?.into())
        };
        let time = text.parse().ok().map(Time::from_unix_s).or_else(on_clock);
        time.and_then(plausible_time).ok_or_else(|| {
            format!(
                "{} is not a time as Open-Meteo writes it: use the file as it came",
                quoted(text)
            )
        })
    }
}

/// The time between rows, of which there are at least two.
fn step_s(times: &[Time]) -> Result<i64, String> {
    let step_s = times[1].seconds_since(times[0]);
    match times.windows(2).find(|pair| pair[1].seconds_since(pair[0]) != step_s) {
        Some(pair) => Err(format!("its times are not evenly spaced at {}", pair[1])),
        None if (HOUR_S / 4..=HOUR_S).contains(&step_s) => Ok(step_s),
        None => Err(format!("has a row every {step_s} s: download hourly or 15-minute values")),
    }
}

impl Column {
    fn converted(&self, variable: &Variable, times: &[String]) -> Result<Vec<Option<f64>>, String> {
        let name = quoted(&self.name);
        if self.values.len() != times.len() {
            return Err(format!(
                "{name} has {} values for {} times",
                self.values.len(),
                times.len()
            ));
        }
        // A variable that a model lacks comes with gaps alone, in the unit `undefined`.
        if self.values.iter().all(Option::is_none) {
            return Ok(vec![None; times.len()]);
        }
        let convert = variables::conversion(variable.quantity, &self.unit)
            .ok_or_else(|| format!("{name} is in the unknown unit {}", quoted(&self.unit)))?;
        let value = |text: &String| match text.parse() {
            Ok(value) => plausible(variable.quantity, convert(value)),
            Err(_) => Err(format!("is {}, which is not a number", quoted(text))),
        };
        let located = |(text, time): (&Option<String>, &String)| {
            text.as_ref().map(value).transpose().map_err(|e| format!("{name} at {time} {e}"))
        };
        self.values.iter().zip(times).map(located).collect()
    }
}

#[cfg(test)]
mod tests;
