//! `ampstream interconnector`: which quantile pays best on a line between two price zones.

mod intervals;
mod prices;
mod report;

use std::path::PathBuf;

use ampstream_case::{Case, Names, quoted};
use ampstream_grid::{Line, TimeRange};
use ampstream_interconnector::Study;
use ampstream_results::bad_input;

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
    let lines: Names = case.grid.lines.iter().map(|line| &*line.id).collect();
    let unknown = || bad_input(format!("the case has no line {}", quoted(&args.line)));
    let line = &case.grid.lines[lines.find(&args.line).ok_or_else(unknown)?];
    let (names, period) = (args.zones(&case, line)?, args.period(&case)?);
    let zones = prices::read(&args.prices(&case)?, &names, &case.calendar).map_err(bad_input)?;
    let intervals = intervals::read(&args.results, &case, &line.id, period).map_err(bad_input)?;

    let comparison = Study { zones: &zones, calendar: &case.calendar }.compare(&intervals);
    let report = Report::new(&line.id, names, comparison);
    if report.is_empty() {
        let cause = match intervals.first().zip(intervals.last()) {
            Some((first, last)) => {
                format!("no interval from {} to {} can be compared", first.time, last.time)
            }
            None => format!(
                "the results have no day-ahead forecast of {} in that period",
                quoted(&line.id)
            ),
        };
        return Err(bad_input([vec![cause], report.notes()].concat().join("\n  ")));
    }
    let printed =
        if args.json { serde_json::to_string_pretty(&report)? } else { report.to_string() };
    Ok(terminal::print(printed.trim_end())?)
}

impl Args {
    fn zones(&self, case: &Case, line: &Line) -> anyhow::Result<[String; 2]> {
        let [from, to] = [line.from_bus, line.to_bus].map(|bus| case.grid.buses[bus].zone.clone());
        match self.zones.clone().or(from.zip(to).map(Into::into)) {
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
