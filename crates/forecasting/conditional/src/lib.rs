//! Ratings from weather forecasts, and the forecasts that are conditional on them.
//!
//! [`WeatherForecasts`] keeps a case's weather forecasts and rates the coming hours in them.
//! The dataflow's `WeatherLearner` learns from that weather with a quantile regression forest, and
//! `LongRange` does so beyond a model's reach. A [`WeatherBlender`] is a lighter, linear blend.
//! A [`ConditionalForecaster`] makes a linear point forecast from them and from recent ratings,
//! and reads each quantile off a straight line in that forecast; a [`Training`] fits it.

mod blender;
mod bounds;
mod features;
mod forecaster;
mod learner;
mod model;
mod outlook;
mod quantiles;
mod regression;
mod training;
mod weather;

pub use blender::{WeatherBlender, WeatherBlenderState};
pub use forecaster::{ConditionalForecaster, RecentRatings};
pub use learner::{LongRange, LongRangeState, WeatherLearner, WeatherLearnerState};
pub use model::{ConditionalError, ConditionalModel};
pub use outlook::Outlook;
pub use training::Training;
pub use weather::{WeatherForecasts, WeatherRatings, WeatherState};

/// The former name of [`WeatherBlender`].
#[deprecated(note = "use `WeatherBlender`")]
pub type Sharpener = WeatherBlender;

/// The former name of [`WeatherBlenderState`].
#[deprecated(note = "use `WeatherBlenderState`")]
pub type SharpenerState = WeatherBlenderState;

/// How many hours a forecast covers.
const HOURS: usize = 48;

/// A value for each quantile, lowest first.
type Quantiles = [f32; ampstream_grid::Quantile::COUNT];

#[cfg(test)]
mod tests;
