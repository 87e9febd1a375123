//! The mean time that a cable-year and a 48-hour forecast take.

use std::hint::black_box;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ampstream_cable::{Ladder, Link, LinkState, Model, Settings, catalogue};
use ampstream_grid::{Calendar, Farm, Grid, Observed, Opening, Time};
use ampstream_wind::{Device, FarmState, WindForecaster, WindModel};

const RUNS: u32 = 30;

/// The time that this thread has had a core, where Linux tells it.
fn cpu_time() -> Option<Duration> {
    let counters = std::fs::read_to_string("/proc/thread-self/schedstat").ok()?;
    Some(Duration::from_nanos(counters.split(' ').next()?.parse().ok()?))
}

fn report<T>(what: &str, mut work: impl FnMut() -> T) {
    let (start, cpu_start) = (Instant::now(), cpu_time());
    (0..RUNS).for_each(|_| drop(black_box(work())));
    let wall = start.elapsed() / RUNS;
    let cpu = cpu_time().zip(cpu_start).map(|(end, start)| (end - start) / RUNS);
    println!(
        "{what}: {wall:.1?}{}",
        cpu.map(|cpu| format!(", {cpu:.1?} of CPU")).unwrap_or_default()
    );
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let cable = catalogue::named("dc320-al").ok_or("no such cable")?;
    let shares: Vec<_> =
        (0..8760).map(|hour| (0.5 + (f64::from(hour) / 15.0).sin()).clamp(0.0, 1.0)).collect();
    for ladder in [Ladder::Long, Ladder::FourNode] {
        let build = || Model::new(black_box(&cable), ladder, 3600.0);
        report(&format!("building the {ladder:?} ladder"), build);
        let model = build();
        report("a cable-year of it", || {
            let mut heat = model.cold();
            Vec::from_iter(
                shares.iter().map(|share| model.advance(&mut heat, 2142.0 * share, 20.0)),
            )
        });
    }

    let farm = Farm { capacity_mw: 914.0, overplanting: 1.5, ..Farm::default() };
    let grid = Grid { cables: vec![cable], farms: vec![farm], ..Grid::default() };
    let calendar = Calendar::new("UTC", 60)?;
    let link = Link::new(&grid, 0, &calendar, &Settings::default());
    let hour = |(hour, share): (i64, &f64)| Observed {
        time: Time::default().plus_hours(hour),
        farm_power_mw: vec![Some(1371.0 * share)],
        ..Observed::default()
    };
    let year: Vec<_> = (0..).zip(&shares).map(hour).collect();
    let mut state = LinkState::default();
    report("a year of all four strategies", || {
        Vec::from_iter(year.iter().map(|hour| link.step(&mut state, hour)))
    });

    let wind = WindForecaster::new(&grid, 0, &calendar, Arc::new(WindModel::shipped(Device::Cpu)?));
    let mut history = FarmState::default();
    year.iter().zip(shares).for_each(|(hour, share)| wind.observe(&mut history, hour, Some(share)));
    let opening = Opening { time: Time::default().plus_hours(8760), ..Opening::default() };
    report("100 wind paths of 48 h, with temperatures, ratings and limits", || {
        let paths = wind.paths(&mut history.clone(), &opening).expect("the shipped model runs");
        link.forecast(&state, opening.time, &[&paths.shares])
    });
    Ok(())
}
