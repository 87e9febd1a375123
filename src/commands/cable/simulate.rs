//! `ampstream cable simulate`: temperatures from a table of currents.

use std::fmt::Write;
use std::path::PathBuf;

use ampstream_cable::{Ladder, MELTING_C, Model, catalogue};
use ampstream_case::{Case, quoted};
use ampstream_grid::{Cable, Calendar, HOUR_S, TimeRange};
use ampstream_offshore::studies::read_currents;
use ampstream_results::bad_input;

use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    /// A table with the columns time and amps; each current holds until the next row
    file: PathBuf,
    /// A cable from the catalogue, such as dc320-al, or from --case
    #[arg(long, value_name = "NAME")]
    cable: String,
    /// The temperature of the undisturbed soil
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    ambient_c: f64,
    /// The case that holds the cable
    #[arg(long, value_name = "CASE")]
    case: Option<PathBuf>,
    /// The thermal model [default: the case's, or long]
    #[arg(long, value_parser = ["long", "four-node"])]
    ladder: Option<String>,
    /// The zone of times that have no offset [default: the case's, or UTC]
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true)]
    time_zone: Option<String>,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    if !(-40.0..=60.0).contains(&args.ambient_c) {
        return Err(bad_input(format!(
            "--ambient-c is {}, and must be from -40 to 60",
            args.ambient_c
        )));
    }
    let case = args.case.as_deref().map(Case::open).transpose().map_err(bad_input)?;
    let settings = case.as_ref().map(|case| &case.settings);
    let ladder = match args.ladder.as_deref() {
        Some("four-node") => Ladder::FourNode,
        Some(_) => Ladder::Long,
        None => settings.map(|settings| settings.cables.ladder).unwrap_or_default(),
    };
    let zone = args.time_zone.as_deref().or(settings.map(|settings| settings.time_zone.trim()));
    let calendar = Calendar::new(zone.unwrap_or("UTC"), 60).map_err(bad_input)?;
    let mut model = Model::new(&cable(case.as_ref(), &args.cable)?, ladder, HOUR_S as f64);
    let rows = read_currents(&args.file, &calendar).map_err(bad_input)?;
    if rows.is_empty() {
        return Err(bad_input(format!("{} has no rows", args.file.display())));
    }

    let mut csv = String::from("time,conductor_c,insulation_drop_k");
    let (mut heat, mut melted) = (model.cold(), None);
    for (TimeRange { start: time, end: until }, amps) in rows {
        let end = model.hold(&mut heat, amps, args.ambient_c, until.seconds_since(time) as f64);
        melted = melted.or((end.conductor_c > MELTING_C).then_some(time));
        write!(csv, "\n{time},{:.3},{:.3}", end.conductor_c, end.drop_k)?;
    }
    if let Some(time) = melted {
        tracing::warn!(
            "the conductor passes {MELTING_C} °C in the row of {time}: the model no longer holds"
        );
    }
    Ok(terminal::print(csv)?)
}

fn cable(case: Option<&Case>, name: &str) -> anyhow::Result<Cable> {
    match case {
        Some(case) => Ok(case.grid.cables[super::choose(case, Some(name))?].clone()),
        None => catalogue::named(name).ok_or_else(|| {
            let (name, known) = (quoted(name), catalogue::NAMES.join(", "));
            bad_input(format!("--cable: the catalogue has {known}; for {name}, give its --case"))
        }),
    }
}
