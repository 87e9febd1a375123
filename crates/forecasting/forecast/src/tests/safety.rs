//! Cold starts, gaps, odd series and odd grids.

use ampstream_grid::{Calendar, Grid, Quantile, Time};

use super::{Run, fallback, grid, measured};
use crate::{Device, Model, ModelError};

fn start(grid: &Grid) -> Run {
    let (model, utc) = (Model::shipped(Device::Cpu).unwrap(), Calendar::new("UTC", 60).unwrap());
    Run::new(model, grid, &utc, Time::default(), 256)
}

fn one_line() -> Grid {
    grid([None, None], [(0, 1)])
}

/// The lowest and highest value of a quantile of the first line, over all leads.
fn extremes(run: &Run, name: &str) -> (f32, f32) {
    let index = Quantile::named(name).unwrap().index();
    let widen =
        |(low, high): (f32, f32), mva: &[f32; 11]| (low.min(mva[index]), high.max(mva[index]));
    run.issue()[0].iter().fold((f32::MAX, f32::MIN), widen)
}

fn daily_mva(hour: usize) -> f64 {
    180.0 + 10.0 * (hour as f64 * std::f64::consts::TAU / 24.0).sin()
}

#[test]
fn a_line_earns_its_headroom_and_loses_it_in_a_long_gap() {
    let mut run = start(&one_line());
    assert!(extremes(&run, "q10").1 < 100.0);
    (0..2).for_each(|hour| run.feed(vec![measured(daily_mva(hour))]));
    assert!(extremes(&run, "q10").1 < 100.0);
    (2..24 * 7).for_each(|hour| run.feed(vec![measured(daily_mva(hour))]));
    assert!(extremes(&run, "q10").0 > 140.0);
    (0..24 * 30).for_each(|_| run.feed(vec![fallback(180.0)]));
    assert!(extremes(&run, "q10").1 < 100.0);
}

#[test]
fn a_line_with_only_fallbacks_learns_nothing_from_them_or_its_neighbour() {
    let mut run = start(&grid([None, None], [(0, 1), (0, 1)]));
    let cold = run.issue();
    (0..100).for_each(|hour| run.feed(vec![fallback(150.0), measured(daily_mva(hour))]));
    assert_eq!(run.issue()[0], cold[0]);
}

#[test]
fn a_line_seen_far_below_its_static_rating_is_not_lifted_to_it() {
    let mut run = start(&one_line());
    for _ in 0..6 {
        run.feed(vec![measured(40.0)]);
        assert!(extremes(&run, "q10").1 < 40.0);
    }
}

#[test]
fn a_constant_rating_is_forecast_closely() {
    let mut run = start(&one_line());
    (0..24 * 20).for_each(|_| run.feed(vec![measured(150.0)]));
    assert!(extremes(&run, "q01").0 > 135.0 && extremes(&run, "q01").1 < 150.0);
    assert!(extremes(&run, "q99").1 < 165.0);
}

#[test]
fn quantiles_are_ordered_and_bounded_whatever_the_ratings() {
    let mut grid = grid([None; 7], (0..6).map(|bus| (bus, bus + 1)));
    grid.lines[0].max_mva = Some(120.3);
    grid.lines[1].static_mva = 1e-3;
    grid.lines[2].static_mva = 1e9;
    let mut run = start(&grid);
    for hour in 0..100 {
        let wild = [0.0, 1e30, f64::NAN, -5.0, f64::INFINITY][hour % 5];
        run.feed([120.3, 2e-3, 2e9, 0.0, wild, daily_mva(hour)].map(measured).to_vec());
        for (line, leads) in grid.lines.iter().zip(run.issue()) {
            for mva in leads {
                assert!(mva.is_sorted() && mva[0] >= 0.0 && mva[10].is_finite(), "{mva:?}");
                assert_eq!(line.capped(mva[10].into()), f64::from(mva[10]));
            }
        }
    }
}

#[test]
fn odd_grids_are_forecast() {
    let lattice = (0..5000).map(|bus| Some((f64::from(bus / 70) / 9.0, f64::from(bus % 70) / 9.0)));
    let grids = [
        Grid::default(),
        grid([Some((90.0, 0.0)), Some((-90.0, 0.0))], [(0, 0), (1, 1), (0, 1)]),
        grid([Some((-45.0, 179.9)), Some((-45.0, -179.9)), None, None], [(0, 1), (2, 3)]),
        grid([Some((50.0, 5.0)); 1001], (1..=1000).map(|spoke| (0, spoke))),
        grid(lattice, (0..5000).flat_map(|bus| [1, 70].map(|on| (bus, (bus + on) % 5000)))),
    ];
    for grid in grids {
        let mut run = start(&grid);
        run.feed(vec![measured(150.0); grid.lines.len()]);
        let lines = run.issue();
        assert_eq!(lines.len(), grid.lines.len());
        assert!(lines.concat().iter().all(|mva| (60.0..100.0).contains(&mva[0])));
    }
}

#[test]
fn a_forecast_cannot_be_issued_for_another_hour() {
    let mut run = start(&one_line());
    run.feed(vec![measured(150.0)]);
    let late = run.forecaster.issue(&run.shards[0], run.now.plus_hours(1));
    assert!(matches!(late, Err(ModelError::OutOfOrder { .. })));
}
