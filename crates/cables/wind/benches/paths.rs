//! The time to load the shipped wind model, and to forecast 100 paths of 48 hours on one core.

use std::hint::black_box;
use std::sync::Arc;
use std::time::Instant;

use ampstream_grid::{Calendar, Farm, Grid, Observed, Opening, Time};
use ampstream_wind::{Device, FarmState, WindForecaster, WindModel};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let started = Instant::now();
    let model = Arc::new(WindModel::shipped(Device::Cpu)?);
    println!("{}: loaded in {:.0?}", model.runtime(), started.elapsed());

    let grid = Grid { farms: vec![Farm::default()], ..Grid::default() };
    let stage = WindForecaster::new(&grid, 0, &Calendar::new("UTC", 60)?, model);
    let (mut state, mut times) = (FarmState::default(), Vec::new());
    for hour in 0..500 {
        let time = Time::default().plus_hours(hour);
        let started = Instant::now();
        black_box(stage.paths(&mut state, &Opening { time, ..Opening::default() })?);
        times.push(started.elapsed());
        let share = (hour as f64 / 20.0).sin().powi(2);
        stage.observe(&mut state, &Observed { time, ..Observed::default() }, Some(share));
    }
    times.sort();
    println!("a forecast takes {:.2?} (median)", times[times.len() / 2]);
    Ok(())
}
