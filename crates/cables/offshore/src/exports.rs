//! What the cables give at one event, and what that means for dispatch.

use ampstream_cable::{FarmExport, Operation, Outlook};
use ampstream_grid::{Injections, Observed, Opening, Record, Series, Suspect, Time};
use serde::{Deserialize, Serialize};

/// The cables' operation in an interval that closes, or their outlook from an hour that opens.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Exports {
    /// By cable, at a closing.
    pub operations: Vec<Operation>,
    /// The readings of their sensors that were not believed.
    pub suspects: Vec<Suspect>,
    /// By cable, at an opening.
    pub outlooks: Vec<Outlook>,
    /// Whether a day is scheduled on those outlooks.
    pub is_gate_closure: bool,
    pub(crate) plans: Vec<FarmPlan>,
}

/// One hour ahead, for a farm that is a generator.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FarmPlan {
    pub time: Time,
    pub generator: usize,
    pub mean_mw: f64,
    pub limit_mw: f64,
}

impl Exports {
    /// Adds those of later cables.
    pub fn append(&mut self, later: Self) {
        self.operations.extend(later.operations);
        self.suspects.extend(later.suspects);
        self.outlooks.extend(later.outlooks);
        self.plans.extend(later.plans);
    }

    /// What was observed, with each farm's power as the output of the generator that it is.
    pub fn observed(&self, observed: &Observed) -> Observed {
        let mut observed = observed.clone();
        for (generator, farm) in self.generators() {
            let output_mw = &mut observed.renewables_mw[generator];
            *output_mw = farm.available_mw.or(*output_mw);
        }
        observed
    }

    /// An opening, with the mean of each farm's paths as a forecast of that output. It is dated
    /// before any forecast of the case's own, so that those come first.
    pub fn opening(&self, opening: &Opening) -> Opening {
        let mut opening = opening.clone();
        opening.forecasts.extend(self.plans.iter().map(|plan| Record {
            series: Series::Renewables,
            issued: Some(Time::PLAUSIBLE.start),
            time: plan.time,
            values: vec![(plan.generator as u32, plan.mean_mw)],
        }));
        opening
    }

    /// Holds each such generator's offer to what its cable lets through.
    pub fn cap(&self, injections: &mut Injections) {
        let present = self.generators().map(|(generator, farm)| (generator, farm.cap_mw));
        let planned = self.plans.iter().filter(|plan| plan.time == injections.time);
        for (generator, cap_mw) in present.chain(planned.map(|p| (p.generator, p.limit_mw))) {
            let available_mw = &mut injections.available_mw[generator];
            *available_mw = available_mw.min(cap_mw);
        }
    }

    fn generators(&self) -> impl Iterator<Item = (usize, &FarmExport)> {
        let farms = self.operations.iter().flat_map(|operation| &operation.farms);
        farms.filter_map(|farm| Some((farm.generator?, farm)))
    }
}
