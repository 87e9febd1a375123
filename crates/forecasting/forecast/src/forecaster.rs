//! Applies a model to a grid, hour by hour.

use std::array;
use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use ampstream_grid::{Calendar, Grid, Line, Quantile, RatingForecast, Ratings, Time, Weather};

use crate::graph::Graph;
use crate::model::Step;
use crate::scaler::LineScale;
use crate::surroundings::{Report, Surroundings};
use crate::{Model, ModelError, ScalerState, ShardState, Signal};

/// The rating forecast of one grid.
///
/// ```
/// use std::sync::Arc;
///
/// use ampstream_forecast::{Device, Forecaster, Model};
/// use ampstream_grid::{Bus, Calendar, Grid, Line, Rating, Ratings, Source};
///
/// let line = Line { to_bus: 1, static_mva: 100.0, ..Line::default() };
/// let grid = Grid { buses: vec![Bus::default(); 2], lines: vec![line], ..Grid::default() };
/// let calendar = Calendar::new("Europe/Oslo", 60)?;
/// let forecaster = Forecaster::new(&grid, &calendar, Arc::new(Model::shipped(Device::Cpu)?))?;
///
/// let (mut scaler, mut shard) = (forecaster.scaler_state(), forecaster.shard_state(0..1));
/// let day = calendar.day(calendar.parse("2025-06-01")?);
/// for time in day.hours() {
///     let lines = vec![Rating { mva: 140.0, source: Source::Measured }];
///     if let Some(signal) = forecaster.scale(&mut scaler, &Ratings { time, lines }) {
///         forecaster.advance(&mut shard, &signal)?;
///     }
/// }
/// let [lowest, .., highest] = forecaster.issue(&shard, day.end)?.mva[0];
/// assert!(lowest < 140.0 && 140.0 < highest);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Forecaster {
    pub(crate) model: Arc<Model>,
    pub(crate) calendar: Calendar,
    pub(crate) lines: Vec<Line>,
    pub(crate) graph: Graph,
    surroundings: Surroundings,
}

impl Forecaster {
    /// Builds the graph that the model asks for, or refuses a model made for other lines.
    pub fn new(grid: &Grid, calendar: &Calendar, model: Arc<Model>) -> Result<Self, ModelError> {
        let layout = model.layout();
        let refused = |reason| ModelError::Refused { model: model.card().name.clone(), reason };
        layout.check_fit(grid).map_err(refused)?;
        let graph = Graph::new(grid, calendar, &layout.neighbourhoods, layout.width);
        let surroundings = Surroundings::new(grid, &layout.weather_at);
        Ok(Self {
            model,
            calendar: calendar.clone(),
            lines: grid.lines.clone(),
            graph,
            surroundings,
        })
    }

    /// The first stage's state at a cold start.
    pub fn scaler_state(&self) -> ScalerState {
        ScalerState { lines: vec![LineScale::default(); self.lines.len()] }
    }

    /// Takes every interval's ratings in order, and gives the signal of each hour that ends.
    ///
    /// A line's hour is its lowest rating that is no fallback, or else a gap.
    pub fn scale(&self, state: &mut ScalerState, ratings: &Ratings) -> Option<Signal> {
        self.scale_with_weather(state, ratings, &[])
    }

    /// The same with the interval's screened `weather`, by station, which sharpens the forecasts.
    /// That of an hour's last interval counts.
    pub fn scale_with_weather(
        &self,
        state: &mut ScalerState,
        ratings: &Ratings,
        weather: &[Weather],
    ) -> Option<Signal> {
        for ((scale, rating), line) in state.lines.iter_mut().zip(&ratings.lines).zip(&self.lines) {
            if let Some(mva) = rating.outcome_mva() {
                scale.observe(mva / line.static_mva);
            }
        }
        let hour = self.calendar.hour(ratings.time);
        (self.calendar.interval(ratings.time).end == hour.end).then(|| {
            let memory_hours = self.model.layout().memory_hours;
            let lines = state.lines.iter_mut().map(|scale| scale.close_hour(memory_hours));
            let reports = weather.iter().map(Report::from).collect();
            Signal::new(hour.start, lines.collect(), &self.graph.corridor, reports)
        })
    }

    /// The second stage's state at a cold start, for these lines of the grid.
    ///
    /// # Panics
    ///
    /// If the grid has no such lines.
    pub fn shard_state(&self, lines: Range<usize>) -> ShardState {
        let values = vec![0.0; self.lines[lines.clone()].len() * self.model.layout().state_size];
        let (deratings, neighbours) = (vec![1.0; lines.len()], vec![Vec::new(); lines.len()]);
        ShardState { deratings, neighbours, lines, reached: None, values }
    }

    /// Carries a shard through one hour. It must be given every signal, in order.
    pub fn advance(&self, state: &mut ShardState, signal: &Signal) -> Result<(), ModelError> {
        state.check_reached(signal.time)?;
        if !state.lines.is_empty() {
            let step = Step {
                first_line: state.lines.start,
                lines: &signal.lines[state.lines.clone()],
                corridors: &signal.corridors,
                neighbours: &self.neighbours(state),
                solar_hour: &self.graph.solar_hours(state.lines.clone(), signal.time),
                season: &self.surroundings.season(state.lines.clone(), signal.time),
                weather: &self.surroundings.weather(state.lines.clone(), &signal.reports),
                state: &state.values,
            };
            state.values = self.model.advance(&step).map_err(ModelError::Run)?;
        }
        let signals = &signal.lines[state.lines.clone()];
        for (derating, &[_, observed, ..]) in state.deratings.iter_mut().zip(signals) {
            *derating = derating.max(observed);
        }
        state.reached = Some(signal.time.plus_hours(1));
        Ok(())
    }

    /// Forecasts a shard's lines from `issued` on: the end of the last hour advanced, or any
    /// whole hour if there has been none.
    pub fn issue(&self, state: &ShardState, issued: Time) -> Result<RatingForecast, ModelError> {
        state.check_reached(issued)?;
        let hours = self.model.card().horizon_hours;
        let mut mva = Vec::with_capacity(state.lines.len() * hours);
        if !state.lines.is_empty() {
            let ratios =
                self.model.quantiles(state.lines.start, &state.values).map_err(ModelError::Run)?;
            let count = state.lines.len();
            for (index, line) in self.lines[state.lines.clone()].iter().enumerate() {
                let ratio = |level, lead| ratios[(level * hours + lead) * count + index];
                let at = |lead| array::from_fn(|level| state.deratings[index] * ratio(level, lead));
                mva.extend((0..hours).map(|lead| in_mva(line, at(lead))));
            }
        }
        Ok(RatingForecast { issued, hours, mva })
    }

    /// The graph's neighbours of a shard's lines, but for those that have their own.
    fn neighbours(&self, state: &ShardState) -> Cow<'_, [i32]> {
        if state.neighbours.iter().all(Vec::is_empty) {
            return self.graph.neighbours(state.lines.clone()).into();
        }
        let lines = state.neighbours.iter().zip(state.lines.clone());
        let slots = lines.flat_map(|(own, line)| {
            if own.is_empty() { self.graph.neighbours(line..line + 1) } else { own }
        });
        slots.copied().collect()
    }
}

/// Quantiles that are ordered and within the line's bounds, whatever model they come from.
fn in_mva(line: &Line, mut ratios: [f32; Quantile::COUNT]) -> [f32; Quantile::COUNT] {
    ratios.sort_unstable_by(f32::total_cmp);
    let cap = line.cap_mva();
    ratios.map(|ratio| (ratio * line.static_mva as f32).max(0.0).min(cap))
}
