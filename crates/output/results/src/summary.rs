//! `summary.json`.

use std::collections::BTreeMap;

use ampstream_cable::Strategy;
use ampstream_dispatch::{Outcome, Policy};
use ampstream_grid::{Quantile, Source, TimeRange};
use ampstream_operators::setup::ModelFacts;
use ampstream_operators::setup::Setup;
use ampstream_scores::{CostScore, Subject};
use serde::{Deserialize, Serialize};

use super::totals::{PolicyTotals, Totals};
pub use crate::change::Change;
pub use crate::thermal_risk::{LeftOutSummary, ThermalRiskSummary};

/// What a run covered, and what came of it.
#[derive(Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    format: u32,
    ampstream_version: String,
    /// The case's name.
    pub case: String,
    /// Whether its data were generated.
    pub synthetic: bool,
    /// The zone of its local days.
    pub time_zone: String,
    /// The length of an interval.
    pub step_minutes: u32,
    /// The hours between gate closure and its day. The first release did not write it.
    #[serde(default)]
    pub gate_closure_h: u32,
    /// The intervals that were written.
    #[serde(flatten)]
    pub period: Period,
    /// What forecast the ratings.
    pub model: ModelSummary,
    /// The ratings of all lines together.
    pub ratings: RatingsSummary,
    /// Their risk at the conductor. The first release did not write it.
    #[serde(default)]
    pub thermal_risk: Option<ThermalRiskSummary>,
    /// How their forecasts fared.
    pub forecasts: ForecastsSummary,
    /// Each policy that was dispatched.
    pub policies: Vec<PolicySummary>,
    /// What forecast the offshore wind. There is none without cables.
    pub wind_model: Option<ModelSummary>,
    /// Each export cable.
    pub cables: Vec<CableSummary>,
    /// Each time that a live run resumed with another case, model or policy, oldest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub changes: Vec<Change>,
}

/// A time range, in RFC 3339.
#[derive(Serialize, Deserialize)]
#[non_exhaustive]
pub struct Period {
    /// Its start.
    pub from: String,
    /// The first moment after it.
    pub to: String,
}

/// A forecasting model.
#[derive(Serialize, Deserialize)]
#[non_exhaustive]
pub struct ModelSummary {
    name: String,
    trained_on: String,
    /// The time range that it was trained on.
    pub training_period: Period,
    /// Whether it was trained on the run's place in any of its period, which flatters the forecasts.
    pub in_sample: bool,
    runtime: String,
    calibrated: bool,
}

/// The ratings of all lines together.
#[derive(Serialize, Deserialize)]
#[non_exhaustive]
pub struct RatingsSummary {
    /// How many there were.
    pub line_intervals: u64,
    /// How many had each rating source.
    pub by_source: BTreeMap<String, u64>,
    /// Their mean, each divided by the line's static rating.
    pub mean_ratio_to_static: Option<f64>,
}

/// The forecasts behind the schedules, over the hours that they were made for.
#[derive(Serialize, Deserialize)]
#[non_exhaustive]
pub struct ForecastsSummary {
    /// The mean pinball loss, in percent of the static rating.
    pub quantile_score_percent: Option<f64>,
    /// By quantile, how often it lay above the actual rating.
    pub exceedance: BTreeMap<String, Option<f64>>,
}

/// What one policy cost.
#[derive(Serialize, Deserialize)]
#[non_exhaustive]
pub struct PolicySummary {
    /// Its name.
    pub policy: String,
    hours: f64,
    /// The mean cost of its schedules.
    pub day_ahead_cost_per_h: f64,
    /// The mean cost of departing from them.
    pub redispatch_cost_per_h: f64,
    /// The mean cost of load that was not served.
    pub shed_cost_per_h: f64,
    /// The sum of the three.
    pub total_cost_per_h: f64,
    /// The mean total of the costliest tenth of the intervals.
    pub cvar_cost_per_h: f64,
    /// Renewable energy that the schedules left unused.
    pub planned_curtailed_mwh: f64,
    /// Renewable energy that was left unused in real time.
    pub curtailed_mwh: f64,
    shed_mwh: f64,
    /// How often a planned limit lay above the actual rating.
    pub exceedance: Option<f64>,
    /// By the worse of how their schedule and their redispatch ended.
    pub intervals_by_outcome: BTreeMap<String, u64>,
    /// Those planned without a forecast of all load and renewables.
    pub intervals_planned_from_the_past: u64,
    /// Those planned before anything was known of the load.
    pub intervals_planned_for_no_load: u64,
    /// Those dispatched without an observation of all load and renewables.
    pub intervals_with_gaps_filled: u64,
    /// Those that were not N-1 secure.
    pub intervals_insecure: u64,
}

/// What one export cable did.
#[derive(Serialize, Deserialize)]
#[non_exhaustive]
pub struct CableSummary {
    /// Its identifier.
    pub cable: String,
    /// The power at its steady rating.
    pub static_mw: f64,
    /// The strategy that it is taken to follow.
    pub follows: Strategy,
    /// Intervals in which the power of some farm was unknown.
    pub intervals_with_unknown_power: u64,
    /// What it would have done under each strategy.
    pub strategies: BTreeMap<Strategy, ampstream_cable::Totals>,
}

impl Summary {
    /// The content of the file.
    pub fn to_json(&self) -> serde_json::Result<String> {
        Ok(serde_json::to_string_pretty(self)? + "\n")
    }

    /// The policy of this name, if it was dispatched.
    pub fn policy(&self, name: &str) -> Option<&PolicySummary> {
        self.policies.iter().find(|each| each.policy == name)
    }

    /// The policy that stands for dynamic ratings. It is chosen by name, and not by how it fared.
    pub fn featured(&self) -> Option<&PolicySummary> {
        let mut operable = self.policies.iter().filter(|each| !each.is_hindsight());
        (self.policy("cost-optimal").or(self.policy("q05")))
            .or_else(|| operable.find(|each| each.policy != "static"))
            .or(self.policy("static"))
    }

    /// What a reader must know before trusting the costs.
    pub fn flags(&self) -> impl Iterator<Item = String> {
        let most = |count: &dyn Fn(&PolicySummary) -> u64| {
            self.policies.iter().map(count).max().unwrap_or(0)
        };
        let ended = |outcome: Outcome| {
            most(&|policy| policy.intervals_by_outcome.get(outcome.name()).copied().unwrap_or(0))
        };
        let flags = [
            (
                most(&|policy| policy.intervals_planned_from_the_past),
                "were planned from the past, for want of a load or renewables forecast",
            ),
            (
                most(&|policy| policy.intervals_planned_for_no_load),
                "were planned for no load at all, which inflates the costs",
            ),
            (
                most(&|policy| policy.intervals_with_gaps_filled),
                "had gaps in load or renewables filled",
            ),
            (most(&|policy| policy.intervals_insecure), "were not N-1 secure"),
            (ended(Outcome::Tripped), "could only be dispatched by tripping output"),
            (ended(Outcome::Failed), "had a failed solve"),
        ];
        let operable = || self.policies.iter().filter(|each| !each.is_hindsight());
        let is_uneven = operable().zip(operable().skip(1)).any(|(a, b)| a.hours != b.hours);
        let uneven = "The policies ran for different hours, so their means do not compare.";
        (flags.into_iter().filter(|&(intervals, _)| intervals > 0))
            .map(|(intervals, what)| format!("Intervals that {what}: {intervals}."))
            .chain(is_uneven.then(|| uneven.to_owned()))
    }

    /// What a reader must know of the sensors.
    pub fn sensor_flags(&self) -> impl Iterator<Item = String> {
        self.thermal_risk.iter().flat_map(ThermalRiskSummary::flags)
    }

    /// Sums up a run.
    #[doc(hidden)]
    pub fn new(setup: &Setup, period: TimeRange, totals: &Totals) -> Self {
        let Setup { case, engine, .. } = setup;
        // In the case's order, and then those that it no longer has.
        let mut cables: Vec<_> = totals.cables.iter().collect();
        let number = |id: &String| case.grid.cables.iter().position(|cable| cable.id == *id);
        cables.sort_by_key(|(id, _)| number(id).unwrap_or(usize::MAX));
        let cables = cables.into_iter().map(|(id, totals)| CableSummary {
            cable: id.clone(),
            static_mw: totals.static_mw,
            follows: case.settings.cables.strategy,
            intervals_with_unknown_power: totals.gaps,
            strategies: totals.strategies.clone(),
        });
        Self {
            format: super::FORMAT,
            ampstream_version: env!("CARGO_PKG_VERSION").into(),
            case: case.name.clone(),
            synthetic: case.settings.synthetic,
            time_zone: case.settings.time_zone.clone(),
            step_minutes: case.settings.step_minutes,
            gate_closure_h: case.settings.gate_closure_h,
            period: period.into(),
            model: model(&setup.model, period, !engine.options.uncalibrated),
            wind_model: setup.wind_model.as_ref().map(|facts| model(facts, period, true)),
            cables: cables.collect(),
            changes: totals.changes.clone(),
            ratings: ratings(totals),
            thermal_risk: Some(ThermalRiskSummary::new(setup, &totals.assets)),
            forecasts: forecasts(totals),
            policies: totals
                .policies
                .iter()
                .map(|(&name, of_policy)| policy(name, of_policy, totals))
                .collect(),
        }
    }
}

impl PolicySummary {
    /// Whether it planned with knowledge that no operator has.
    pub fn is_hindsight(&self) -> bool {
        self.policy.parse().is_ok_and(Policy::is_hindsight)
    }
}

impl From<TimeRange> for Period {
    fn from(range: TimeRange) -> Self {
        Self { from: range.start.to_string(), to: range.end.to_string() }
    }
}

fn model(facts: &ModelFacts, period: TimeRange, calibrated: bool) -> ModelSummary {
    ModelSummary {
        name: facts.name.clone(),
        trained_on: facts.trained_on.clone(),
        training_period: facts.training_period.into(),
        in_sample: facts.has_seen(period),
        runtime: facts.runtime.clone(),
        calibrated,
    }
}

fn ratings(totals: &Totals) -> RatingsSummary {
    let line_intervals: u64 = totals.sources.values().sum();
    RatingsSummary {
        line_intervals,
        by_source: Source::ALL
            .map(|source| (source.name().into(), totals.sources.get(&source).copied().unwrap_or(0)))
            .into(),
        mean_ratio_to_static: (line_intervals > 0)
            .then(|| totals.rating_to_static / line_intervals as f64),
    }
}

fn forecasts(totals: &Totals) -> ForecastsSummary {
    let tally = |quantile| totals.tally(Subject::Forecast(quantile));
    let losses = Quantile::SCORED.map(|quantile| tally(quantile).pinball_loss(quantile));
    let loss: Option<f64> = losses.into_iter().sum();
    ForecastsSummary {
        quantile_score_percent: loss.map(|loss| 100.0 * loss / losses.len() as f64),
        exceedance: Quantile::all()
            .map(|quantile| (quantile.name().into(), tally(quantile).exceedance()))
            .collect(),
    }
}

fn policy(policy: Policy, of_policy: &PolicyTotals, totals: &Totals) -> PolicySummary {
    let &PolicyTotals { hours, costs, .. } = of_policy;
    PolicySummary {
        policy: policy.to_string(),
        hours,
        day_ahead_cost_per_h: costs.day_ahead / hours,
        redispatch_cost_per_h: costs.redispatch / hours,
        shed_cost_per_h: costs.shed / hours,
        total_cost_per_h: costs.total() / hours,
        cvar_cost_per_h: CostScore::of(of_policy.rates.iter().copied()).cvar.per_h(),
        planned_curtailed_mwh: of_policy.planned_curtailed_mwh,
        curtailed_mwh: of_policy.curtailed_mwh,
        shed_mwh: of_policy.shed_mwh,
        exceedance: totals.tally(Subject::Policy(policy)).exceedance(),
        intervals_by_outcome: of_policy
            .outcomes
            .iter()
            .map(|(outcome, &count)| (outcome.name().into(), count))
            .collect(),
        intervals_planned_from_the_past: of_policy.planned_from_the_past,
        intervals_planned_for_no_load: of_policy.planned_for_no_load,
        intervals_with_gaps_filled: of_policy.gaps_filled,
        intervals_insecure: of_policy.insecure,
    }
}
