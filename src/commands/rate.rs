//! `ampstream rate`: the ampacity of each row of a table.

use std::path::PathBuf;

use ampstream_case::{inert, read_conductors};
use ampstream_grid::Calendar;
use ampstream_import::conditions::{self, Row};
use ampstream_results::bad_input;
use ampstream_thermal::Standard;

use crate::terminal;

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
    let (mut table, time) = conditions::open(&args.file).map_err(bad_input)?;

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
        let Some(Row { wire, site, max_temp_c, current_a, .. }) =
            conditions::read_row(&mut table, args.standard, &calendar, &own)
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
