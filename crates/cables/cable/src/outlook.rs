//! From paths of wind power to the risk, the ratings and the export limits of the hours ahead.

use std::array;

use ampstream_grid::{Time, quantile_of};
use serde::{Deserialize, Serialize};

use crate::link::total;
use crate::strategy::Situation;
use crate::track::Track;
use crate::{Link, LinkState};

/// The hours that an outlook covers.
pub const HORIZON_H: usize = 48;
/// The levels of its quantiles.
pub const LEVELS: [f64; 7] = [0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975];
/// Their names in results.
pub const LEVEL_NAMES: [&str; 7] = ["q02_5", "q10", "q25", "q50", "q75", "q90", "q97_5"];
const DURATIONS_H: [u32; 4] = [6, 12, 24, 48];

/// One possible course of a farm's hourly mean power, as shares of what it has installed.
pub type Path = [f32; HORIZON_H];

/// What the next two days may bring to a cable.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outlook {
    /// The start of its first hour.
    pub issued: Time,
    /// The cable's index in the grid.
    pub cable: usize,
    /// For 6, 12, 24 and 48 hours.
    pub horizons: [Horizon; 4],
    /// Each hour ahead, or none if it is a [glance](Link::glance).
    pub hours: Vec<HourAhead>,
}

/// The risk and the rating over the first hours of an outlook.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Horizon {
    /// How many.
    pub hours: u32,
    /// The chance of passing either limit within them, if nothing is curtailed.
    pub overload_probability: f64,
    /// The dynamic rating: the highest constant current that is safe for that long.
    pub rating_amps: f64,
    /// The power at that current.
    pub rating_mw: f64,
}

/// One hour of an outlook. Its quantiles are at [`LEVELS`], and hold if nothing is curtailed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct HourAhead {
    /// Its start.
    pub time: Time,
    /// The farms' mean power on offer.
    pub power_mw: [f64; LEVELS.len()],
    /// The conductor at its end.
    pub conductor_c: [f64; LEVELS.len()],
    /// The drop across the insulation at its end.
    pub drop_k: [f64; LEVELS.len()],
    /// The export to plan with: the strategy's cap falls below it only with the chance `plan_risk`.
    pub export_limit_mw: f64,
}

/// One hour of one path.
#[derive(Clone, Copy)]
struct Sample {
    power_mw: f64,
    conductor_c: f64,
    drop_k: f64,
    is_over: bool,
    cap_mw: f64,
}

impl Link {
    /// The outlook at the start of an hour, from equally likely paths for each of [`Self::farms`].
    ///
    /// Farms on one cable share their weather, so their paths are paired by rank of energy. One
    /// without paths is taken to give full power.
    pub fn forecast(&self, state: &LinkState, issued: Time, paths: &[&[Path]]) -> Outlook {
        self.outlook(state, issued, paths, true)
    }

    /// The same outlook without its hours, which take most of the time.
    pub fn glance(&self, state: &LinkState, issued: Time, paths: &[&[Path]]) -> Outlook {
        self.outlook(state, issued, paths, false)
    }

    fn outlook(
        &self,
        state: &LinkState,
        issued: Time,
        paths: &[&[Path]],
        by_hour: bool,
    ) -> Outlook {
        let ambient_c = self.ambient_c(state, issued);
        let now = self.present(state, ambient_c);
        let ranked: Vec<_> = (0..self.farms.len())
            .map(|farm| by_energy(paths.get(farm).copied().unwrap_or_default()))
            .collect();
        let count = ranked.iter().map(Vec::len).fold(1, usize::max);
        let follow = |rank: usize| {
            let path = |farm: usize| ranked[farm].get(rank * ranked[farm].len() / count);
            self.follow(&now, ambient_c, by_hour, |farm, hour| {
                path(farm).map_or(1.0, |p| p[hour].into())
            })
        };
        let courses: Vec<_> = (0..count).map(follow).collect();

        let horizon = |hours: u32| {
            let overloads =
                courses.iter().filter(|c| c[..hours as usize].iter().any(|s| s.is_over));
            let most_mw = self.highest_rating_mw().min(self.converter_mw());
            let rating_mw = self.safe_mw(&self.by_hour, &now, ambient_c, hours, most_mw);
            Horizon {
                hours,
                overload_probability: overloads.count() as f64 / count as f64,
                rating_amps: rating_mw / self.by_hour.mw_per_amp(),
                rating_mw,
            }
        };
        let hour_ahead = |hour: usize| {
            let sorted = |value: fn(&Sample) -> f64| {
                let mut values: Vec<_> =
                    courses.iter().map(|course| value(&course[hour])).collect();
                values.sort_unstable_by(f64::total_cmp);
                values
            };
            let quantiles = |values: Vec<f64>| LEVELS.map(|level| quantile_of(&values, level));
            HourAhead {
                time: issued.plus_hours(hour as i64),
                power_mw: quantiles(sorted(|sample| sample.power_mw)),
                conductor_c: quantiles(sorted(|sample| sample.conductor_c)),
                drop_k: quantiles(sorted(|sample| sample.drop_k)),
                export_limit_mw: quantile_of(
                    &sorted(|sample| sample.cap_mw),
                    self.settings.plan_risk,
                ),
            }
        };
        Outlook {
            issued,
            cable: self.index,
            horizons: DURATIONS_H.map(horizon),
            hours: (0..HORIZON_H).filter(|_| by_hour).map(hour_ahead).collect(),
        }
    }

    /// Runs the cable through each farm's share by hour: uncurtailed, and `with_caps` under its
    /// strategy too.
    fn follow(
        &self,
        now: &Track,
        ambient_c: f64,
        with_caps: bool,
        share: impl Fn(usize, usize) -> f64,
    ) -> [Sample; HORIZON_H] {
        let (model, most_mw) = (&self.by_hour, self.installed_mw());
        let (mut free, mut capped) = (now.clone(), now.clone());
        array::from_fn(|hour| {
            let farms = || self.farms.iter().enumerate().map(|(i, farm)| (farm, share(i, hour)));
            let power_mw = total(farms().map(|(farm, share)| share * farm.installed_mw()));
            let base_mw = total(farms().map(|(farm, share)| share * farm.capacity_mw));
            let amps_within = |cap_mw: f64| power_mw.min(cap_mw) / model.mw_per_amp();

            let mut cap_mw = most_mw;
            if with_caps {
                let situation = Situation { ambient_c, base_mw, most_mw };
                let cap = self.cap_mw(self.settings.strategy, model, &capped, situation);
                cap_mw = cap.map_or(most_mw, |cap_mw| cap_mw.min(most_mw));
                capped.advance(model, amps_within(cap_mw), ambient_c);
            }
            let step = free.advance(model, amps_within(self.converter_mw()), ambient_c);
            let (conductor_c, drop_k) = (step.conductor_c, step.drop_k);
            Sample { power_mw, conductor_c, drop_k, is_over: step.over_h > 0.0, cap_mw }
        })
    }

    fn converter_mw(&self) -> f64 {
        self.by_hour.cable().max_mw.unwrap_or(f64::INFINITY)
    }
}

fn by_energy(paths: &[Path]) -> Vec<&Path> {
    let mut ranked: Vec<_> = paths.iter().map(|path| (path.iter().sum::<f32>(), path)).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    ranked.into_iter().map(|(_, path)| path).collect()
}
