//! `ampstream import`: grid files and weather downloads, brought into a case.

use std::path::{Path, PathBuf};

use ampstream_case::Case;
use ampstream_grid::Position;
use ampstream_import::matpower::{self, Supplement};
use ampstream_import::{Addition, Error, Report, Site, isd_lite, open_meteo};
use ampstream_results::{bad_input, disk};

use super::opf::DcModel;
use crate::terminal;

#[derive(clap::Subcommand)]
pub enum Source {
    /// Make a case from a MATPOWER file
    Matpower(MatpowerArgs),
    /// Add observations from NOAA's ISD-Lite to a case
    IsdLite(IsdLiteArgs),
    /// Add history or a forecast from Open-Meteo to a case
    OpenMeteo(OpenMeteoArgs),
}

#[derive(clap::Args)]
pub struct MatpowerArgs {
    /// The .m file
    file: PathBuf,
    /// The case folder to make
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The convention that turns impedances into `x_pu`
    #[arg(long, value_name = "MODEL", default_value = "matpower")]
    dc_model: DcModel,
    /// The grid's time zone, such as America/Chicago or -06:00
    #[arg(long, value_name = "ZONE", default_value = "UTC", allow_hyphen_values = true)]
    time_zone: String,
    /// A table of bus, lat and lon, and perhaps name and kv
    #[arg(long, value_name = "TABLE")]
    buses: Option<PathBuf>,
    /// A table of time and total_mw, which the buses share as they do the file's demand
    #[arg(long, value_name = "TABLE")]
    load: Option<PathBuf>,
}

#[derive(clap::Args)]
pub struct IsdLiteArgs {
    #[command(flatten)]
    weather: WeatherArgs,
    /// Where the station is, in degrees north and east, unless the case lists it
    #[arg(long, value_name = "LAT,LON", value_parser = position, allow_hyphen_values = true)]
    at: Option<Position>,
}

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("kind").required(true))]
pub struct OpenMeteoArgs {
    #[command(flatten)]
    weather: WeatherArgs,
    /// The files hold past weather
    #[arg(long, group = "kind")]
    history: bool,
    /// The files hold a forecast that was known at this time
    #[arg(long, value_name = "T", group = "kind")]
    issued: Option<String>,
}

#[derive(clap::Args)]
struct WeatherArgs {
    /// The downloads, gzipped or not
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The case folder to add to
    #[arg(long, value_name = "DIR")]
    case: PathBuf,
    /// The station's name; repeat it for each location, in order [default: its number or position]
    #[arg(long, value_name = "NAME")]
    station: Vec<String>,
    /// Replace readings that the case has, where the files differ
    #[arg(long)]
    replace: bool,
}

pub fn run(source: &Source) -> anyhow::Result<()> {
    let Report { summary, notes } = match source {
        Source::Matpower(args) => args.import()?,
        Source::IsdLite(args) => args.import()?,
        Source::OpenMeteo(args) => args.import()?,
    };
    let notes = notes.iter().map(|note| format!("\nnote: {note}"));
    Ok(terminal::print(summary + &notes.collect::<String>())?)
}

impl MatpowerArgs {
    fn import(&self) -> anyhow::Result<Report> {
        let (buses, load) = (self.buses.as_deref(), self.load.as_deref());
        let supplement =
            Supplement { dc_model: self.dc_model.into(), time_zone: &self.time_zone, buses, load };
        matpower::import(&self.file, supplement, &self.out).map_err(failure)
    }
}

impl IsdLiteArgs {
    fn import(&self) -> anyhow::Result<Report> {
        let mut sites = self.weather.sites(|file| Ok(vec![isd_lite::read(file)?]))?;
        if self.at.is_some() && stations(&sites).len() > 1 {
            return Err(bad_input("--at is for one station, and the files are of several"));
        }
        sites.iter_mut().for_each(|site| site.position = self.at);
        self.weather.add(sites, None)
    }
}

impl OpenMeteoArgs {
    fn import(&self) -> anyhow::Result<Report> {
        self.weather.add(self.weather.sites(open_meteo::read)?, self.issued.as_deref())
    }
}

impl WeatherArgs {
    /// The sites in all files, under the names that the user gives them.
    fn sites(&self, read: fn(&Path) -> Result<Vec<Site>, Error>) -> anyhow::Result<Vec<Site>> {
        let mut sites = Vec::new();
        for file in &self.files {
            sites.extend(read(file).map_err(failure)?);
        }
        let found = stations(&sites);
        if !self.station.is_empty() && self.station.len() != found.len() {
            let (found, given) = (found.join(", "), self.station.len());
            return Err(bad_input(format!("give one --station for each of {found}, not {given}")));
        }
        for site in &mut sites {
            if let Some((_, name)) = found.iter().zip(&self.station).find(|n| *n.0 == site.station)
            {
                site.station.clone_from(name);
            }
        }
        Ok(sites)
    }

    fn add(&self, sites: Vec<Site>, issued: Option<&str>) -> anyhow::Result<Report> {
        // Locking would make a folder that is not there.
        let _lock = self.case.is_dir().then(|| disk::lock(&self.case)).transpose()?;
        let case = Case::open(&self.case).map_err(bad_input)?;
        let issued = issued.map(|text| case.calendar.parse(text)).transpose();
        let issued = issued.map_err(|error| bad_input(format!("--issued: {error}")))?;
        Addition { sites, issued, replaces: self.replace }.write(&case).map_err(failure)
    }
}

/// The distinct stations, in the order in which they appear.
fn stations(sites: &[Site]) -> Vec<String> {
    let mut stations = Vec::new();
    for site in sites {
        if !stations.contains(&site.station) {
            stations.push(site.station.clone());
        }
    }
    stations
}

fn position(text: &str) -> Result<Position, &'static str> {
    let degrees: Result<Vec<f64>, _> = text.split(',').map(|part| part.trim().parse()).collect();
    match degrees.as_deref() {
        Ok(&[lat_deg, lon_deg]) => Ok(Position { lat_deg, lon_deg }),
        _ => Err("write it like 29.984,-95.361"),
    }
}

fn failure(error: Error) -> anyhow::Error {
    if matches!(error, Error::Input(_)) { bad_input(error) } else { error.into() }
}
