//! Open-Meteo's CSV: a table of locations, then a table for each section.
//!
//! With several locations, every table starts with a `location_id` column.

use std::collections::HashMap;

use ampstream_case::quoted;
use ampstream_grid::Position;

use super::{Column, Location, Section};

const ID: &str = "location_id";

pub(super) fn parse(text: &str) -> Result<Vec<Location>, String> {
    let mut download = Download::default();
    for (line, number) in text.lines().zip(1..) {
        let mut cells: Vec<_> = line.split(',').map(|c| c.trim().trim_matches('"')).collect();
        // A spreadsheet pads every line to the width of the widest. A gap is `NaN`, never empty.
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        if !cells.is_empty() {
            download.read(cells).map_err(|cause| format!("line {number} {cause}"))?;
        }
    }
    Ok(download.locations)
}

#[derive(Default)]
struct Download<'a> {
    locations: Vec<Location>,
    places: HashMap<&'a str, usize>,
    has_ids: bool,
    /// That of the present table, without `location_id`.
    header: Vec<&'a str>,
}

impl<'a> Download<'a> {
    fn read(&mut self, mut cells: Vec<&'a str>) -> Result<(), String> {
        if [ID, "latitude", "time", "current_weather_time"].contains(&cells[0]) {
            self.has_ids = cells[0] == ID;
            return self.start_table(cells.split_off(usize::from(self.has_ids)));
        }
        if self.header.is_empty() {
            return Err("is not the start of an Open-Meteo file, `latitude,longitude,…`".to_owned());
        }
        let id = if self.has_ids { cells.remove(0) } else { "" };
        if cells.len() != self.header.len() {
            return Err("has more or fewer cells than its header".to_owned());
        }
        if self.header[0] == "latitude" {
            self.add_location(id, &cells)
        } else {
            self.add(id, &cells)
        }
    }

    fn start_table(&mut self, header: Vec<&'a str>) -> Result<(), String> {
        let Some((&first, variables)) = header.split_first() else {
            return Err("has no headings".to_owned());
        };
        match (first == "latitude", self.header.is_empty()) {
            (true, true) => {}
            (true, false) => return Err("starts a second download: give each its own file".into()),
            (false, true) => return Err("comes before any location and its offset from UTC".into()),
            (false, false) => {
                for location in &mut self.locations {
                    let columns = variables.iter().map(|heading| column(heading)).collect();
                    location.sections.push(Section { times: Vec::new(), columns });
                }
            }
        }
        self.header = header;
        Ok(())
    }

    fn add_location(&mut self, id: &'a str, cells: &[&str]) -> Result<(), String> {
        let number = |name: &str| {
            let at = self.header.iter().position(|heading| *heading == name);
            let value = at.and_then(|at| cells[at].parse().ok()).filter(|v: &f64| v.is_finite());
            value.ok_or_else(|| format!("gives no `{name}`"))
        };
        let position = Position { lat_deg: number("latitude")?, lon_deg: number("longitude")? };
        let utc_offset_s = number("utc_offset_seconds")? as i32;
        if self.places.insert(id, self.locations.len()).is_some() {
            return Err(format!("has no `{ID}` of its own"));
        }
        self.locations.push(Location { position, utc_offset_s, sections: Vec::new() });
        Ok(())
    }

    fn add(&mut self, id: &str, cells: &[&str]) -> Result<(), String> {
        let section = self.places.get(id).and_then(|&at| self.locations[at].sections.last_mut());
        let section =
            section.ok_or_else(|| format!("is of the unlisted location {}", quoted(id)))?;
        section.times.push(cells[0].to_owned());
        for (column, &cell) in section.columns.iter_mut().zip(&cells[1..]) {
            let is_gap = cell.is_empty() || cell.eq_ignore_ascii_case("nan");
            column.values.push((!is_gap).then(|| cell.to_owned()));
        }
        Ok(())
    }
}

/// A column headed like `temperature_2m (°C)`.
fn column(heading: &str) -> Column {
    let (name, unit) = heading.split_once(" (").unwrap_or((heading, ""));
    Column {
        name: name.to_owned(),
        unit: unit.trim_end_matches(')').to_owned(),
        values: Vec::new(),
    }
}
