//! A change of the case, the models or the policies between two runs.

use std::fmt::Display;
use std::sync::Arc;

use ampstream_dispatch::{Dispatcher, Policy};
use ampstream_forecast::Rewiring;
use ampstream_grid::{GridChange, Renumbering};
use ampstream_thermal::Rater;

use super::differences::Differences;
use super::{Configuration, Notice, StateError, listed};
use crate::setup::Setup;
use crate::{Engine, Method};

/// How a run differs from the one whose state it resumes.
#[non_exhaustive]
pub struct Edit {
    /// How the assets of the two relate.
    pub change: GridChange,
    pub(crate) before: Configuration,
    pub(crate) engine: Arc<Engine>,
    pub(crate) has_new_model: bool,
    pub(crate) has_new_wind_model: bool,
    /// The island of each bus of the earlier grid, if a policy needs them.
    pub(crate) islands_before: Option<Vec<usize>>,
    /// There is none unless the same network goes on forecasting.
    pub(crate) rewiring: Option<Rewiring>,
    rater_before: Rater,
    differences: Differences,
}

impl Edit {
    /// What has changed since `before`, if anything has.
    pub fn between(before: &Configuration, setup: &Setup) -> Result<Option<Self>, StateError> {
        let (now, engine) = (Configuration::of(setup), &setup.engine);
        check_calendar(before, &now)?;
        let differences = Differences::between(before, &now);
        if differences.notices.is_empty() {
            return Ok(None);
        }

        let Configuration { grid, settings, extras, .. } = before;
        let rater_before = Rater::with_risk(grid, &engine.calendar, &settings.rating, &extras.risk)
            .map_err(invalid)?;
        let islands_before = (engine.options.policies.contains(&Policy::CostOptimal))
            .then(|| Dispatcher::new(grid, &engine.calendar, &settings.dispatch).map_err(invalid))
            .transpose()?
            .map(|dispatcher| dispatcher.islands(&[]));
        let mut change = GridChange::between(grid, &now.grid);
        let GridChange { lines, cables, generators, .. } = &change;
        let is_new =
            |assets: &Renumbering| (0..assets.count()).all(|asset| assets.before(asset).is_none());
        if *grid != now.grid && [lines, cables, generators].into_iter().all(is_new) {
            return Err(StateError::Incompatible(
                "another grid, with no line, cable or generator of this one".into(),
            ));
        }
        change.unaltered_lines = (change.unaltered_lines)
            .filtered(|was, is| engine.rater.rates_alike(is, &rater_before, was));

        let has_new_model = !before.model.forecasts_like(&now.model);
        let wind_models = before.wind_model.as_ref().zip(now.wind_model.as_ref());
        let rewiring = match &engine.method {
            Method::Neural(forecaster) if !has_new_model => {
                Some(forecaster.rewiring(grid, &change))
            }
            _ => None,
        };

        let mut edit = Self {
            change,
            before: before.clone(),
            engine: engine.clone(),
            has_new_model,
            rewiring,
            has_new_wind_model: wind_models.is_some_and(|(was, is)| !was.forecasts_like(is)),
            islands_before,
            rater_before,
            differences,
        };
        edit.account_for_altered_lines()?;
        edit.account_for_unscheduled_policies();
        Ok(Some(edit))
    }

    /// What has changed, in words.
    pub fn notices(&self) -> &[Notice] {
        &self.differences.notices
    }

    pub(super) fn has_added(&self, name: &str) -> bool {
        self.differences.added.contains(name)
    }

    pub(super) fn has_removed(&self, name: &str) -> bool {
        self.differences.removed.contains(name)
    }

    /// Whether a line's past says nothing of it: it is new, or has another conductor or route.
    pub(crate) fn is_unfamiliar(&self, line: usize) -> bool {
        self.change.unaltered_lines.before(line).is_none()
    }

    /// The share of its static rating that a line's conductor and shelter bear out.
    pub(crate) fn share_of_static(&self, line: usize) -> f64 {
        (self.engine.rater.sheltered_mva(line) / self.engine.grid.lines[line].static_mva).min(1.0)
    }

    /// The share of its earlier ratings that a line has kept.
    pub(crate) fn share_kept(&self, line: usize) -> f64 {
        let Some(was) = self.change.lines.before(line).filter(|_| self.is_unfamiliar(line)) else {
            return 1.0;
        };
        (self.engine.rater.sheltered_mva(line) / self.rater_before.sheltered_mva(was)).min(1.0)
    }

    /// The policy whose schedule was in force, for a new one to run by until it has its own.
    pub(crate) fn forerunner(&self, policy: Policy) -> Option<Policy> {
        let Configuration { policies, operated, .. } = &self.before;
        let mut in_force = operated.iter().chain(policies).copied();
        (!policy.is_hindsight() && !policies.contains(&policy))
            .then(|| in_force.find(|each| policies.contains(each) && !each.is_hindsight()))?
    }

    fn account_for_unscheduled_policies(&mut self) {
        let unscheduled = self.engine.options.policies.iter().filter(|&&policy| {
            let is_new = !self.before.policies.contains(&policy);
            is_new && !policy.is_hindsight() && self.forerunner(policy).is_none()
        });
        let names = listed(unscheduled.map(Policy::to_string));
        if !names.is_empty() {
            let text = format!(
                "no schedule is in force, so these policies have no rows before the day of the \
                 next gate closure: {names}"
            );
            self.differences.notices.push(Notice { subject: "policies", text });
        }
    }

    /// The LGCLSTM learns such a line anew. A conditional model has the old one in its fits.
    fn account_for_altered_lines(&mut self) -> Result<(), StateError> {
        let lines = &self.engine.grid.lines;
        let is_altered =
            |&line: &usize| self.change.lines.before(line).is_some() && self.is_unfamiliar(line);
        let altered: Vec<_> = (0..lines.len()).filter(is_altered).collect();
        let names = listed(altered.iter().map(|&line| &lines[line].id));
        if altered.is_empty() {
            return Ok(());
        }
        if matches!(self.engine.method, Method::Conditional(_)) && !self.has_new_model {
            return Err(StateError::Incompatible(format!(
                "a grid on which {names} had another conductor or route, and so is the conditional \
                 model, which must first be fitted again"
            )));
        }
        let text = format!(
            "lines whose past ratings no longer apply, so that they are learnt anew: {names}"
        );
        self.differences.notices.push(Notice { subject: "lines", text });
        Ok(())
    }
}

/// Intervals, hours and days of another length or phase have no counterpart in the state.
fn check_calendar(before: &Configuration, now: &Configuration) -> Result<(), StateError> {
    let facts = |of: &Configuration| {
        let (zone, step) = (of.settings.time_zone.trim(), of.settings.step_minutes);
        [("time zone", zone.to_owned()), ("step", format!("{step} minutes"))]
    };
    let differences: Vec<_> = (facts(before).into_iter().zip(facts(now)))
        .filter(|(was, is)| was != is)
        .map(|((name, was), (_, is))| format!("another {name} ({was}, not {is})"))
        .collect();
    match differences.is_empty() {
        true => Ok(()),
        false => Err(StateError::Incompatible(differences.join(" and "))),
    }
}

fn invalid(cause: impl Display) -> StateError {
    StateError::Unreadable { name: "configuration".into(), cause: cause.to_string() }
}
