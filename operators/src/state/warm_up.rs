//! A new rating model is shown the last week, so that its first forecast is no guess.

use ampstream_forecast::{Forecaster, ModelError, ScalerState};
use ampstream_grid::{HOUR_S, Ratings};

use super::filing::{load, save};
use super::{Snapshot, StateError};
use crate::forecast_ratings::{ConditionalForecast, NeuralForecast, Scaling};
use crate::plumbing::{Part, Shard, Whole};
use crate::score::Scoring;
use crate::{Engine, Method};

const WEEK_S: i64 = 7 * 24 * HOUR_S;

/// Runs the model through the ratings that the scores have kept.
pub(super) fn warm_up(snapshot: &mut Snapshot, engine: &Engine) -> Result<(), StateError> {
    let ledger = load::<Scoring>(snapshot, engine, Whole)?;
    let Some(last) = ledger.ratings().last() else { return Ok(()) };
    let first = engine.calendar.hour(last.time).end.plus_s(-WEEK_S);
    let week = ledger.ratings().filter(|ratings| ratings.time >= first);

    match &engine.method {
        Method::Neural(forecaster) => network(snapshot, engine, forecaster, week),
        Method::Conditional(forecaster) => {
            let mut recent = Default::default();
            week.for_each(|ratings| forecaster.observe(&mut recent, &ratings));
            save::<ConditionalForecast>(snapshot, engine, Whole, &recent);
            Ok(())
        }
    }
}

fn network(
    snapshot: &mut Snapshot,
    engine: &Engine,
    forecaster: &Forecaster,
    week: impl Iterator<Item = Ratings>,
) -> Result<(), StateError> {
    let mut scaler: ScalerState = load::<Scaling>(snapshot, engine, Whole)?;
    // One that ran with the earlier model has counted that week already.
    let is_new = scaler == forecaster.scaler_state();
    let signals: Vec<_> =
        week.filter_map(|ratings| forecaster.scale(&mut scaler, &ratings)).collect();
    if is_new {
        save::<Scaling>(snapshot, engine, Whole, &scaler);
    }

    let failed = |error: ModelError| {
        StateError::Incompatible(format!("another model, and the new one fails: {error}"))
    };
    for shard in Shard::all(engine) {
        let mut state = load::<NeuralForecast>(snapshot, engine, shard)?;
        signals
            .iter()
            .try_for_each(|signal| forecaster.advance(&mut state, signal))
            .map_err(failed)?;
        save::<NeuralForecast>(snapshot, engine, shard, &state);
    }
    Ok(())
}
