//! A fitted model, and its file.

use ampstream_grid::{Quantile, TimeRange};
use serde::{Deserialize, Serialize};

use crate::Quantiles;

/// The version of the file's format.
pub(crate) const FORMAT: u32 = 1;

/// Why a conditional model cannot be fitted or used.
#[derive(Debug, thiserror::Error)]
pub enum ConditionalError {
    /// There is too little to fit.
    #[error("no line has a week of ratings to fit, not counting fallback ratings")]
    TooFewRatings,
    /// The file is not one of ours.
    #[error("the model file is damaged, or no conditional model ({0})")]
    Unreadable(#[from] serde_json::Error),
    /// The file is of another version.
    #[error("the model file has format {0}, and this ampstream reads format {FORMAT}")]
    Format(u32),
    /// The model was fitted to another case.
    #[error("the model does not fit the case: {0}")]
    Misfit(String),
}

/// Conditional quantiles for each line of one grid.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ConditionalModel {
    pub(crate) format: u32,
    /// The name of the case that it was fitted to.
    pub trained_on: String,
    /// The time that it was fitted to.
    pub training_period: TimeRange,
    pub(crate) step_s: i64,
    pub(crate) lines: Vec<LineModel>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct LineModel {
    pub id: String,
    pub static_mva: f64,
    /// The quantiles of all its ratings, if there were enough.
    pub probabilistic_static_mva: Option<Quantiles>,
    pub horizons: Vec<HorizonModel>,
}

/// Each fit is there if it had enough samples.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct HorizonModel {
    pub from_ratings: Option<Fit>,
    /// Its last input is the rating in the forecast weather.
    pub with_weather: Option<Fit>,
}

/// A linear point forecast, and the intercept and slope of each quantile in it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Fit {
    pub intercept_mva: f32,
    pub weights: Vec<f32>,
    pub quantiles: [[f32; 2]; Quantile::COUNT],
}

impl ConditionalModel {
    /// Reads a model file.
    pub fn from_json(json: &[u8]) -> Result<Self, ConditionalError> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }

        match serde_json::from_slice(json)? {
            Version { format: FORMAT } => Ok(serde_json::from_slice(json)?),
            Version { format } => Err(ConditionalError::Format(format)),
        }
    }

    /// The contents of its file.
    pub fn to_json(&self) -> Vec<u8> {
        serde_json::to_vec(self).expect("a model holds only numbers, texts and lists")
    }

    /// For each line, the rating that it fell short of for the quantile's share of the training
    /// period, if it had enough ratings.
    pub fn probabilistic_static_mva(&self, risk: Quantile) -> impl Iterator<Item = Option<f32>> {
        self.lines.iter().map(move |line| Some(line.probabilistic_static_mva?[risk.index()]))
    }

    /// How many numbers were fitted.
    pub fn parameters(&self) -> usize {
        let horizons = self.lines.iter().flat_map(|line| &line.horizons);
        let fits = horizons.flat_map(|horizon| [&horizon.from_ratings, &horizon.with_weather]);
        let in_fits = fits.flatten().map(|fit| 1 + fit.weights.len() + 2 * Quantile::COUNT);
        let statics = self.lines.iter().filter_map(|line| line.probabilistic_static_mva);
        in_fits.sum::<usize>() + statics.flatten().count()
    }
}

impl Fit {
    pub fn forecast(&self, inputs: impl Iterator<Item = f64>) -> Quantiles {
        let terms = inputs.zip(&self.weights).map(|(input, &weight)| input * f64::from(weight));
        let point = self.intercept_mva + terms.sum::<f64>() as f32;
        self.quantiles.map(|[intercept, slope]| intercept + slope * point)
    }
}
