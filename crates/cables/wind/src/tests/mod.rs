//! Tests of the wind forecast. Those in `real` need the public data; the others are synthetic.

mod files;
mod learner;
mod parity;
mod real;
mod stage;
mod tally;

use std::sync::{Arc, LazyLock};

use ampstream_grid::{
    Calendar, Farm, FarmWind, Grid, Observed, Opening, Position, Quantity, Record, Series, Station,
    Time, Weather,
};

use crate::{Device, FarmState, Paths, WindForecaster, WindLearner, WindLearnerState, WindModel};

static SHIPPED: LazyLock<Arc<WindModel>> =
    LazyLock::new(|| Arc::new(WindModel::shipped(Device::Cpu).unwrap()));

/// One farm, whose station measures at the hub. Without a curve it has no station either.
fn grid(lat_deg: f64, curve: Option<Vec<(f64, f64)>>) -> Grid {
    let position = Position { lat_deg, lon_deg: 0.0 };
    let wind = curve.map(|curve| FarmWind {
        station: 0,
        measured_height_m: 100.0,
        hub_height_m: 100.0,
        shear: 0.11,
        curve,
    });
    Grid {
        stations: vec![Station { id: "mast".into(), position }],
        farms: vec![Farm { id: "farm".into(), wind, ..Farm::default() }],
        ..Grid::default()
    }
}

/// Each path's share in the hour that starts `hour` hours after the issue.
fn shares_at(paths: &Paths, hour: usize) -> Vec<f64> {
    paths.shares.iter().map(|path| path[hour].into()).collect()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// What is measured in one interval.
#[derive(Clone, Copy, Debug, Default)]
struct Measured {
    speed_ms: Option<f64>,
    from_deg: Option<f64>,
    share: Option<f64>,
}

/// The stages of a grid's first farm with their states, fed in order.
#[derive(Clone)]
struct Run {
    stage: WindForecaster,
    state: FarmState,
    learner: WindLearner,
    learnt: WindLearnerState,
    wind: Option<FarmWind>,
    step_s: i64,
    now: Time,
    /// Weather forecasts for the next opening.
    forecasts: Vec<Record>,
}

impl Run {
    fn new(model: &Arc<WindModel>, grid: &Grid, step_minutes: u32, now: Time) -> Self {
        let calendar = Calendar::new("UTC", step_minutes).unwrap();
        let stage = WindForecaster::new(grid, 0, &calendar, model.clone());
        let (state, step_s) = (FarmState::default(), calendar.step_s());
        let (learner, learnt) = (WindLearner::new(grid, &calendar), WindLearnerState::default());
        let wind = grid.farms[0].wind.clone();
        Self { stage, state, learner, learnt, wind, step_s, now, forecasts: Vec::new() }
    }

    fn feed(&mut self, Measured { speed_ms, from_deg, share }: Measured) {
        let wind =
            Weather { wind_speed_ms: speed_ms, wind_from_deg: from_deg, ..Weather::default() };
        let observed = Observed { time: self.now, weather: vec![wind], ..Observed::default() };
        self.stage.observe(&mut self.state, &observed, share);
        let by_curve = self.wind.as_ref().zip(speed_ms).map(|(wind, ms)| wind.share(ms));
        self.learner.observe(&mut self.learnt, self.now, [share.or(by_curve)]);
        self.now = self.now.plus_s(self.step_s);
    }

    /// Issues a weather forecast of the hours from now on.
    fn announce(&mut self, speeds_ms: impl IntoIterator<Item = f64>) {
        self.forecasts.extend(speeds_ms.into_iter().zip(0..).map(|(ms, lead)| Record {
            series: Series::Weather,
            issued: Some(self.now),
            time: self.now.plus_hours(lead),
            values: vec![(Quantity::WindSpeedMs.channel(0), ms)],
        }));
    }

    fn opening(&mut self) -> Opening {
        let forecasts = std::mem::take(&mut self.forecasts);
        Opening { time: self.now, forecasts, ..Opening::default() }
    }

    fn paths(&mut self) -> Paths {
        self.open(true).unwrap()
    }

    fn pass(&mut self) {
        assert_eq!(self.open(false), None);
    }

    fn open(&mut self, wanted: bool) -> Option<Paths> {
        let opening = self.opening();
        self.learner.open(&mut self.learnt, &opening);
        let draft = self.stage.draft(&mut self.state, &opening, wanted).unwrap()?;
        self.learner.refine(&mut self.learnt, 0, self.now, draft, wanted)
    }
}
