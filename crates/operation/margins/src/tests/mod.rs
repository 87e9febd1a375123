//! The policy on small synthetic grids whose answers are known.

mod lines;
mod load;

use ampstream_grid::{Basis, Bus, GeneratorKind, Injections, Time};

use super::*;

/// A cheap unit at bus 0, a line to a dearer unit and a wind farm at bus 1, and bus 2 as an island.
fn grid(dear_per_mwh: f64) -> Grid {
    let unit = |bus, cost_per_mwh| Generator {
        bus,
        pmax_mw: 2000.0,
        cost_per_mwh,
        ..Generator::default()
    };
    let farm = Generator { kind: GeneratorKind::Renewable, ..unit(1, 0.0) };
    Grid {
        buses: vec![Bus::default(); 3],
        lines: vec![Line { to_bus: 1, x_pu: 0.1, static_mva: 80.0, ..Line::default() }],
        generators: vec![unit(0, 10.0), unit(1, dear_per_mwh), farm, unit(2, 30.0)],
        ..Grid::default()
    }
}

fn stages(grid: &Grid, step_minutes: u32, settings: &Settings) -> (Hedger, Dispatcher) {
    let calendar = Calendar::new("UTC", step_minutes).unwrap();
    let dispatcher = Dispatcher::new(grid, &calendar, &Default::default()).unwrap();
    (Hedger::new(grid, &calendar, &dispatcher, settings), dispatcher)
}

fn expected(hour: i64, load_mw: [f64; 3], wind_mw: f64) -> Injections {
    Injections {
        time: Time::default().plus_hours(hour),
        load_mw: load_mw.into(),
        available_mw: vec![0.0, 0.0, wind_mw, 0.0],
        load_basis: Basis::Forecast,
        renewables_basis: Basis::Forecast,
        outages: Default::default(),
    }
}
