//! The CPU time of dispatch alone, on Linux.
//!
//! With the folder of a case, it prints a CSV row for each of three policies over the whole case.
//! `benches/dispatch.py` sets those beside HiGHS. With numbers of buses, or with nothing, it times
//! generated grids. `--n-1` and `--look-ahead=N` turn those options on.

use std::error::Error;
use std::path::Path;
use std::time::Instant;

use ampstream_case::Case;
use ampstream_dispatch::{
    Actual, DayAheadState, Dispatcher, Outcome, Outlook, Policy, RealTimeState, Settings,
};
use ampstream_grid::{
    Event, Injections, Intervals, IntervalsState, RatingForecast, Ratings, ticks,
};
use ampstream_synthetic::{Spec, write_case};
use ampstream_thermal::Rater;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// These give about 250, 2,500 and 10,000 lines, beside the 2,000 buses of a large utility.
const BUSES: [usize; 4] = [162, 1620, 2000, 6500];

/// The first day of a generated case has no past, so it is not timed.
const DAYS: u32 = 3;

/// What is expected of a day at its gate closure, and what then happens.
struct Day {
    expected: Vec<Injections>,
    actual: Vec<Actual>,
}

#[derive(Default)]
struct Tally {
    intervals: usize,
    day_ahead_cpu_s: f64,
    real_time_cpu_s: f64,
    /// By the clock on the wall.
    slowest_interval_s: f64,
    cost: f64,
    congested_lines: usize,
    failed: usize,
}

fn main() -> Result<()> {
    let (mut settings, mut sizes, mut folder) = (Settings::default(), Vec::new(), None);
    for argument in std::env::args().skip(1).filter(|argument| argument != "--bench") {
        if argument == "--n-1" {
            settings.n_minus_1 = true;
        } else if let Some(intervals) = argument.strip_prefix("--look-ahead=") {
            settings.look_ahead_intervals = intervals.parse()?;
        } else if let Ok(buses) = argument.parse() {
            sizes.push(buses);
        } else {
            folder = Some(argument);
        }
    }
    settings.validate()?;
    match folder {
        Some(folder) => time_case(Path::new(&folder), &settings),
        None => time_generated(if sizes.is_empty() { &BUSES } else { &sizes }, &settings),
    }
}

fn time_case(folder: &Path, settings: &Settings) -> Result<()> {
    let case = Case::open(folder)?;
    let days = days(&case, settings)?;
    println!("policy,cpu_s,mean_cost,failed");
    for policy in [Policy::Static, Policy::TrueRating, Policy::Oracle] {
        let tally = operate(&case, settings, policy, &days)?;
        let cpu_s = tally.day_ahead_cpu_s + tally.real_time_cpu_s;
        println!("{policy},{cpu_s:.3},{:.2},{}", tally.cost / tally.intervals as f64, tally.failed);
    }
    Ok(())
}

fn time_generated(sizes: &[usize], settings: &Settings) -> Result<()> {
    println!("buses  lines  congested  schedule ms/h  redispatch ms  slowest ms  failed  peak MB");
    for &buses in sizes {
        let folder = tempfile::tempdir()?;
        write_case(&Spec { buses, days: DAYS, seed: 1 }, folder.path())?;
        let case = Case::open(folder.path())?;
        let mut days = days(&case, settings)?;
        // The weather lifts the ratings clear of most flows, so real time is held to static ones.
        for actual in days.iter_mut().flat_map(|day| &mut day.actual) {
            for (l, line) in case.grid.lines.iter().enumerate() {
                actual.ratings.lines[l].mva = line.static_mva;
                actual.coming.iter_mut().for_each(|next| next.limit_mva[l] = line.static_mva);
            }
        }
        let tally = operate(&case, settings, Policy::Static, &days[1..])?;
        let mean = |sum: f64| sum / tally.intervals as f64;
        println!(
            "{buses:5} {:6} {:10.1} {:14.2} {:14.2} {:11.1} {:7} {:8.0}",
            case.grid.lines.len(),
            mean(tally.congested_lines as f64),
            mean(1e3 * tally.day_ahead_cpu_s),
            mean(1e3 * tally.real_time_cpu_s),
            1e3 * tally.slowest_interval_s,
            tally.failed,
            peak_mb()?,
        );
    }
    Ok(())
}

/// Runs the stages before dispatch. The look-ahead is given what was expected at gate closure.
fn days(case: &Case, settings: &Settings) -> Result<Vec<Day>> {
    let Case { grid, calendar, .. } = case;
    let intervals = Intervals::new(grid, calendar, 0, 0);
    let rater = Rater::new(grid, calendar, &case.settings.rating)?;
    let estimator = ampstream_forecast::Estimator::new(grid, calendar);
    let (mut readings, mut estimates) = (IntervalsState::default(), estimator.state());

    let survey = case.survey()?;
    let events = Event::within(survey.time_range().ok_or("the case has no series")?, calendar);
    let mut days: Vec<Day> = Vec::new();
    for tick in ticks(events, case.records(&survey)?.peekable()) {
        let tick = tick?;
        for record in tick.records {
            intervals.insert(&mut readings, record);
        }
        match tick.event {
            Event::Open(time) => {
                let expected =
                    estimator.expect(&mut estimates, &intervals.open(&mut readings, time));
                days.extend((!expected.is_empty()).then(|| Day { expected, actual: Vec::new() }));
            }
            Event::Close { interval, last } => {
                let time = interval.start;
                let observed = intervals.close(&mut readings, time, last).observed;
                let ratings = Ratings { time, lines: rater.rate(0..grid.lines.len(), &observed) };
                let mut actual = Actual::new(estimator.observe(&mut estimates, &observed), ratings);
                let Some(day) = days.last_mut() else { continue };
                let later = day.expected.iter().filter(|hour| hour.time > time);
                let outlook = |hour: &Injections| Outlook {
                    injections: hour.clone(),
                    limit_mva: actual.ratings.lines.iter().map(|rating| rating.mva).collect(),
                };
                actual.coming = later.take(settings.look_ahead_intervals).map(outlook).collect();
                day.actual.push(actual);
            }
        }
    }
    Ok(days)
}

fn operate(case: &Case, settings: &Settings, policy: Policy, days: &[Day]) -> Result<Tally> {
    let mut tally = Tally::default();
    let start_s = cpu_s()?;
    let dispatcher = Dispatcher::new(&case.grid, &case.calendar, settings)?;
    let mut state = DayAheadState::default();
    let mut schedules = Vec::new();
    for Day { expected, actual } in days {
        let unused = RatingForecast { issued: expected[0].time, hours: 0, mva: Vec::new() };
        let planned = dispatcher.plan(policy, &mut state, expected, &unused, |_, _| 0.0);
        let reviewed =
            actual.iter().filter_map(|a| dispatcher.review(policy, &mut state, a, false));
        schedules.push(reviewed.last().or(planned));
    }
    tally.day_ahead_cpu_s = cpu_s()? - start_s;

    let mut state = RealTimeState::default();
    for (day, schedule) in days.iter().zip(&schedules) {
        dispatcher.redispatch(&mut state, schedule.as_ref(), None);
        for actual in &day.actual {
            let start = Instant::now();
            for dispatch in dispatcher.redispatch(&mut state, None, Some(actual)) {
                tally.intervals += 1;
                tally.cost += dispatch.costs.total();
                let prices = dispatch.prices.congestion_per_mwh;
                tally.congested_lines += prices.iter().filter(|&&price| price > 1e-6).count();
                let outcome = dispatch.outcome.max(dispatch.planned_outcome);
                tally.failed += usize::from(outcome == Outcome::Failed);
            }
            tally.slowest_interval_s = tally.slowest_interval_s.max(start.elapsed().as_secs_f64());
        }
    }
    tally.real_time_cpu_s = cpu_s()? - start_s - tally.day_ahead_cpu_s;
    Ok(tally)
}

/// The time that this thread has spent on a processor.
fn cpu_s() -> Result<f64> {
    // The kernel brings the figure up to date when the thread gives way.
    std::thread::yield_now();
    Ok(first_number(&std::fs::read_to_string("/proc/thread-self/schedstat")?)? / 1e9)
}

/// The most memory that the process has held, the case included.
fn peak_mb() -> Result<f64> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    Ok(first_number(status.split_once("VmHWM:").ok_or("no peak memory is reported")?.1)? / 1e3)
}

fn first_number(text: &str) -> Result<f64> {
    Ok(text.split_whitespace().next().unwrap_or_default().parse()?)
}
