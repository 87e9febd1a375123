//! Fits a conditional model to a case's past.

use ampstream_grid::{Calendar, Grid, HOUR_S, Line, Ratings, Time, TimeRange, rounded_down};

use crate::features::{Features, Horizon, horizons};
use crate::model::{FORMAT, Fit, HorizonModel, LineModel};
use crate::quantiles::{Sample, empirical, straight_lines};
use crate::regression::least_squares;
use crate::{ConditionalError, ConditionalModel, WeatherRatings};

/// The fewest hours that anything is fitted to.
const LEAST_HOURS: usize = 168;
/// The width of a bin of point forecasts, as a share of the static rating.
const BIN_WIDTH: f64 = 0.02;

/// The past that a model is fitted to. It must be given every opening and interval, in order.
///
/// ```
/// use ampstream_conditional::{Training, WeatherRatings};
/// use ampstream_grid::{Calendar, Grid, Line, Quantile, Rating, Ratings, Source, Time};
///
/// let line = Line { static_mva: 100.0, ..Line::default() };
/// let grid = Grid { lines: vec![line], ..Grid::default() };
/// let mut training = Training::new(&grid, &Calendar::new("UTC", 60)?);
/// for hour in 0..240 {
///     training.open(WeatherRatings::default());
///     let lines = vec![Rating { mva: 120.0 + (hour % 24) as f64, source: Source::Measured }];
///     training.observe(&Ratings { time: Time::default().plus_hours(hour), lines });
/// }
/// let model = training.fit("ten days")?;
/// assert!(model.probabilistic_static_mva(Quantile::Q01).eq([Some(120.0)]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Training {
    lines: Vec<Line>,
    step_s: i64,
    start: Option<Time>,
    intervals: usize,
    /// By line and interval.
    mva: Vec<Vec<Option<f32>>>,
    /// How many intervals had closed at each opening, and what the weather then promised.
    openings: Vec<(usize, WeatherRatings)>,
}

/// What was known at an opening, and the rating that came.
struct Example<'a> {
    features: &'a [f64],
    weather_mva: Option<f32>,
    outcome_mva: f64,
}

impl Training {
    /// An empty past.
    pub fn new(grid: &Grid, calendar: &Calendar) -> Self {
        Self {
            lines: grid.lines.clone(),
            step_s: calendar.step_s(),
            start: None,
            intervals: 0,
            mva: vec![Vec::new(); grid.lines.len()],
            openings: Vec::new(),
        }
    }

    /// Starts an hour.
    pub fn open(&mut self, weather: WeatherRatings) {
        self.openings.push((self.intervals, weather));
    }

    /// Adds an interval. Fallback ratings are gaps.
    pub fn observe(&mut self, ratings: &Ratings) {
        self.start.get_or_insert(ratings.time);
        self.intervals += 1;
        for (past, rating) in self.mva.iter_mut().zip(&ratings.lines) {
            past.push(rating.outcome_mva().map(rounded_down));
        }
    }

    /// Fits every line and horizon.
    pub fn fit(&self, case_name: &str) -> Result<ConditionalModel, ConditionalError> {
        let lines: Vec<_> = (0..self.lines.len()).map(|line| self.fit_line(line)).collect();
        let fitted = lines.iter().any(|line| line.probabilistic_static_mva.is_some());
        let start = self.start.filter(|_| fitted).ok_or(ConditionalError::TooFewRatings)?;
        Ok(ConditionalModel {
            format: FORMAT,
            trained_on: case_name.to_owned(),
            training_period: TimeRange {
                start,
                end: start.plus_s(self.intervals as i64 * self.step_s),
            },
            step_s: self.step_s,
            lines,
        })
    }

    fn fit_line(&self, index: usize) -> LineModel {
        let (line, mva) = (&self.lines[index], &self.mva[index]);
        let features = Features::new(self.step_s);
        let openings: Vec<_> = (self.openings.iter())
            .filter_map(|(now, weather)| Some((&mva[*now..], features.of(&mva[..*now])?, weather)))
            .collect();
        let fit_horizon = |Horizon { lead, intervals }| {
            let examples = openings.iter().filter_map(|(future, features, weather)| {
                let outcomes = future.get(intervals.clone())?.iter().flatten().copied();
                let outcome_mva = outcomes.reduce(f32::min)?.into();
                Some(Example { features, weather_mva: weather.mva(index, lead), outcome_mva })
            });
            let mut examples: Vec<_> = examples.collect();
            let from_ratings = fit(line, &examples, columns(&examples, features.count()));

            examples.retain(|example| example.weather_mva.is_some());
            let mut inputs = columns(&examples, features.count());
            inputs.push(examples.iter().filter_map(|e| e.weather_mva).map(f64::from).collect());
            HorizonModel { from_ratings, with_weather: fit(line, &examples, inputs) }
        };

        let known: Vec<f64> = mva.iter().flatten().map(|&mva| mva.into()).collect();
        let enough = known.len() as i64 * self.step_s >= LEAST_HOURS as i64 * HOUR_S;
        LineModel {
            id: line.id.clone(),
            static_mva: line.static_mva,
            probabilistic_static_mva: enough.then(|| empirical(known).map(rounded_down)),
            horizons: horizons(self.step_s).into_iter().map(fit_horizon).collect(),
        }
    }
}

fn columns(examples: &[Example], count: usize) -> Vec<Vec<f64>> {
    (0..count).map(|i| examples.iter().map(|example| example.features[i]).collect()).collect()
}

fn fit(line: &Line, examples: &[Example], inputs: Vec<Vec<f64>>) -> Option<Fit> {
    if examples.len() < LEAST_HOURS {
        return None;
    }
    let outcomes: Vec<_> = examples.iter().map(|example| example.outcome_mva).collect();
    let (intercept, weights) = least_squares(&inputs, &outcomes);
    let samples = outcomes.iter().enumerate().map(|(row, outcome)| {
        let terms = inputs.iter().zip(&weights).map(|(column, weight)| column[row] * weight);
        let point = intercept + terms.sum::<f64>();
        Sample { point, error: outcome - point }
    });
    Some(Fit {
        intercept_mva: intercept as f32,
        quantiles: straight_lines(samples.collect(), BIN_WIDTH * line.static_mva),
        weights: weights.iter().map(|&weight| weight as f32).collect(),
    })
}
