//! Tests of the rating forecast, all on synthetic grids.

mod files;
mod parity;
mod safety;

use std::sync::Arc;

use ampstream_grid::{Bus, Calendar, Grid, Line, Position, Rating, Ratings, Source, Time, Weather};

use crate::{Forecaster, Model, ScalerState, ShardState};

/// A forecaster with both of its states, fed in order.
struct Run {
    forecaster: Forecaster,
    scaler: ScalerState,
    shards: Vec<ShardState>,
    /// By station, what is fed along with the ratings.
    weather: Vec<Weather>,
    step_s: i64,
    now: Time,
}

impl Run {
    fn new(model: Model, grid: &Grid, calendar: &Calendar, start: Time, shard: usize) -> Self {
        let forecaster = Forecaster::new(grid, calendar, Arc::new(model)).unwrap();
        let count = grid.lines.len();
        let shard_from = |first| forecaster.shard_state(first..count.min(first + shard));
        Self {
            scaler: forecaster.scaler_state(),
            shards: (0..count.max(1)).step_by(shard).map(shard_from).collect(),
            forecaster,
            weather: Vec::new(),
            step_s: calendar.step_s(),
            now: start,
        }
    }

    fn feed(&mut self, lines: Vec<Rating>) {
        let ratings = Ratings { time: self.now, lines };
        if let Some(signal) =
            self.forecaster.scale_with_weather(&mut self.scaler, &ratings, &self.weather)
        {
            for shard in &mut self.shards {
                self.forecaster.advance(shard, &signal).unwrap();
            }
        }
        self.now = self.now.plus_s(self.step_s);
    }

    /// Quantiles by line and lead.
    fn issue(&self) -> Vec<Vec<[f32; 11]>> {
        let by_line = |shard| {
            let forecast = self.forecaster.issue(shard, self.now).unwrap();
            forecast.mva.chunks(forecast.hours).map(<[_]>::to_vec).collect::<Vec<_>>()
        };
        self.shards.iter().flat_map(by_line).collect()
    }
}

/// Lines with a static rating of 100 MVA.
fn grid(
    positions_deg: impl IntoIterator<Item = Option<(f64, f64)>>,
    ends: impl IntoIterator<Item = (usize, usize)>,
) -> Grid {
    let position = |(lat_deg, lon_deg)| Position { lat_deg, lon_deg };
    let bus = |at: Option<_>| Bus { position: at.map(position), ..Bus::default() };
    let line = |(from_bus, to_bus)| Line { from_bus, to_bus, static_mva: 100.0, ..Line::default() };
    Grid {
        buses: positions_deg.into_iter().map(bus).collect(),
        lines: ends.into_iter().map(line).collect(),
        ..Grid::default()
    }
}

fn measured(mva: f64) -> Rating {
    Rating { mva, source: Source::Measured }
}

fn fallback(mva: f64) -> Rating {
    Rating { mva, source: Source::Ambient }
}
