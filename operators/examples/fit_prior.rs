//! Prints the prior of the margin: the errors of each network's stations, estimated from each other.
//!
//! `cargo run --workspace --example fit_prior -- BEFORE FOLDER...` reads `stations.csv` and
//! `weather.parquet` in each folder, up to the time BEFORE.

use std::error::Error;
use std::fs;
use std::path::Path;

use ampstream_case::Case;
use ampstream_grid::{Event, Intervals, IntervalsState, Tick, TimeRange, ticks};
use ampstream_thermal::{Assessor, Errors, Rater};

/// What a case needs besides its stations. The line plays no part.
const STAND_IN: [(&str, &str); 3] = [
    ("case.toml", "format = 1\nname = 'prior'\ntime_zone = 'UTC'\n"),
    ("buses.csv", "bus\nA\nB\n"),
    ("lines.csv", "line,from_bus,to_bus,x_pu,static_mva\nL,A,B,0.1,100\n"),
];

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let before = arguments.next().ok_or("usage: fit_prior BEFORE FOLDER...")?;
    let networks = arguments.map(|folder| errors(Path::new(&folder), &before));
    let json = serde_json::to_string(&networks.collect::<Result<Vec<_>, _>>()?)?;
    println!("{}", json.replace(".0,", ",").replace(".0]", "]").replace("],[", "],\n["));
    Ok(())
}

fn errors(network: &Path, before: &str) -> Result<Errors, Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    for (name, text) in STAND_IN {
        fs::write(folder.path().join(name), text)?;
    }
    for name in ["stations.csv", "weather.parquet"] {
        fs::copy(network.join(name), folder.path().join(name))?;
    }
    let case = Case::open(folder.path())?;
    let Case { grid, calendar, settings, .. } = &case;
    let survey = case.survey()?;
    let start = survey.time_range().ok_or("the case has no observations")?.start;
    let period = TimeRange { start: calendar.hour(start).start, end: calendar.parse(before)? };

    let (intervals, mut state) = (Intervals::new(grid, calendar, 0, 0), IntervalsState::default());
    let mut observed = Vec::new();
    for tick in ticks(Event::within(period, calendar), case.records(&survey)?.peekable()) {
        let Tick { records, event } = tick?;
        records.into_iter().for_each(|record| intervals.insert(&mut state, record));
        if let Event::Close { interval, last } = event {
            observed.push(intervals.close_in_full(&mut state, interval.start, last).observed);
        }
    }
    let rater = Rater::new(grid, calendar, &settings.rating)?;
    Ok(Assessor::new(grid, &rater, 0).errors(&rater, observed.into_iter()))
}
