//! The user's table of where the buses are, which a MATPOWER file does not say.

use std::collections::BTreeMap;
use std::path::Path;

use ampstream_case::{Table, quoted};

use super::network::Reading;
use crate::Error;

#[derive(Clone, Default, PartialEq)]
pub(super) struct Place {
    pub name: Option<String>,
    pub lat: Option<f64>,
    pub lon: Option<f64>,
    pub kv: Option<f64>,
}

/// The places by bus number. Warnings about the table are added to `notes`.
pub(super) fn read(
    path: &Path,
    reading: &Reading,
    notes: &mut Vec<String>,
) -> Result<BTreeMap<u64, Place>, Error> {
    let (mut table, [bus, lat, lon]) = Table::open(path, ["bus", "lat", "lon"], &["name", "kv"])?;
    table.warn_of_unread(table.other_columns().into_iter().map(|(_, heading)| heading));
    let mut places = BTreeMap::new();
    while table.next_row() {
        let Some(id) = table.text(bus) else { continue };
        let number = id.trim_start_matches(['B', 'b']).parse().ok();
        let Some(number) = number.filter(|number| reading.places.contains_key(number)) else {
            table.refuse::<()>(bus, format!("{} is no bus number of the grid", quoted(&id)));
            continue;
        };
        let name = table.column("name").filter(|&column| !table.is_missing(column));
        let place = Place {
            name: name.and_then(|column| table.text(column)),
            lat: table.number_among(lat, |deg| deg.abs() <= 90.0),
            lon: table.number_among(lon, |deg| deg.abs() <= 180.0),
            kv: table.column("kv").and_then(|column| table.number(column)),
        };
        if places.insert(number, place.clone()).is_some_and(|other| other != place) {
            table.refuse::<()>(bus, format!("{} is repeated, with other values", quoted(&id)));
        }
    }
    notes.extend(table.finish()?);
    Ok(places)
}
