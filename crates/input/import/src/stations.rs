//! The `stations` table of a case, with room for more.

use std::collections::{BTreeSet, HashMap};

use ampstream_case::{Case, Names, Table, identifier_fault, quoted};
use ampstream_grid::{Position, Station};

use crate::output::{Csv, number, text};
use crate::{Error, Site};

/// How far a download may be from the station that it is for. A weather model answers with the
/// centre of its own grid cell.
const SAME_PLACE_KM: f64 = 30.0;
const COLUMNS: [&str; 3] = ["station", "lat", "lon"];
const WEATHER_MODEL: &str = "weather_model";

/// The index of a site's station, which is added to the list if it is new.
pub(crate) fn place(stations: &mut Vec<Station>, site: &Site) -> Result<usize, Error> {
    let id = site.station.trim();
    let refuse = |cause: String| Err(Error::Input(format!("station {} {cause}", quoted(id))));
    let names: Names = stations.iter().map(|station| &*station.id).collect();
    match (names.find(id), site.position) {
        (_, Some(Position { lat_deg, lon_deg }))
            if !(lat_deg.abs() <= 90.0 && lon_deg.abs() <= 180.0) =>
        {
            refuse(format!("cannot be at latitude {lat_deg} and longitude {lon_deg}"))
        }
        (Some(index), position) => {
            match position.map(|p| p.distance_km(stations[index].position)) {
                Some(km) if km > SAME_PLACE_KM => refuse(format!(
                    "is {km:.0} km from this weather: give the weather another name"
                )),
                _ => Ok(index),
            }
        }
        (None, position) => match (identifier_fault(id), position) {
            (Some(fault), _) => refuse(format!("needs another name: this one {fault}")),
            (None, Some(position)) => {
                stations.push(Station { id: id.to_owned(), position });
                Ok(stations.len() - 1)
            }
            (None, None) => {
                refuse("is not in the case: give its position, as --at LAT,LON".to_owned())
            }
        },
    }
}

/// The table of these stations, with whatever else the case's own table says of them.
pub(crate) fn table(
    case: &Case,
    stations: &[Station],
    modelled: &BTreeSet<String>,
) -> Result<Vec<u8>, Error> {
    let mut others = Vec::new();
    let mut remarks = HashMap::new();
    if let Some(path) = case.table_file("stations")? {
        let (mut table, [id, ..]) = Table::open(&path, COLUMNS, &[WEATHER_MODEL])?;
        others = table.other_columns();
        others.retain(|&(column, _)| Some(column) != table.column(WEATHER_MODEL));
        while table.next_row() {
            let cells: Vec<_> =
                others.iter().map(|&(column, _)| table.cell_for_csv(column)).collect();
            remarks.extend(table.text(id).map(|id| (id, cells)));
        }
    }
    let flag = (!modelled.is_empty()).then_some(WEATHER_MODEL);
    let mut csv = Csv::new(
        COLUMNS.into_iter().chain(flag).chain(others.iter().map(|(_, heading)| &**heading)),
    );
    for Station { id, position } in stations {
        let remarks = remarks.remove(id).unwrap_or_else(|| vec![String::new(); others.len()]);
        let cells = [text(id), number(position.lat_deg), number(position.lon_deg)];
        let flag = flag.map(|_| modelled.contains(id).to_string());
        csv.row(cells.into_iter().chain(flag).chain(remarks));
    }
    Ok(csv.into_bytes())
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use arrow_array::{
        ArrayRef, BooleanArray, Date32Array, Float64Array, RecordBatch, StringArray,
    };
    use parquet::arrow::ArrowWriter;

    use super::*;

    #[test]
    fn dates_and_flags_are_kept() {
        let station: ArrayRef = Arc::new(StringArray::from(vec!["mast"]));
        let batch = RecordBatch::try_from_iter([
            ("station", station),
            ("lat", Arc::new(Float64Array::from(vec![30.5]))),
            ("lon", Arc::new(Float64Array::from(vec![-95.5]))),
            ("since", Arc::new(Date32Array::from(vec![1]))),
            ("heated", Arc::new(BooleanArray::from(vec![true]))),
        ])
        .unwrap();
        let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), None).unwrap();
        writer.write(&batch).unwrap();

        let folder = tempfile::tempdir().unwrap();
        let write = |name: &str, bytes: &[u8]| std::fs::write(folder.path().join(name), bytes);
        write("case.toml", b"format = 1\nname = 'pair'\ntime_zone = 'UTC'").unwrap();
        write("buses.csv", b"bus\nnorth\nsouth").unwrap();
        write("lines.csv", b"line,from_bus,to_bus,x_pu,static_mva\ntie,north,south,0.1,400")
            .unwrap();
        write("stations.parquet", &writer.into_inner().unwrap()).unwrap();

        let case = Case::open(folder.path()).unwrap();
        let csv = String::from_utf8(table(&case, &case.grid.stations, &BTreeSet::new()).unwrap())
            .unwrap();
        assert_eq!(csv.lines().nth(1), Some("mast,30.5,-95.5,1970-01-02T00:00:00,true"));
    }
}
