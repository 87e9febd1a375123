//! Conditions that an operator must hear of, once when they begin and once when they end.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use ampstream_cable::{Operation, PowerBasis, Strategy};
use ampstream_dispatch::{Dispatch, Outcome, Policy};
use ampstream_grid::{
    AnySeries, Basis, CarryOver, Grid, GridChange, Measurements, Observed, Quantile, Ratings,
    SeriesSet, Source, Suspect, Time, Weather,
};
use ampstream_scores::{Scores, Subject};
use ampstream_thermal::{Assessment, Exceedance, RatingKind, Risk};
use serde::{Deserialize, Serialize};

use crate::output::Alert;
use crate::{AlertKind, Input, PartitionId};

/// Weather moves all lines together, so a week's exceedance varies this much even when the
/// forecasts are calibrated.
const USUAL_EXCEEDANCE: [(Quantile, RangeInclusive<f64>); 3] =
    [(Quantile::Q01, 0.0..=0.05), (Quantile::Q05, 0.0..=0.13), (Quantile::Q10, 0.02..=0.23)];

/// A month's measured thermal risk may be this many times the stated one.
const RISK_TOLERANCE: f64 = 2.0;

/// An alert that waits for a closing gathers no more text than about this. The log has the rest.
const LONGEST_TEXT_BYTES: usize = 16 * 1024;

/// The conditions that hold in one interval, each with its subject and its text.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Conditions(BTreeMap<(AlertKind, String), String>);

impl Conditions {
    /// Notes the fallbacks among an interval's ratings.
    pub fn ratings(&mut self, ratings: &Ratings) {
        for source in Source::ALL.into_iter().filter(|source| source.is_fallback()) {
            let lines = ratings.lines.iter().filter(|rating| rating.source == source).count();
            let text = || {
                format!(
                    "{lines} of {} lines have fallen back to {} ratings",
                    ratings.lines.len(),
                    source.name()
                )
            };
            self.note(lines > 0, AlertKind::Fallback, source.name(), text);
        }
    }

    /// Notes suspect readings, hot conductors, and a measured risk far above the stated one.
    pub fn assessment(&mut self, grid: &Grid, assessment: &Assessment, risk: Risk) {
        self.suspects(grid, &assessment.suspects);
        for hot in &assessment.hot {
            let (line, conductor_c) = (&grid.lines[hot.line].id, hot.conductor_c);
            let bounds = [
                (AlertKind::ConductorOverLimit, hot.limit_c, "its limit is"),
                (AlertKind::ConductorHotterThanRated, hot.implied_c, "its rating implies"),
            ];
            for (kind, bound_c, what) in bounds {
                let Some(bound_c) = bound_c else { continue };
                self.note(true, kind, line, || {
                    format!(
                        "line {line} is measured at {conductor_c:.1} °C, and {what} {bound_c:.1} °C"
                    )
                });
            }
        }
        let measured = Exceedance::of(RatingKind::Issued, &assessment.rolling);
        let Some((stated, Exceedance { overall, worst: (station, worst), is_settled: true, .. })) =
            risk.share().zip(measured)
        else {
            return;
        };
        self.note(overall > RISK_TOLERANCE * stated, AlertKind::ThermalRisk, "issued", || {
            let [overall, worst, stated] = [overall, worst, stated].map(|share| 100.0 * share);
            format!(
                "at left-out stations, ratings have been too high {overall:.1} % of the time, \
                 against a stated {stated:.1} %, and {worst:.1} % at {}",
                grid.stations[station].id
            )
        });
    }

    /// Notes what is amiss in a policy's dispatch.
    pub fn dispatch(&mut self, policy: Policy, dispatch: &Dispatch) {
        let shed_mw: f64 = dispatch.shed_mw.iter().sum();
        self.note(shed_mw > 0.0, AlertKind::LoadShed, policy, || {
            format!("{policy} sheds {shed_mw:.1} MW")
        });
        let outcome = dispatch.outcome.max(dispatch.planned_outcome);
        self.note(outcome != Outcome::Optimal, AlertKind::SolveNotOptimal, policy, || {
            format!("the schedule or redispatch of {policy} ended as `{}`", outcome.name())
        });
        let insecure = dispatch.overloads.len();
        self.note(insecure > 0, AlertKind::Insecure, policy, || {
            format!("{policy} leaves lines that the loss of another would overload: {insecure}")
        });
        let bases = [
            (AnySeries::Load.name(), dispatch.load_basis, dispatch.planned_load_basis),
            (
                AnySeries::Renewables.name(),
                dispatch.renewables_basis,
                dispatch.planned_renewables_basis,
            ),
        ];
        for (series, actual, planned) in bases {
            self.note(actual > Basis::Observed, AlertKind::EstimatedInjections, series, || {
                format!("gaps in {series} are filled by estimates")
            });
            self.note(planned > Basis::Forecast, AlertKind::MissingForecast, series, || {
                format!("the day was planned without a whole {series} forecast")
            });
        }
    }

    /// Notes what is amiss at a cable that follows a strategy.
    pub fn cable(&mut self, grid: &Grid, operation: &Operation, strategy: Strategy) {
        let (cable, outcome) = (&grid.cables[operation.cable].id, operation.under(strategy));
        self.note(outcome.over_h > 0.0, AlertKind::CableOverLimit, cable, || {
            let (conductor_c, drop_k) = (outcome.peak_conductor_c, outcome.peak_drop_k);
            format!("cable {cable} reached {conductor_c:.1} °C and a drop of {drop_k:.1} K")
        });
        self.note(operation.basis == PowerBasis::Gap, AlertKind::UnknownFarmPower, cable, || {
            format!("the power behind cable {cable} is unknown, and taken to be full")
        });
    }

    /// Notes the low quantiles whose rolling exceedance has drifted, if it rests on `enough`
    /// line-intervals.
    pub fn exceedance(&mut self, scores: &Scores, enough: i64) {
        for (quantile, usual) in USUAL_EXCEEDANCE {
            let tally = scores.risk.get(&Subject::Forecast(quantile));
            let Some(share) =
                tally.filter(|tally| tally.count >= enough).and_then(|tally| tally.exceedance())
            else {
                continue;
            };
            self.note(!usual.contains(&share), AlertKind::ExceedanceDrift, quantile, || {
                format!("{quantile} has lain above the rating {:.1} % of the time", 100.0 * share)
            });
        }
    }

    /// Notes a silent partition.
    pub fn silent_partition(&mut self, id: PartitionId<impl SeriesSet>) {
        self.note(true, AlertKind::SilentPartition, id, || format!("partition {id} is silent"));
    }

    /// Readings that were not believed.
    pub fn suspects(&mut self, grid: &Grid, suspects: &[Suspect]) {
        for &Suspect { series, channel, fault, .. } in suspects {
            let (asset, quantity) = (series.asset(grid, channel), series.quantity(channel));
            self.note(true, AlertKind::SuspectReading, format!("{asset}/{quantity}"), || {
                format!("{quantity} of {asset} is not believed: {}", fault.name())
            });
        }
    }

    fn note(
        &mut self,
        holds: bool,
        kind: AlertKind,
        subject: impl ToString,
        text: impl FnOnce() -> String,
    ) {
        if holds {
            self.0.insert((kind, subject.to_string()), text());
        }
    }
}

/// The alerts that are active, and when each station and topic was last heard.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Alerts {
    active: Conditions,
    stations: BTreeMap<usize, Time>,
    topics: BTreeMap<AnySeries, Time>,
    /// By kind and subject: what has happened once, and the interval with which that was raised.
    changes: BTreeMap<(AlertKind, String), (String, Option<Time>)>,
}

impl CarryOver for Alerts {
    fn carry_over(&mut self, change: &GridChange) {
        change.stations.carry_keys(&mut self.stations);
        self.topics.retain(|&series, _| change.channels(series).count() > 0);
    }
}

impl Alerts {
    /// Takes a closed interval and its other conditions, and returns what has begun or ended.
    pub fn step(&mut self, grid: &Grid, observed: &Observed, conditions: Conditions) -> Vec<Alert> {
        self.step_in_full(grid, &observed.clone().into(), conditions)
    }

    /// The same, with all that was measured.
    pub fn step_in_full(
        &mut self,
        grid: &Grid,
        observed: &Measurements,
        mut conditions: Conditions,
    ) -> Vec<Alert> {
        self.note_silence(grid, observed, &mut conditions);
        self.note_changes(observed.time, &mut conditions);
        let before = std::mem::replace(&mut self.active, conditions);
        let changes = |from: &Conditions, to: &Conditions, active: bool| -> Vec<_> {
            let new = to.0.iter().filter(|(key, _)| !from.0.contains_key(key));
            new.map(|(key, text)| Alert::new(observed.time, key.clone(), active, text.clone()))
                .collect()
        };
        let mut alerts = changes(&self.active, &before, false);
        alerts.extend(changes(&before, &self.active, true));
        alerts
    }

    /// Raises `case-changed` with the next closing, even if it is active, and clears it an hour later.
    pub fn announce(&mut self, subject: &str, text: &str) {
        self.announce_as(AlertKind::CaseChanged, subject, text);
    }

    /// The same for any kind of alert that is about an event, and not a condition.
    #[doc(hidden)]
    pub fn announce_as(&mut self, kind: AlertKind, subject: &str, text: &str) {
        let key = (kind, subject.to_owned());
        self.active.0.remove(&key);
        let text = match self.changes.remove(&key) {
            Some((untold, None)) if untold.len() > LONGEST_TEXT_BYTES => untold,
            Some((untold, None)) => format!("{untold}; {text}"),
            _ => text.into(),
        };
        self.changes.insert(key, (text, None));
    }

    /// How many alerts of a kind are active.
    pub fn active(&self, kind: impl Into<AlertKind>) -> usize {
        let kind = kind.into();
        self.active.0.keys().filter(|(of, _)| *of == kind).count()
    }

    fn note_changes(&mut self, now: Time, conditions: &mut Conditions) {
        self.changes.retain(|(kind, subject), (text, raised)| {
            let holds = now < raised.get_or_insert(now).plus_hours(1);
            conditions.note(holds, *kind, subject, || text.clone());
            holds
        });
    }

    fn note_silence(&mut self, grid: &Grid, observed: &Measurements, conditions: &mut Conditions) {
        let now = observed.time;
        let silent = |heard: Time| heard.plus_hours(1) <= now;
        let reports = |weather: &Weather| *weather != Weather::default();
        for (index, (station, weather)) in grid.stations.iter().zip(&observed.weather).enumerate() {
            let heard = self.stations.entry(index).or_insert(now);
            *heard = if reports(weather) { now } else { *heard };
            conditions.note(silent(*heard), AlertKind::SilentStation, &station.id, || {
                format!("station {} is silent", station.id)
            });
        }
        let heard = |series: &AnySeries| observed.channels(*series).iter().any(Option::is_some);
        self.topics.extend(AnySeries::ALL.into_iter().filter(heard).map(|series| (series, now)));
        for (&series, &heard) in &self.topics {
            let topic = Input { series, forecast: false };
            conditions.note(silent(heard), AlertKind::SilentTopic, topic, || {
                format!("topic {topic} is silent")
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::decode::tests::grid;

    #[test]
    fn silence_is_raised_once_and_cleared_once() {
        let mut alerts = Alerts::default();
        let mut step = |hour, north: Option<f64>, load: Option<f64>| {
            let weather = [north, Some(5.0)]
                .map(|air_temp_c| Weather { air_temp_c, ..Weather::default() })
                .into();
            let time = Time::default().plus_hours(hour);
            let observed = Observed {
                time,
                weather,
                ratings_mva: vec![None],
                load_mw: vec![load, None],
                ..Observed::default()
            };
            let alerts = alerts.step(&grid(), &observed, Conditions::default());
            alerts.iter().map(|alert| alert.to_string()[21..].to_owned()).collect::<Vec<_>>()
        };
        assert!(step(0, Some(1.0), Some(1.0)).is_empty());
        assert_eq!(
            step(1, None, None),
            ["alert: station north is silent", "alert: topic in.load is silent"]
        );
        assert!(step(2, None, None).is_empty());
        assert_eq!(step(3, Some(1.0), None), ["cleared: station north is silent"]);
    }
}
