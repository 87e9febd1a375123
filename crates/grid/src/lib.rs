//! The vocabulary that every stage shares: the grid, its calendar, and the values that flow
//! from one stage to the next.
//!
//! Assets are named by their index in [`Grid`], and per-asset vectors follow that order.

mod assets;
mod calendar;
mod change;
mod checks;
#[doc(hidden)]
pub mod description;
mod injections;
mod intervals;
mod line_sensor;
mod measurements;
mod numbers;
mod observed;
mod offshore;
mod outages;
mod plausible;
mod position;
mod quote;
mod ratings;
mod readings;
mod record;
mod released_series;
mod renumbering;
mod revision;
mod series;
#[doc(hidden)]
pub mod settings;
#[doc(hidden)]
pub mod spelling;
mod spells;
mod suspect;
mod tick;
mod time;
mod track;

pub use assets::{
    ALUMINIUM_PER_K, Bus, ConductorData, Generator, GeneratorKind, Grid, Line, LineSpan, PINNED_H,
    PINNED_SHARE, Station,
};
pub use calendar::{Calendar, CalendarError};
pub use change::{ByAsset, CarryOver, GridChange};
pub use injections::{Basis, Injections};
pub use intervals::{Closing, FullClosing, Intervals, IntervalsState, Opening};
pub use line_sensor::LineSensor;
pub use measurements::Measurements;
pub use numbers::{quantile_of, rounded_down};
pub use observed::{CableSensors, Observed, Weather};
pub use offshore::{Burial, Cable, CableDesign, Farm, FarmWind, Layer, LayerRole, Material};
pub use outages::{OutagePlan, Outages};
pub use plausible::plausible;
pub use position::{EARTH_RADIUS_KM, Position};
pub use quote::quoted;
pub use ratings::{Quantile, Rating, RatingForecast, Ratings, Source};
pub use readings::STEADY_WIND;
pub use record::{Quantity, Record};
pub use released_series::{Series, SeriesSet};
pub use renumbering::Renumbering;
pub use revision::{Change, Revised, Revision};
pub use series::AnySeries;
pub use suspect::{SensorFault, Suspect};
pub use tick::{Event, Tick, ticks, ticks_of};
pub use time::{HOUR_S, Time, TimeRange};
pub use track::{Point, Track};

/// The former name of [`TimeRange`].
#[deprecated(note = "use `TimeRange`")]
pub type Span = TimeRange;
