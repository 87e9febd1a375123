//! Each hour, the farms behind each cable get their paths of wind power.

use std::sync::Arc;

use ampstream_grid::{ByAsset, FarmWind, FullClosing, Opening};
use ampstream_offshore::{Drafts, WindState};
use ampstream_wind::FarmState;

use crate::Engine;
use crate::plumbing::{Cable, Context, Either, Farms, Route, RouteParts, Timed};
use crate::state::{Edit, Stage};

/// Keeps each farm's recent hours, and how the model has erred there.
pub(crate) struct WindSampling;

impl Stage for WindSampling {
    const NAME: &str = "wind";
    type Part = Farms;
    type State = WindState;

    fn start(engine: &Engine, farms: Farms) -> Self::State {
        engine.connections[farms.0].wind_state()
    }

    fn carry_over(state: &mut Self::State, farms: Farms, edit: &Edit) {
        let carried = |(index, &farm)| {
            let mut entry = state.entry(index);
            if !has_same_wind(farm, edit) {
                entry = FarmState::default();
            } else if edit.has_new_wind_model {
                entry.forget_model();
            }
            entry
        };
        let farms = edit.engine.connections[farms.0].link().farms();
        let entries = farms.iter().enumerate().map(carried).collect();
        state.set_entries(entries);
    }
}

/// Whether a farm's power still follows from the same station's wind in the same way.
pub(crate) fn has_same_wind(farm: usize, Edit { before, engine, change, .. }: &Edit) -> bool {
    let Some(was) = change.farms.before(farm) else { return false };
    let renumbered = |wind: &FarmWind| {
        Some(FarmWind { station: change.stations.now(wind.station)?, ..wind.clone() })
    };
    before.grid.farms[was].wind.as_ref().map(renumbered)
        == engine.grid.farms[farm].wind.clone().map(Some)
}

pub(crate) trait SampleWind<'s> {
    fn sample_wind(
        &self,
        closings: &Timed<'s, Arc<FullClosing>>,
        cx: &Context,
    ) -> Timed<'s, (Cable, Drafts)>;
}

impl<'s> SampleWind<'s> for Timed<'s, Arc<Opening>> {
    fn sample_wind(
        &self,
        closings: &Timed<'s, Arc<FullClosing>>,
        cx: &Context,
    ) -> Timed<'s, (Cable, Drafts)> {
        self.or(closings).to_each::<Farms>(cx).stage(
            WindSampling,
            cx,
            |engine, Farms(cable), state, now, event| {
                let connection = &engine.connections[cable];
                match event {
                    Either::Left(opening) => {
                        // Before dispatch starts, only the estimates of generators read an outlook.
                        let is_estimated = opening.plan.is_some()
                            && engine.grid.farms.iter().any(|farm| farm.generator.is_some());
                        let wanted = is_estimated || engine.dispatches(now);
                        Ok(Some((Cable(cable), connection.draft(state, &opening, wanted)?)))
                    }
                    Either::Right(closing) => {
                        connection.observe(state, &closing.observed);
                        Ok(None)
                    }
                }
            },
        )
    }
}
