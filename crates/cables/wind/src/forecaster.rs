//! The stage that forecasts one farm.

use std::array;
use std::f64::consts::TAU;
use std::sync::Arc;

use ampstream_grid::{
    Calendar, Grid, HOUR_S, Observed, Opening, Point, Quantity, Series, Time, Track,
};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use crate::correction::{Correction, Guess, Normal, SAMPLE_GAP_H};
use crate::curve::Curve;
use crate::history::{Channels, History};
use crate::model::Levels;
use crate::{ByLead, Draft, HORIZON_HOURS, Paths, WindError, WindModel};

const YEAR_S: f64 = 365.2425 * 24.0 * HOUR_S as f64;
/// The seasons fade from this latitude towards the equator, and are reversed beyond it.
const FULL_SEASON_DEG: f64 = 50.0;

/// Forecasts the power of one farm.
///
/// ```
/// use std::sync::Arc;
///
/// use ampstream_grid::{Calendar, Farm, Grid, Opening};
/// use ampstream_wind::{Device, FarmState, WindForecaster, WindModel};
///
/// let grid = Grid { farms: vec![Farm::default()], ..Grid::default() };
/// let model = Arc::new(WindModel::shipped(Device::Cpu)?);
/// let stage = WindForecaster::new(&grid, 0, &Calendar::new("UTC", 60)?, model);
///
/// let opening = Opening::default();
/// let knowing_nothing = stage.paths(&mut FarmState::default(), &opening)?;
/// assert!(knowing_nothing.shares.iter().any(|path| path[0] == 1.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct WindForecaster {
    model: Arc<WindModel>,
    calendar: Calendar,
    curve: Curve,
    station: Option<usize>,
    /// Zero where the farm's place is unknown, which leaves out the seasons.
    latitude_deg: f64,
    seed: u64,
}

/// What a [`WindForecaster`] remembers.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct FarmState {
    history: History,
    /// The wind speed that is forecast at the station.
    weather: Track,
    /// Forecasts that are to be learnt from, as their hours pass.
    awaited: Vec<PendingForecast>,
    /// By lead.
    corrections: Vec<Correction>,
}

impl FarmState {
    /// Prepares for another network. The farm's past and its weather forecast still apply.
    pub fn forget_model(&mut self) {
        self.awaited.clear();
        self.corrections.clear();
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct PendingForecast {
    issued: Time,
    /// By lead.
    guesses: Vec<Guess>,
    /// How many of its hours have updated the corrections.
    hours_used: usize,
}

impl WindForecaster {
    /// The stage for the farm with this index.
    pub fn new(grid: &Grid, farm: usize, calendar: &Calendar, model: Arc<WindModel>) -> Self {
        let farm = &grid.farms[farm];
        let station = farm.wind.as_ref().map(|wind| wind.station);
        let bus = || grid.buses[grid.generators[farm.generator?].bus].position;
        let position = station.map(|station| grid.stations[station].position).or_else(bus);
        Self {
            model,
            calendar: calendar.clone(),
            curve: Curve::of(farm.wind.as_ref()),
            station,
            latitude_deg: position.map_or(0.0, |position| position.lat_deg),
            seed: crc32fast::hash(farm.id.as_bytes()).into(),
        }
    }

    /// Takes in a closed interval, with the farm's available power over its capacity if that was
    /// measured.
    pub fn observe(&self, state: &mut FarmState, observed: &Observed, measured_share: Option<f64>) {
        let hour = self.calendar.hour(observed.time).start;
        let weather = self.station.and_then(|station| observed.weather.get(station));
        state.history.add(hour, weather.copied().unwrap_or_default(), measured_share);
        state.history.forget_before(hour.plus_hours(-(self.model.lookback_hours() as i64)));
    }

    /// Forecasts the hours from an opening on. Every opening must go here or to [`Self::pass`].
    pub fn paths(&self, state: &mut FarmState, opening: &Opening) -> Result<Paths, WindError> {
        self.catch_up(state, opening);
        let (levels, guesses) = self.forecast(state, opening.time)?;
        Ok(self.corrected(state, &levels, &guesses, Correction::apply))
    }

    /// Like [`Self::paths`] if they are `wanted`, and else like [`Self::pass`]. It gives what the
    /// [learner](crate::WindLearner) needs of this opening, if anything.
    #[doc(hidden)]
    pub fn draft(
        &self,
        state: &mut FarmState,
        opening: &Opening,
        wanted: bool,
    ) -> Result<Option<Draft>, WindError> {
        self.catch_up(state, opening);
        if !wanted && !is_training_issue(opening.time) {
            return Ok(None);
        }
        let (levels, guesses) = self.forecast(state, opening.time)?;
        let has_weather = guesses.iter().any(|guess| guess.weather.is_some());
        Ok((wanted || has_weather).then(|| {
            let paths = |correct| self.corrected(state, &levels, &guesses, correct);
            let alone = has_weather.then(|| paths(Correction::apply_alone));
            Draft::new(paths(Correction::apply), alone)
        }))
    }

    fn corrected(
        &self,
        state: &FarmState,
        levels: &Levels,
        guesses: &ByLead<Guess>,
        correct: fn(&Correction, Guess) -> Normal,
    ) -> Paths {
        let corrected: ByLead<_> =
            array::from_fn(|lead| correct(&state.corrections[lead], guesses[lead]));
        let shares = levels.paths.iter().map(|path| {
            array::from_fn(|lead| {
                let (from, to) = (guesses[lead].network, corrected[lead]);
                let z = (f64::from(path[lead]) - from.mean) / from.spread;
                self.curve.share(to.mean + z * to.spread) as f32
            })
        });
        Paths { shares: shares.collect() }
    }

    /// Leaves the state as [`Self::paths`] would, but runs the model only to learn from it.
    pub fn pass(&self, state: &mut FarmState, opening: &Opening) -> Result<(), WindError> {
        self.catch_up(state, opening);
        if is_training_issue(opening.time) {
            self.forecast(state, opening.time)?;
        }
        Ok(())
    }

    fn catch_up(&self, state: &mut FarmState, opening: &Opening) {
        if let Some(station) = self.station {
            receive(&mut state.weather, opening, Quantity::WindSpeedMs.channel(station));
        }
        state.corrections.resize_with(HORIZON_HOURS, Correction::default);
        for PendingForecast { issued, guesses, hours_used } in &mut state.awaited {
            while *hours_used < guesses.len()
                && issued.plus_hours(*hours_used as i64) < opening.time
            {
                let hour = issued.plus_hours(*hours_used as i64);
                if let Some(outcome) = state.history.reading(hour, &self.curve) {
                    state.corrections[*hours_used].learn(guesses[*hours_used], outcome);
                }
                *hours_used += 1;
            }
        }
        state.awaited.retain(|pending| pending.hours_used < pending.guesses.len());
    }

    /// Runs the network, and keeps its forecast if that is to be a training sample.
    fn forecast(
        &self,
        state: &mut FarmState,
        now: Time,
    ) -> Result<(Levels, ByLead<Guess>), WindError> {
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        rng.set_stream(now.unix_s() as u64);
        let (history, season) = self.inputs(state, now);
        let draws = self.model.draw(&mut rng);
        let levels = self.model.run(&history, season, &draws).map_err(WindError::Run)?;
        let guesses = array::from_fn(|lead| {
            let speed_ms = state.weather.at(now.plus_hours(lead as i64), Quantity::WindSpeedMs);
            let [mean, spread] = [levels.mean[lead], levels.spread[lead]].map(f64::from);
            Guess {
                network: Normal { mean, spread },
                weather: speed_ms.map(|ms| self.curve.level(ms)),
            }
        });
        if is_training_issue(now) {
            state.awaited.push(PendingForecast {
                issued: now,
                guesses: guesses.to_vec(),
                hours_used: 0,
            });
        }
        Ok((levels, guesses))
    }

    /// The network's history and season.
    pub(crate) fn inputs(&self, state: &FarmState, now: Time) -> (Vec<Channels>, [f32; 2]) {
        let hours = (-(self.model.lookback_hours() as i64)..0).map(|hours| now.plus_hours(hours));
        let history =
            hours.map(|hour| state.history.channels(hour, &self.curve, self.latitude_deg));
        let (sin, cos) = (TAU * now.unix_s() as f64 / YEAR_S).sin_cos();
        let radius = (self.latitude_deg / FULL_SEASON_DEG).clamp(-1.0, 1.0);
        (history.collect(), [cos, sin].map(|part| (radius * part) as f32))
    }
}

pub(crate) fn is_training_issue(time: Time) -> bool {
    time.unix_s().div_euclid(HOUR_S) % SAMPLE_GAP_H == 0
}

/// Adds the forecasts of one channel of the weather to its track, and tells if there were any.
pub(crate) fn receive(track: &mut Track, opening: &Opening, wanted: u32) -> bool {
    let mut is_renewed = false;
    let records = opening.forecasts.iter().filter(|record| record.series == Series::Weather);
    for record in records {
        for &(_, value) in record.values.iter().filter(|&&(channel, _)| channel == wanted) {
            track.insert(Point { time: record.time, issued: record.made(), value });
            is_renewed = true;
        }
    }
    if !opening.forecasts.is_empty() {
        track.prune(opening.time);
    }
    is_renewed
}
