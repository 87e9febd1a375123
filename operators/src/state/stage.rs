//! What a stage must say of its state, and the list of all stages.

use super::Edit;
use super::filing::Filing;
use super::restore::Handle;
use crate::Engine;

/// A step of the dataflow that keeps state.
pub(crate) trait Stage: 'static {
    /// What its state is saved under. It never changes.
    const NAME: &'static str;
    /// What the metrics call it.
    const LABEL: &'static str = Self::NAME;
    /// A new field with a default needs no new version. Any other change of shape or meaning
    /// does, with a migration from the last.
    const VERSION: u32 = 1;

    /// How its work divides.
    type Part: Filing<Self::State>;
    /// What it keeps for each part.
    type State: 'static;

    /// Whether this engine runs it.
    fn is_used(_: &Engine) -> bool {
        true
    }

    /// The state before anything is known.
    fn start(engine: &Engine, part: Self::Part) -> Self::State;

    /// Brings a restored state in line with an edited case. What is filed by identifier has found
    /// its asset already, and a new asset has its entry from [`start`](Self::start). Any other
    /// list still follows the earlier grid.
    fn carry_over(state: &mut Self::State, part: Self::Part, edit: &Edit);
}

/// A stage that is saved and restored. No other can be wired.
#[diagnostic::on_unimplemented(note = "add it to the list in operators/src/state/stage.rs")]
pub(crate) trait Listed: Stage {}

macro_rules! stages {
    ($($module:ident::$stage:ident,)*) => {
        $(impl Listed for crate::$module::$stage {})*
        pub(super) const STAGES: &[Handle] = &[$(Handle::of::<crate::$module::$stage>()),*];
    };
}

stages! {
    close_intervals::Gathering,
    assess_readings::Assessing,
    rate_lines::Rating,
    confine_revisions::Alterations,
    rate_weather::WeatherRating,
    forecast_ratings::Scaling,
    forecast_ratings::NeuralForecast,
    forecast_ratings::ConditionalForecast,
    blend::LinearBlending,
    blend::Blending,
    calibrate::Calibration,
    extend_series::LongRangeForecast,
    extend_series::SeriesExtension,
    sample_wind::WindSampling,
    learn_wind::WindLearning,
    track_cables::CableHeating,
    estimate_injections::Estimation,
    set_limits::LookAhead,
    hedge_load::Hedging,
    schedule_days::DayAhead,
    redispatch::RealTime,
    score::Scoring,
    rate_emergencies::EmergencyRating,
}
