//! `ampstream interconnector`: which quantile pays best on a line between two price zones.

mod report;

use std::path::PathBuf;

use ampstream_case::{Case, Names, quoted};
use ampstream_grid::TimeRange;
use ampstream_interconnector::{Study, read_prices};
use ampstream_results::folder::Folder;
use ampstream_results::{bad_input, day_ahead};

use self::report::Report;
use super::period::between;
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    /// The case folder
    case: PathBuf,
    /// A result folder of that case, for the forecasts and the actual ratings
    results: PathBuf,
    /// The line
    #[arg(long, value_name = "ID")]
    line: String,
    /// The prices [default: the case's table `prices`]
    #[arg(long, value_name = "TABLE")]
    prices: Option<PathBuf>,
    /// The price zones at its two ends [default: those of its buses]
    #[arg(long, value_name = "FROM,TO", value_parser = zones)]
    zones: Option<[String; 2]>,
    /// Compare the intervals from this time; a bare date means local midnight
    #[arg(long, value_name = "T")]
    from: Option<String>,
    /// Compare the intervals before this time
    #[arg(long, value_name = "T")]
    to: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let case = Case::open(&args.case).map_err(bad_input)?;
    let (line, zones) = args.line(&case)?;
    let (names, period) = (args.zones(zones)?, args.period(&case)?);
    let zones = read_prices(&args.prices(&case)?, &names, &case.calendar).map_err(bad_input)?;
    let intervals = day_ahead::intervals(&args.results, &case, &line, period)?;

    let comparison = Study { zones: &zones, calendar: &case.calendar }.compare(&intervals);
    let report = Report::new(&line, names, comparison);
    if report.is_empty() {
        let cause = match intervals.first().zip(intervals.last()) {
            Some((first, last)) => {
                format!("no interval from {} to {} can be compared", first.time, last.time)
            }
            None => format!(
                "the results have no day-ahead forecast of {} in that period",
                quoted(&line)
            ),
        };
        return Err(bad_input([vec![cause], report.notes()].concat().join("\n  ")));
    }
    let printed =
        if args.json { serde_json::to_string_pretty(&report)? } else { report.to_string() };
    Ok(terminal::print(printed.trim_end())?)
}

impl Args {
    /// The line's identifier, and the zones of its buses if it is still in the case and they have any.
    fn line(&self, case: &Case) -> anyhow::Result<(String, Option<[String; 2]>)> {
        let lines = &case.grid.lines;
        if let Some(line) = Names::from_iter(lines.iter().map(|line| &*line.id)).find(&self.line) {
            let line = &lines[line];
            let [from, to] =
                [line.from_bus, line.to_bus].map(|bus| case.grid.buses[bus].zone.clone());
            return Ok((line.id.clone(), from.zip(to).map(Into::into)));
        }
        let layout = Folder::open(&self.results).and_then(|folder| folder.layout());
        let former = layout.ok().flatten().unwrap_or_default().lines;
        let unknown = format!("the case has no line {}", quoted(&self.line));
        match Names::from_iter(former.iter().map(|line| &*line.line)).find(&self.line) {
            Some(line) if self.zones.is_some() => Ok((former[line].line.clone(), None)),
            Some(_) => Err(bad_input(format!("{unknown} any more: give its --zones"))),
            None => Err(bad_input(unknown)),
        }
    }

    fn zones(&self, of_buses: Option<[String; 2]>) -> anyhow::Result<[String; 2]> {
        match self.zones.clone().or(of_buses) {
            Some([from, to]) if from.to_lowercase() == to.to_lowercase() => {
                Err(bad_input(format!(
                    "both ends of the line are in the zone {}: give two with --zones",
                    quoted(&from)
                )))
            }
            Some(zones) => Ok(zones),
            None => {
                Err(bad_input("the line's buses need a `zone` each: add them, or give --zones"))
            }
        }
    }

    fn prices(&self, case: &Case) -> anyhow::Result<PathBuf> {
        match &self.prices {
            Some(path) => Ok(path.clone()),
            None => (case.table_file("prices").map_err(bad_input)?).ok_or_else(|| {
                bad_input("the case has no table `prices`: add one, or give --prices")
            }),
        }
    }

    fn period(&self, case: &Case) -> anyhow::Result<TimeRange> {
        between(self.from.as_deref(), self.to.as_deref(), &case.calendar)
    }
}

fn zones(text: &str) -> Result<[String; 2], &'static str> {
    let names: Vec<_> = text.split(',').map(|name| name.trim().to_owned()).collect();
    names.try_into().map_err(|_| "name two zones, like FR,BE")
}
