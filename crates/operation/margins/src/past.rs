//! What one bus's load, or one plant's output, has done lately.

use serde::{Deserialize, Serialize};

pub(crate) const FEATURES: usize = 5;

/// The predictors of the error of a forecast, in MW. A feature that is not known is zero.
pub(crate) type Features = [f64; FEATURES];

/// The share of each new day in the usual level of an hour.
const USUAL_GAIN: f64 = 0.2;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Past {
    /// The sum and number of the readings of the current hour.
    readings: (f64, u32),
    /// By hour of the local day: its mean when it last came round.
    last_mw: [Option<f64>; 24],
    /// By hour of the local day: its mean over the last several days.
    usual_mw: [Option<f64>; 24],
    /// How far the latest hour lay above its forecast.
    error_mw: f64,
    /// How far it lay above the same hour of the day before.
    change_mw: f64,
}

impl Past {
    pub(crate) fn read(&mut self, mw: f64) {
        self.readings = (self.readings.0 + mw, self.readings.1 + 1);
    }

    /// Ends an hour, and gives the error of its forecast if it had both that and a reading.
    pub(crate) fn end_hour(&mut self, of_day: usize, expected_mw: Option<f64>) -> Option<f64> {
        let (sum_mw, count) = std::mem::take(&mut self.readings);
        let mean_mw = (count > 0).then(|| sum_mw / f64::from(count));
        let above = |other_mw: Option<f64>| Some(mean_mw? - other_mw?);
        let error_mw = above(expected_mw);
        self.error_mw = error_mw.unwrap_or(0.0);
        self.change_mw = above(self.last_mw[of_day]).unwrap_or(0.0);
        self.last_mw[of_day] = mean_mw;
        if let Some(mw) = mean_mw {
            let usual_mw = self.usual_mw[of_day].get_or_insert(mw);
            *usual_mw += USUAL_GAIN * (mw - *usual_mw);
        }
        error_mw
    }

    /// The features of one `hour` of a plan that starts with `first`. Each of the two is
    /// an hour of the day, with what is expected of it.
    pub(crate) fn features(&self, hour: (usize, f64), first: (usize, f64)) -> Features {
        let surplus = |levels_mw: &[Option<f64>; 24], (of_day, expected_mw): (usize, f64)| {
            levels_mw[of_day].map_or(0.0, |mw| mw - expected_mw)
        };
        [
            self.error_mw,
            self.change_mw,
            surplus(&self.last_mw, hour),
            surplus(&self.usual_mw, hour),
            surplus(&self.last_mw, first),
        ]
    }
}
