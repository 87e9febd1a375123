//! The weather at one place, as a download gives it.

use ampstream_grid::{Position, Quantity, Time};

/// The readings of one station or grid cell, in the units of a case.
#[derive(Clone, Debug, PartialEq)]
pub struct Site {
    /// The identifier that it has, or is to have, in the `stations` table.
    pub station: String,
    /// Where it is. A station that the case already lists needs none.
    pub position: Option<Position>,
    /// Whether it is a point of a weather model.
    pub(crate) is_modelled: bool,
    pub(crate) readings: Vec<(Time, Quantity, f64)>,
}

/// The value, if weather can have it.
pub(crate) fn plausible(quantity: Quantity, value: f64) -> Result<f64, String> {
    let range = quantity.plausible();
    if range.contains(&value) {
        return Ok(value);
    }
    let (name, least, most) = (quantity.name(), range.start(), range.end());
    Err(format!("gives {value:?} for {name}, which is outside {least} to {most}"))
}

/// The instant, if a case can hold it.
pub(crate) fn plausible_time(time: Time) -> Option<Time> {
    Time::PLAUSIBLE.contains(time).then_some(time)
}
