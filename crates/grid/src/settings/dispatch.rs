//! The prices that are not a generator's own, and the options of dispatch.

use serde::{Deserialize, Serialize};

/// The furthest that real time may look ahead.
const MOST_INTERVALS_AHEAD: usize = 48;

/// The `[dispatch]` table of `case.toml`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// The price of shedding load, and of tripping power that cannot be carried. Default 9000.
    pub shed_cost_per_mwh: f64,
    /// Output above the schedule costs `c + up_premium·|c|`, for a linear cost `c`. Default 2.
    pub up_premium: f64,
    /// Output below the schedule refunds `c − down_discount·|c|`. Default 0.5.
    pub down_discount: f64,
    /// Whether flows must stay within emergency ratings after the loss of any one line. Default no.
    pub n_minus_1: bool,
    /// The price of each MW by which the worst such loss would overload a line. Default 1000.
    pub overload_cost_per_mwh: f64,
    /// How many coming intervals real time solves along with the present one. Default 0.
    pub look_ahead_intervals: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            shed_cost_per_mwh: 9000.0,
            up_premium: 2.0,
            down_discount: 0.5,
            n_minus_1: false,
            overload_cost_per_mwh: 1000.0,
            look_ahead_intervals: 0,
        }
    }
}

/// A setting that lies outside its range.
#[derive(Debug, PartialEq, thiserror::Error)]
#[error("`dispatch.{name}` is {value}, but must be a finite number {range}")]
pub struct SettingsError {
    name: &'static str,
    value: f64,
    range: &'static str,
}

impl Settings {
    /// Checks that the prices make a convex problem in which shedding is a loss.
    pub fn validate(&self) -> Result<(), SettingsError> {
        let check = |name, value: f64, in_range: bool, range| {
            (value.is_finite() && in_range).then_some(()).ok_or(SettingsError {
                name,
                value,
                range,
            })
        };
        let Self { shed_cost_per_mwh: shed, up_premium: up, down_discount: down, .. } = *self;
        let (overload, ahead) = (self.overload_cost_per_mwh, self.look_ahead_intervals);
        check("shed_cost_per_mwh", shed, shed > 0.0, "above 0")?;
        check("up_premium", up, up >= 0.0, "of at least 0")?;
        check("down_discount", down, down >= 0.0, "of at least 0")?;
        check("overload_cost_per_mwh", overload, overload > 0.0, "above 0")?;
        check("look_ahead_intervals", ahead as f64, ahead <= MOST_INTERVALS_AHEAD, "from 0 to 48")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_price_out_of_range_is_named() {
        let good = Settings::default;
        assert_eq!(good().validate(), Ok(()));
        for (settings, words) in [
            (Settings { shed_cost_per_mwh: 0.0, ..good() }, "shed_cost_per_mwh` is 0"),
            (Settings { up_premium: f64::INFINITY, ..good() }, "up_premium` is inf"),
            (Settings { down_discount: -1.0, ..good() }, "down_discount` is -1"),
            (Settings { overload_cost_per_mwh: 0.0, ..good() }, "overload_cost_per_mwh` is 0"),
            (Settings { look_ahead_intervals: 49, ..good() }, "look_ahead_intervals` is 49"),
        ] {
            assert!(settings.validate().unwrap_err().to_string().contains(words));
        }
    }
}
