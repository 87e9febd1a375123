//! Between a farm's power and the level of the wind, which is what the network forecasts.
//!
//! The trainer's `curve.py` has the same scale and the same generic curve.

use serde::{Deserialize, Serialize};

use ampstream_grid::FarmWind;

/// At or beyond these shares of a curve's peak, power no longer tells the wind speed.
pub(crate) const CALM: f64 = 0.002;
pub(crate) const FULL: f64 = 0.99;

/// The level of a wind speed. Offshore, levels are close to a standard normal variable.
fn to_level(speed_ms: f64) -> f64 {
    ((speed_ms.max(0.0) / 10.0).powf(2.0 / 3.0) - 1.0) / 0.3
}

fn to_speed_ms(level: f64) -> f64 {
    let base = (1.0 + 0.3 * level).max(0.0);
    10.0 * base * base.sqrt()
}

/// What is known of the wind's level in one hour.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Reading {
    Exactly(f64),
    AtLeast(f64),
    AtMost(f64),
}

impl Reading {
    /// The level, and the side on which it is open: 1 above, -1 below or 0 for neither.
    pub fn parts(self) -> (f64, f64) {
        match self {
            Self::Exactly(level) => (level, 0.0),
            Self::AtLeast(level) => (level, 1.0),
            Self::AtMost(level) => (level, -1.0),
        }
    }
}

/// A farm's power curve.
#[derive(Clone, Debug)]
pub(crate) struct Curve {
    /// Wind speeds at the hub in m/s, each with its share of full power.
    points: Vec<(f64, f64)>,
    /// The wind at the hub over the wind at the station.
    lift: f64,
    peak: f64,
}

impl Curve {
    /// The farm's own, or else one that is cubic from 3 to 11.5 m/s and never cuts out.
    pub fn of(wind: Option<&FarmWind>) -> Self {
        let Some(wind) = wind else {
            let cubic = |ms: f64| (ms, (ms.powi(3) - 27.0) / (11.5_f64.powi(3) - 27.0));
            let rising = (6..=23).map(|halves| cubic(f64::from(halves) / 2.0));
            return Self {
                points: rising.chain([(f64::MAX, 1.0)]).collect(),
                lift: 1.0,
                peak: 1.0,
            };
        };
        Self {
            points: wind.curve.clone(),
            lift: wind.lift(),
            peak: wind.curve.iter().map(|&(_, share)| share).fold(0.0, f64::max),
        }
    }

    /// The level at the hub, in this wind at the station.
    pub fn level(&self, station_ms: f64) -> f64 {
        to_level(self.lift * station_ms)
    }

    /// The share of full power at a level. Beyond the curve the turbines stand still.
    pub fn share(&self, level: f64) -> f64 {
        let hub_ms = to_speed_ms(level);
        let next = self.points.partition_point(|&(ms, _)| ms < hub_ms).max(1);
        match self.points.get(next - 1..=next) {
            Some(&[(low_ms, low), (high_ms, high)]) if low_ms <= hub_ms => {
                (low + (high - low) * (hub_ms - low_ms) / (high_ms - low_ms)).clamp(0.0, 1.0)
            }
            _ => 0.0,
        }
    }

    /// What an hour's measurements say of the wind. Power takes precedence, but where the curve
    /// is flat a station that agrees with it says more.
    pub fn read(&self, share: Option<f64>, station_ms: Option<f64>) -> Option<Reading> {
        let at_station = station_ms.map(|ms| self.level(ms));
        let Some(share) = share else { return at_station.map(Reading::Exactly) };
        let (calm, full) = (CALM * self.peak, FULL * self.peak);
        let implied = self.lowest_level_for(share.clamp(calm, full));
        Some(match at_station.map(|level| (level, self.share(level))) {
            Some((level, its)) if share.min(its) >= full || share.max(its) <= calm => {
                Reading::Exactly(level)
            }
            _ if share >= full => Reading::AtLeast(implied),
            _ if share <= calm => Reading::AtMost(implied),
            _ => Reading::Exactly(implied),
        })
    }

    fn lowest_level_for(&self, share: f64) -> f64 {
        let reached = self.points.iter().position(|&(_, its)| its >= share);
        to_level(match self.points[..reached.map_or(0, |at| at + 1)] {
            [.., (low_ms, low), (high_ms, high)] => {
                low_ms + (high_ms - low_ms) * (share - low) / (high - low)
            }
            [(first_ms, _)] => first_ms,
            [] => 0.0,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wind() -> FarmWind {
        let curve = vec![(3.0, 0.01), (8.0, 0.4), (12.0, 0.9), (25.0, 0.9)];
        FarmWind { station: 0, measured_height_m: 10.0, hub_height_m: 160.0, shear: 0.25, curve }
    }

    #[test]
    fn power_at_a_level_is_the_farms_own() {
        let curve = Curve::of(Some(&wind()));
        for station_ms in (0..150).map(|tenths| 0.03 + f64::from(tenths) / 10.0) {
            assert!((curve.share(curve.level(station_ms)) - wind().share(station_ms)).abs() < 1e-9);
        }
    }

    #[test]
    fn power_gives_the_wind_where_the_curve_rises_and_a_bound_where_it_is_flat() {
        let curve = Curve::of(Some(&wind()));
        let read = |share, station_ms| {
            let (level, side) = curve.read(share, station_ms).unwrap().parts();
            ((to_speed_ms(level) * 10.0).round() / 10.0, side)
        };
        assert_eq!(read(Some(0.65), Some(2.0)), (10.0, 0.0));
        assert_eq!(read(Some(0.9), None), (11.9, 1.0));
        assert_eq!(read(Some(0.9), Some(2.0)), (11.9, 1.0));
        assert_eq!(read(Some(0.9), Some(9.0)), (18.0, 0.0));
        assert_eq!(read(Some(0.0), None), (3.0, -1.0));
        assert_eq!(read(Some(0.0), Some(14.0)), (28.0, 0.0));
        assert_eq!(curve.read(None, None), None);
    }
}
