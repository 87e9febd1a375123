//! A table in which each row is a conductor in some weather, to be rated on its own.

use std::ops::RangeInclusive;
use std::path::Path;

use ampstream_case::{Problems, Table, quoted};
use ampstream_grid::{Calendar, ConductorData, Position, Quantity};
use ampstream_thermal::{Conductor, Site, Sky, Standard, Wire};

const REQUIRED: [&str; 9] = [
    "time",
    "lat",
    "lon",
    "azimuth_deg",
    "conductor",
    "max_temp_c",
    "air_temp_c",
    "wind_speed_ms",
    "wind_from_deg",
];
const OPTIONAL: [&str; 8] = [
    "elevation_m",
    "solar_wm2",
    "emissivity",
    "absorptivity",
    "slope_deg",
    "albedo",
    "clearness",
    "current_a",
];

/// Opens such a table, and gives the column of its times.
pub fn open(file: &Path) -> Result<(Table, usize), Problems> {
    Table::open(file, REQUIRED, &OPTIONAL).map(|(table, [time, ..])| (table, time))
}

/// One row.
#[non_exhaustive]
pub struct Row {
    /// The conductor, its surface and the standard to rate it by.
    pub wire: Wire,
    /// Where it hangs, and the weather there.
    pub site: Site,
    /// The hottest that it may run.
    pub max_temp_c: f64,
    /// A current whose steady temperature is asked for.
    pub current_a: Option<f64>,
}

/// Reads the table's present row, whose conductor is in the catalogue or among the user's `own`.
/// Every cell is read before any is missed, so that the table lists all faults.
pub fn read_row(
    table: &mut Table,
    standard: Standard,
    calendar: &Calendar,
    own: &[(String, ConductorData)],
) -> Option<Row> {
    let time = table.time(table.column("time")?, calendar);
    let column = table.column("conductor")?;
    let conductor = table.text(column).and_then(|name| {
        Conductor::named(&name, own).or_else(|| {
            let known = Conductor::catalogue();
            table.refuse(
                column,
                format!("{} is not one of {known}, nor in --conductors", quoted(&name)),
            )
        })
    });
    let mut number = |name: &str, range: RangeInclusive<f64>| {
        let column = table.column(name)?;
        if table.is_missing(column) && REQUIRED.contains(&name) && name != "wind_from_deg" {
            return table.refuse(column, "needs a value");
        }
        match table.number_among(column, |value| range.contains(&value))? {
            value if range.contains(&value) => Some(value),
            value => table.refuse(
                column,
                format!("is {value}, and must be from {} to {}", range.start(), range.end()),
            ),
        }
    };
    let (lat_deg, lon_deg) = (number("lat", -90.0..=90.0), number("lon", -180.0..=180.0));
    let (azimuth_deg, max_temp_c) =
        (number("azimuth_deg", -360.0..=360.0), number("max_temp_c", 0.0..=300.0));
    let [air_temp_c, wind_speed_ms, wind_from_deg, solar_wm2] =
        Quantity::ALL.map(|quantity| number(quantity.name(), quantity.plausible()));
    let [emissivity, absorptivity] =
        ["emissivity", "absorptivity"].map(|name| number(name, 0.0..=1.0).unwrap_or(0.8));
    let (elevation_m, slope_deg) = (
        number("elevation_m", -500.0..=6000.0).unwrap_or(0.0),
        number("slope_deg", 0.0..=80.0).unwrap_or(0.0),
    );
    let sky = Sky {
        albedo: number("albedo", 0.0..=1.0).unwrap_or(Sky::default().albedo),
        clearness: number("clearness", 0.0..=1.4).unwrap_or(Sky::default().clearness),
    };
    let current_a = number("current_a", 0.0..=1e5);
    Some(Row {
        wire: Wire { standard, conductor: conductor?, emissivity, absorptivity, slope_deg },
        site: Site {
            time: time?,
            position: Position { lat_deg: lat_deg?, lon_deg: lon_deg? },
            azimuth_deg: azimuth_deg?,
            air_temp_c: air_temp_c?,
            wind_speed_ms: wind_speed_ms?,
            elevation_m,
            wind_from_deg,
            solar_wm2,
            sky,
        },
        max_temp_c: max_temp_c?,
        current_a,
    })
}
