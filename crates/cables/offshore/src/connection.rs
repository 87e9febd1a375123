//! The two stages of one cable: its farms' wind, and its heat.

use std::sync::Arc;

use ampstream_cable::{HORIZON_H, Link, LinkState, Path, PowerBasis, Settings, farm_power};
use ampstream_grid::{ByAsset, Calendar, Farm, Grid, Observed, Opening, Time};
use ampstream_wind::{FarmState, HORIZON_HOURS, Paths, WindError, WindForecaster, WindModel};
use serde::{Deserialize, Serialize};

use crate::Drafts;
use crate::exports::{Exports, FarmPlan};

// Paths travel flattened, so their types do not show that the two agree.
const _: () = assert!(HORIZON_H == HORIZON_HOURS);

/// A cable, and the forecaster of each farm behind it.
pub struct Connection {
    link: Link,
    /// In the order of [`Link::farms`], each after its index in the grid.
    farms: Vec<(usize, Farm, WindForecaster)>,
}

/// What the forecasters of a [`Connection`] remember.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct WindState(Vec<FarmState>);

impl ByAsset for WindState {
    type Entry = FarmState;

    fn entry(&self, index: usize) -> FarmState {
        self.0[index].clone()
    }

    fn set_entries(&mut self, farms: Vec<FarmState>) {
        self.0 = farms;
    }
}

/// The wind paths of a connection's farms.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sampled {
    issued: Time,
    is_gate_closure: bool,
    /// By farm, path after path.
    shares: Vec<Vec<f32>>,
}

impl Sampled {
    pub(crate) fn new(opening: &Opening, farms: Vec<Paths>) -> Self {
        Self {
            issued: opening.time,
            is_gate_closure: opening.plan.is_some(),
            shares: farms.into_iter().map(|paths| paths.shares.into_flattened()).collect(),
        }
    }
}

impl Connection {
    /// That of each of a grid's cables.
    pub fn all(
        grid: &Grid,
        calendar: &Calendar,
        settings: &Settings,
        model: &Arc<WindModel>,
    ) -> Vec<Self> {
        let farm = |&index: &usize| {
            let forecaster = WindForecaster::new(grid, index, calendar, model.clone());
            (index, grid.farms[index].clone(), forecaster)
        };
        let links = (0..grid.cables.len()).map(|cable| Link::new(grid, cable, calendar, settings));
        links.map(|link| Self { farms: link.farms().iter().map(farm).collect(), link }).collect()
    }

    /// Its cable's stage.
    pub fn link(&self) -> &Link {
        &self.link
    }

    /// The power at its static rating.
    pub fn static_mw(&self) -> f64 {
        self.link.static_mw()
    }

    /// The state before any wind is known.
    pub fn wind_state(&self) -> WindState {
        WindState(vec![FarmState::default(); self.farms.len()])
    }

    /// Shows the forecasters a closed interval.
    pub fn observe(&self, WindState(states): &mut WindState, observed: &Observed) {
        for ((index, farm, forecaster), state) in self.farms.iter().zip(states) {
            let measured = farm_power(farm, *index, observed)
                .filter(|&(_, basis)| basis == PowerBasis::Measured);
            let share = measured.map(|(mw, _)| (mw / farm.installed_mw()).min(1.0));
            forecaster.observe(state, observed, share);
        }
    }

    /// Samples the wind at an opening. One whose paths are not `wanted` is only learnt from.
    pub fn sample(
        &self,
        WindState(states): &mut WindState,
        opening: &Opening,
        wanted: bool,
    ) -> Result<Option<Sampled>, WindError> {
        let mut farms = self.farms.iter().map(|(.., forecaster)| forecaster).zip(states);
        if !wanted {
            return farms.try_for_each(|(farm, state)| farm.pass(state, opening)).map(|()| None);
        }
        let paths = farms.map(|(farm, state)| farm.paths(state, opening));
        Ok(Some(Sampled::new(opening, paths.collect::<Result<_, _>>()?)))
    }

    /// The same, for the [fleet](crate::Fleet) to refine.
    #[doc(hidden)]
    pub fn draft(
        &self,
        WindState(states): &mut WindState,
        opening: &Opening,
        wanted: bool,
    ) -> Result<Drafts, WindError> {
        let mut farms = Vec::new();
        for ((index, _, forecaster), state) in self.farms.iter().zip(states) {
            farms.extend(forecaster.draft(state, opening, wanted)?.map(|draft| (*index, draft)));
        }
        Ok(Drafts { are_wanted: wanted, farms })
    }

    /// Runs the cable through a closed interval.
    pub fn operate(&self, state: &mut LinkState, observed: &Observed) -> Exports {
        let (operation, suspects) = self.link.step_and_screen(state, observed);
        Exports { operations: vec![operation], suspects, ..Exports::default() }
    }

    /// Runs it along each sampled path. The outlook has its hours at a gate closure, or if `hourly`.
    pub fn forecast(&self, state: &LinkState, sampled: &Sampled, hourly: bool) -> Exports {
        let paths: Vec<&[Path]> = sampled.shares.iter().map(|flat| flat.as_chunks().0).collect();
        let outlook = match hourly || sampled.is_gate_closure {
            true => self.link.forecast(state, sampled.issued, &paths),
            false => self.link.glance(state, sampled.issued, &paths),
        };

        let mut plans = Vec::new();
        for lead in 0..HORIZON_H {
            let time = sampled.issued.plus_hours(lead as i64);
            let export_mw = outlook.hours.get(lead).map_or(f64::INFINITY, |h| h.export_limit_mw);
            let limits = self.link.farm_limits_mw(export_mw);
            for (((_, farm, _), paths), (_, limit_mw)) in self.farms.iter().zip(&paths).zip(limits)
            {
                let Some(generator) = farm.generator else { continue };
                let shares = paths.iter().map(|path| f64::from(path[lead]));
                let mean_mw = farm.installed_mw() * shares.sum::<f64>() / paths.len() as f64;
                plans.push(FarmPlan { time, generator, mean_mw, limit_mw });
            }
        }
        let is_gate_closure = sampled.is_gate_closure;
        Exports { outlooks: vec![outlook], is_gate_closure, plans, ..Exports::default() }
    }
}
