//! The emergency limit that goes with a line's normal one.

use ampstream_grid::{CarryOver, GridChange, Line};
use serde::{Deserialize, Serialize};

use crate::{Actual, Dispatcher};

/// The ratio of emergency to normal rating, for each line whose emergency rating is dynamic.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Headroom(Vec<Option<f64>>);

impl CarryOver for Headroom {
    fn carry_over(&mut self, change: &GridChange) {
        change.unaltered_lines.carry(&mut self.0);
    }
}

impl Dispatcher {
    /// It is empty without N-1 security.
    pub(crate) fn headroom(&self, actual: &Actual) -> Headroom {
        if !self.settings.n_minus_1 {
            return Headroom::default();
        }
        let ratings = actual.emergency_mva.iter().zip(&actual.ratings.lines);
        let ratios = ratings.map(|(emergency_mva, normal)| emergency_mva.map(|e| e / normal.mva));
        Headroom(ratios.map(|ratio| ratio.filter(|ratio| ratio.is_finite())).collect())
    }

    /// With N-1 security, what each line may carry after the loss of another.
    pub(crate) fn emergency_limits(
        &self,
        limit_mva: &[f64],
        Headroom(ratios): &Headroom,
    ) -> Option<Vec<f64>> {
        let limits = (self.lines.iter().zip(limit_mva).enumerate())
            .map(|(l, (line, &mva))| emergency_mva(line, mva, ratios.get(l).copied().flatten()));
        self.settings.n_minus_1.then(|| limits.collect())
    }
}

fn emergency_mva(line: &Line, normal_mva: f64, ratio: Option<f64>) -> f64 {
    // A fixed rating assumes the static weather, so it falls with the normal rating in worse.
    let fixed_mva = || Some(line.emergency_mva? * (normal_mva / line.static_mva).min(1.0));
    let mva = ratio.map(|ratio| ratio * normal_mva).or_else(fixed_mva);
    mva.map_or(normal_mva, |mva| line.capped(mva).max(normal_mva))
}
