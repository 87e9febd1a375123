//! Ratings for the ten days ahead, each hour from the best information that reaches it.
//!
//! [`PastAir`] turns weather forecasts and the stations' own past into an [`ExpectedAir`], which
//! gives ambient-adjusted ratings. An [`Issuer`] carries a forecast on with those, and then with
//! seasonal ratings, to make a [`RatingSeries`].

mod air;
mod issuer;
mod series;

pub use air::{ExpectedAir, PastAir};
pub use issuer::{Issuer, IssuerState};
pub use series::{RatingSeries, RatingSource, SeriesHour, tenth_below};

// A re-export, because `use Grounds::Forecast` cannot pass through a type alias.
/// The former name of [`RatingSource`].
#[deprecated(note = "use `RatingSource`")]
pub use series::RatingSource as Grounds;
