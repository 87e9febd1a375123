//! Scores a cable's outlooks against what followed. Its arguments are CASE FROM TO, and
//! optionally a folder with the paths of other wind models.
//!
//! The case must be hourly, with one farm, no gaps and no sensors, as `scripts/north_sea.py` makes it.
//! The truth is the farm's actual power, uncurtailed, from the state in which the outlook found the cable.

mod wind_models;

use std::collections::BTreeMap;
use std::error::Error;
use std::path::Path;
use std::sync::Arc;

use ampstream_cable::{
    HORIZON_H, Heat, Link, LinkState, Model, Outlook, Settings, Start, Temperatures,
};
use ampstream_case::Case;
use ampstream_grid::{Event, Intervals, IntervalsState, Tick, Time, TimeRange, ticks};
use ampstream_wind::{Device, FarmState, Paths, WindForecaster, WindModel};

/// An outlook is issued every so many hours, which visits every time of day.
const EVERY_H: usize = 7;
const WARM_UP_H: i64 = 180 * 24;
/// Temperatures this close are the same: paths at full power throughout differ only by rounding.
const TIE_K: f64 = 0.01;

struct Issue {
    /// The index of its first hour.
    hour: usize,
    paths: Paths,
    outlook: Outlook,
}

/// The hours of a run, each with the farm's power and the cap in force, and its outlooks.
#[derive(Default)]
struct History {
    hours: Vec<(f64, Option<f64>)>,
    /// The cable at the start of each hour.
    heats: Vec<Heat>,
    /// The index of each hour whose outlook would lie within the period.
    scored: BTreeMap<Time, usize>,
    issues: Vec<Issue>,
}

fn run(case: &Case, model: &Model, period: TimeRange) -> Result<History, Box<dyn Error>> {
    let Case { grid, calendar, .. } = case;
    let settings = Settings { start: Start::Cold, ..case.settings.cables.clone() };
    let (link, mut state) = (Link::new(grid, 0, calendar, &settings), LinkState::default());
    let wind = WindForecaster::new(grid, 0, calendar, Arc::new(WindModel::shipped(Device::Cpu)?));
    let (intervals, mut readings) =
        (Intervals::new(grid, calendar, 0, 0), IntervalsState::default());
    let (mut farm, mut heat, mut history) =
        (FarmState::default(), model.cold(), History::default());

    let range = TimeRange { start: period.start.plus_hours(-WARM_UP_H), ..period };
    let records = case.records(&case.survey()?)?;
    let records = records.filter(|record| !record.as_ref().is_ok_and(|r| r.time < range.start));
    for tick in ticks(Event::within(range, calendar), records.peekable()) {
        let Tick { records, event } = tick?;
        records.into_iter().for_each(|record| intervals.insert(&mut readings, record));
        match event {
            Event::Open(time) => {
                let (opening, hour) = (intervals.open(&mut readings, time), history.hours.len());
                let fits = period.contains(time) && time.plus_hours(HORIZON_H as i64) <= period.end;
                history.heats.push(heat.clone());
                history.scored.extend(fits.then_some((time, hour)));
                if fits && hour.is_multiple_of(EVERY_H) {
                    let paths = wind.paths(&mut farm, &opening)?;
                    let outlook = link.forecast(&state, time, &[&paths.shares]);
                    history.issues.push(Issue { hour, paths, outlook });
                } else {
                    wind.pass(&mut farm, &opening)?;
                }
            }
            Event::Close { interval, last } => {
                let observed = intervals.close(&mut readings, interval.start, last).observed;
                wind.observe(&mut farm, &observed, None);
                let operation = link.step(&mut state, &observed);
                let outcome = operation.under(settings.strategy);
                model.advance(&mut heat, outcome.amps, operation.ambient_c);
                history.hours.push((operation.available_mw, outcome.cap_mw));
            }
        }
    }
    Ok(history)
}

/// How one outlook fared at one lead.
struct Verdict {
    actual_c: f64,
    interval_c: [f64; 2],
    /// The chance that the truth ranks in the middle 95 % of the paths, with ties broken at random.
    covered: f64,
    probability: f64,
    is_overloaded: bool,
    is_limit_too_high: bool,
}

fn judge(case: &Case, model: &Model, history: &History, issue: &Issue, horizon: usize) -> Verdict {
    let (ambient_c, installed_mw) =
        (case.grid.cables[0].ambient_c, case.grid.farms[0].installed_mw());
    let horizon = issue.outlook.horizons[horizon];
    let lead = horizon.hours as usize - 1;
    let follow = |mw: &dyn Fn(usize) -> f64| -> Vec<Temperatures> {
        let mut heat = history.heats[issue.hour].clone();
        (0..=lead)
            .map(|hour| model.advance(&mut heat, mw(hour) / model.mw_per_amp(), ambient_c))
            .collect()
    };
    let actual = follow(&|hour| history.hours[issue.hour + hour].0);
    let actual_c = actual[lead].conductor_c;
    let sampled_c: Vec<_> = (issue.paths.shares.iter())
        .map(|path| follow(&|hour| f64::from(path[hour]) * installed_mw)[lead].conductor_c)
        .collect();
    let below = |c: f64| sampled_c.iter().filter(|&&sampled| sampled < c).count() as f64;
    let ranks = [below(actual_c - TIE_K), below(actual_c + TIE_K) + 1.0];
    let [low, high] = ranks.map(|rank| rank / (sampled_c.len() + 1) as f64);

    let ahead = issue.outlook.hours[lead];
    let [least_c, .., most_c] = ahead.conductor_c;
    let cap_mw = history.hours[issue.hour + lead].1;
    Verdict {
        actual_c,
        interval_c: [least_c, most_c],
        covered: (high.min(0.975) - low.max(0.025)).max(0.0) / (high - low),
        probability: horizon.overload_probability,
        is_overloaded: actual.iter().any(|hour| hour.over_h > 0.0),
        is_limit_too_high: cap_mw.is_some_and(|mw| mw < ahead.export_limit_mw - 1.0),
    }
}

fn scores(verdicts: &[Verdict]) -> [(&'static str, f64); 13] {
    let mean = |value: &dyn Fn(&Verdict) -> f64| {
        verdicts.iter().map(value).sum::<f64>() / verdicts.len() as f64
    };
    let share = |holds: &dyn Fn(&Verdict) -> bool| mean(&|verdict| holds(verdict).into());
    let called = |call: bool, truth: bool| {
        share(&|v| (v.probability >= 0.5, v.is_overloaded) == (call, truth))
    };
    let (rate, hits, quiet) =
        (share(&|v| v.is_overloaded), called(true, true), called(false, false));
    [
        ("coverage, ties shared", mean(&|v| v.covered)),
        (
            "coverage, ties inside",
            share(&|v| (v.interval_c[0] - TIE_K..=v.interval_c[1] + TIE_K).contains(&v.actual_c)),
        ),
        ("above the interval", share(&|v| v.actual_c > v.interval_c[1] + TIE_K)),
        ("mean width, K", mean(&|v| v.interval_c[1] - v.interval_c[0])),
        ("overloads", rate),
        ("mean probability", mean(&|v| v.probability)),
        ("accuracy", hits + quiet),
        ("ATP", hits),
        ("ATN", quiet),
        ("false positive rate", called(true, false) / (1.0 - rate)),
        ("Brier", mean(&|v| (v.probability - f64::from(v.is_overloaded)).powi(2))),
        ("Brier of the base rate", rate * (1.0 - rate)),
        ("cap 1 MW below its plan", share(&|v| v.is_limit_too_high)),
    ]
}

fn main() -> Result<(), Box<dyn Error>> {
    let args: Vec<_> = std::env::args().skip(1).filter(|arg| arg != "--bench").collect();
    let [folder, from, to, others @ ..] = &args[..] else {
        eprintln!("skipped: give CASE FROM TO [PATHS]");
        return Ok(());
    };
    let case = Case::open(Path::new(folder))?;
    let period = TimeRange { start: case.calendar.parse(from)?, end: case.calendar.parse(to)? };
    let model = Model::new(&case.grid.cables[0], case.settings.cables.ladder, 3600.0);
    let history = run(&case, &model, period)?;

    let by_horizon = [0, 1, 2, 3].map(|horizon| {
        let verdicts =
            history.issues.iter().map(|issue| judge(&case, &model, &history, issue, horizon));
        scores(&Vec::from_iter(verdicts))
    });
    println!("{} outlooks, at 6, 12, 24 and 48 h", history.issues.len());
    for (row, (name, _)) in by_horizon[0].iter().enumerate() {
        println!("{name:24}{}", by_horizon.map(|scores| format!("{:8.3}", scores[row].1)).concat());
    }
    others.iter().try_for_each(|it| wind_models::compare(&case, &model, &history, Path::new(it)))
}
