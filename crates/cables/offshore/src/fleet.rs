//! The stage between the cables' wind and their heat, in which all farms learn together.

use ampstream_cable::farm_power;
use ampstream_grid::{Calendar, Farm, Grid, Observed, Opening};
use ampstream_wind::{Draft, WindLearner, WindLearnerState};
use serde::{Deserialize, Serialize};

use crate::Sampled;

/// All farms of a grid, and the learner that they share.
pub struct Fleet {
    farms: Vec<Farm>,
    learner: WindLearner,
}

/// What the network forecast for the farms of one connection.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Drafts {
    pub(crate) are_wanted: bool,
    /// Each after its farm's index in the grid.
    pub(crate) farms: Vec<(usize, Draft)>,
}

impl Fleet {
    /// That of a grid.
    pub fn new(grid: &Grid, calendar: &Calendar) -> Self {
        Self { farms: grid.farms.clone(), learner: WindLearner::new(grid, calendar) }
    }

    /// Shows the learner a closed interval.
    pub fn observe(&self, state: &mut WindLearnerState, observed: &Observed) {
        let shares = self.farms.iter().enumerate().map(|(index, farm)| {
            farm_power(farm, index, observed).map(|(mw, _)| mw / farm.installed_mw())
        });
        self.learner.observe(state, observed.time, shares);
    }

    /// Takes in an opening with the drafts of every connection, and gives the paths of each that
    /// wants them.
    pub fn refine(
        &self,
        state: &mut WindLearnerState,
        opening: &Opening,
        connections: Vec<Drafts>,
    ) -> Vec<Option<Sampled>> {
        self.learner.open(state, opening);
        let refine = |Drafts { are_wanted, farms }| {
            let paths = farms.into_iter().filter_map(|(farm, draft)| {
                self.learner.refine(state, farm, opening.time, draft, are_wanted)
            });
            let paths: Vec<_> = paths.collect();
            are_wanted.then(|| Sampled::new(opening, paths))
        };
        connections.into_iter().map(refine).collect()
    }
}
