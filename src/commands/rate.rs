//! `ampstream rate`: the ampacity of each row of a table.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use ampstream_case::{Table, inert, quoted, read_conductors};
use ampstream_grid::{Calendar, ConductorData, Position, Quantity};
use ampstream_results::bad_input;
use ampstream_thermal::{Conductor, Site, Sky, Standard, Wire};

use crate::terminal;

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
const TERMS: [&str; 5] =
    ["natural_convection_wm", "convection_wm", "radiation_wm", "sun_wm", "resistance_ohm_per_km"];

#[derive(clap::Args)]
pub struct Args {
    /// A table with the columns time, lat, lon, azimuth_deg, conductor, max_temp_c, air_temp_c,
    /// wind_speed_ms and wind_from_deg
    file: PathBuf,
    /// ieee738 or cigre601
    #[arg(long, default_value = "ieee738")]
    standard: Standard,
    /// Also print every term of the heat balance
    #[arg(long)]
    terms: bool,
    /// A table of your own conductors, as in a case
    #[arg(long, value_name = "FILE")]
    conductors: Option<PathBuf>,
    /// The zone of times that have no offset
    #[arg(long, value_name = "ZONE", default_value = "UTC", allow_hyphen_values = true)]
    time_zone: String,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let calendar = Calendar::new(&args.time_zone, 60).map_err(bad_input)?;
    let own = args
        .conductors
        .as_deref()
        .map(read_conductors)
        .transpose()
        .map_err(bad_input)?
        .unwrap_or_default();
    let (mut table, [time, ..]) =
        Table::open(&args.file, REQUIRED, &OPTIONAL).map_err(bad_input)?;

    let with_current = table.column("current_a").is_some();
    let terms = if args.terms { &TERMS[..] } else { &[] };
    let added: Vec<_> = terms
        .iter()
        .copied()
        .chain(with_current.then_some("conductor_c"))
        .chain(["amps"])
        .collect();
    // A table that was rated before gets new values, not a second set of columns.
    let kept: Vec<_> = table
        .headings()
        .iter()
        .cloned()
        .enumerate()
        .filter(|(_, name)| !added.contains(&name.as_str()))
        .collect();
    let mut csv = csv::Writer::from_writer(Vec::new());
    csv.write_record(
        kept.iter()
            .map(|(_, name)| inert(name).into_owned())
            .chain(added.iter().map(|&name| name.into())),
    )?;

    let mut overheated = Vec::new();
    while table.next_row() {
        let Some(Question { wire, site, max_temp_c, current_a }) =
            question(&mut table, args.standard, &calendar, &own)
        else {
            continue;
        };
        let conditions = site.conditions(&wire);
        let heat = wire.heat_balance(max_temp_c, &conditions);
        overheated.extend((heat.steady_amps() == 0.0).then(|| table.row()));

        let mut cells: Vec<_> =
            kept.iter()
                .map(|&(column, _)| {
                    if column == time { site.time.to_string() } else { table.cell_for_csv(column) }
                })
                .collect();
        if args.terms {
            let terms_wm = [
                heat.natural_convection_wm,
                heat.convective_loss_wm,
                heat.radiative_loss_wm,
                heat.solar_gain_wm,
            ];
            cells.extend(terms_wm.map(|wm| format!("{wm:.3}")));
            cells.push(format!("{:.6}", 1000.0 * heat.resistance_ohm_per_m));
        }
        if with_current {
            cells.push(current_a.map_or_else(String::new, |amps| {
                format!("{:.2}", wire.steady_temp_c(amps, &conditions))
            }));
        }
        cells.push(format!("{:.2}", heat.steady_amps()));
        csv.write_record(cells)?;
    }
    table.finish().map_err(bad_input)?.iter().for_each(|warning| tracing::warn!("{warning}"));
    if let Some(first) = overheated.first() {
        let rows = overheated.len();
        tracing::warn!(
            "0 A where the weather alone heats the conductor to its limit, first in row {first}; rows: {rows}"
        );
    }
    Ok(terminal::print(String::from_utf8(csv.into_inner()?)?.trim_end_matches('\n'))?)
}

struct Question {
    wire: Wire,
    site: Site,
    max_temp_c: f64,
    current_a: Option<f64>,
}

/// The present row. Every cell is read before any is missed, so that all faults are listed.
fn question(
    table: &mut Table,
    standard: Standard,
    calendar: &Calendar,
    own: &[(String, ConductorData)],
) -> Option<Question> {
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
    Some(Question {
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
