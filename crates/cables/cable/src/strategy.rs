//! The ways to curtail a cable's wind farms.

use serde::{Deserialize, Serialize};

use crate::track::Track;
use crate::{Link, Model};

/// A rule that caps the export of each interval.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Strategy {
    /// The steady rating at the cable's design ambient.
    Static,
    /// No cap until the conductor has reached its limit, and then what the farms would give
    /// without overplanting. This is the paper's Algorithm 2, which overshoots.
    Dtr1,
    /// The same, when either the conductor or the drop has reached its limit.
    Dtr2,
    /// The highest current that keeps within both limits throughout the next hour. A shorter
    /// view would not do: the drop goes on rising for some minutes after a large current is cut.
    #[default]
    Predictive,
}

impl Strategy {
    /// Every strategy, in the order of results.
    pub const ALL: [Self; 4] = [Self::Static, Self::Dtr1, Self::Dtr2, Self::Predictive];

    /// Its name in settings and results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Static => "static",
            Self::Dtr1 => "dtr1",
            Self::Dtr2 => "dtr2",
            Self::Predictive => "predictive",
        }
    }
}

/// What a cap depends on, besides the cable's heat.
#[derive(Clone, Copy)]
pub(crate) struct Situation {
    pub ambient_c: f64,
    /// What the farms would give without overplanting.
    pub base_mw: f64,
    /// The export above which a cap is of no interest.
    pub most_mw: f64,
}

impl Link {
    /// The cap for one step of `model`, if the strategy or the converters set one.
    pub(crate) fn cap_mw(
        &self,
        strategy: Strategy,
        model: &Model,
        track: &Track,
        Situation { ambient_c, base_mw, most_mw }: Situation,
    ) -> Option<f64> {
        let cable = model.cable();
        let (is_hot, is_steep) = track.last.map_or((false, false), |end| {
            (end.conductor_c >= cable.max_conductor_c, end.drop_k >= cable.max_drop_k)
        });
        let thermal_mw = match strategy {
            Strategy::Static => Some(self.static_mw()),
            Strategy::Dtr1 => is_hot.then_some(base_mw),
            Strategy::Dtr2 => (is_hot || is_steep).then_some(base_mw),
            Strategy::Predictive => Some(self.safe_mw(model, track, ambient_c, 1, most_mw)),
        };
        thermal_mw.into_iter().chain(cable.max_mw).reduce(f64::min)
    }

    /// The highest constant export up to `most_mw` that is safe for so many hours.
    pub(crate) fn safe_mw(
        &self,
        model: &Model,
        track: &Track,
        ambient_c: f64,
        hours: u32,
        most_mw: f64,
    ) -> f64 {
        let (ambient_c, most_amps) = (ambient_c + track.bias_k, most_mw / model.mw_per_amp());
        model.safe_amps(&track.heat, ambient_c, hours, self.settings.margin_k, most_amps)
            * model.mw_per_amp()
    }
}
