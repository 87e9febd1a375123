//! Learns what weather forecasts mean for the power of wind farms, and draws their paths anew.
//!
//! One quantile regression forest serves all farms. Each farm combines it with the network by
//! their [`skill`], calibrates the result with [`offsets`], and joins the hours into paths with
//! the [`persistence`] of its own errors.

mod fan;
mod features;
mod offsets;
mod persistence;
mod skill;

use std::array;

use ampstream_calibration::forest::{Forest, Size};
use ampstream_grid::{Calendar, Grid, HOUR_S, Opening, Renumbering, Time, Weather};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use self::fan::{Fan, LEVELS};
use self::features::{FEATURES, Features, Site, Wind};
use self::offsets::Offsets;
use self::persistence::Persistence;
use self::skill::{Members, Skill, mix};
use crate::correction::SAMPLE_GAP_H;
use crate::forecaster::is_training_issue;
use crate::history::History;
use crate::{ByLead, HORIZON_HOURS, Paths};

const FOREST: Size = Size { trees: 32, rows: 100_000, leaf_rows: 40 };
/// A forecast holds 9.6 outcomes for each hour that passes, which say much the same. The forest
/// takes so few that its sample spans about this many hours, however many farms there are.
const MEMORY_H: usize = 365 * 24;

/// The learner of a grid's farms.
#[derive(Clone, Debug)]
pub struct WindLearner {
    calendar: Calendar,
    /// By farm.
    sites: Vec<Option<Site>>,
}

/// What a [`WindLearner`] remembers.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct WindLearnerState {
    forest: Forest<FEATURES>,
    farms: Vec<Farm>,
}

impl Default for WindLearnerState {
    fn default() -> Self {
        Self { forest: Forest::new(0, FOREST), farms: Vec::new() }
    }
}

impl WindLearnerState {
    /// Follows an edit of the farms. The forest keeps what removed ones have taught it.
    pub fn carry_over(&mut self, farms: &Renumbering) {
        if !self.farms.is_empty() {
            farms.carry(&mut self.farms);
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Farm {
    history: History,
    wind: Wind,
    /// Forecasts that are to be learnt from, as their hours pass.
    awaited: Vec<Awaited>,
    /// By lead, from its first weather forecast on.
    leads: Vec<Lead>,
    persistence: Persistence,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Lead {
    skill: Skill,
    offsets: Offsets,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Awaited {
    issued: Time,
    /// By lead.
    hours: Vec<Hour>,
    /// The score of the outcome in each hour that has passed.
    scores: Vec<Option<f32>>,
}

/// The forecast of one hour.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Hour {
    /// None beyond the weather forecast.
    features: Option<Features>,
    /// None without the forest.
    members: Option<Members>,
    fan: Fan,
}

/// What the network forecast for one farm.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Draft {
    /// Path after path, blended with the weather forecast.
    shares: Vec<f32>,
    /// By lead: with that blend and without it. Empty if there is no weather forecast.
    fans: Vec<[Fan; 2]>,
}

impl Draft {
    pub(crate) fn new(blended: Paths, alone: Option<Paths>) -> Self {
        let fan = |paths: &Paths, lead: usize| Fan::of(paths.shares.iter().map(|path| path[lead]));
        let fans = alone.iter().flat_map(|alone| {
            (0..HORIZON_HOURS).map(|lead| [fan(&blended, lead), fan(alone, lead)])
        });
        Self { fans: fans.collect(), shares: blended.shares.into_flattened() }
    }
}

impl WindLearner {
    /// That of a grid.
    pub fn new(grid: &Grid, calendar: &Calendar) -> Self {
        let sites = (0..grid.farms.len()).map(|farm| Site::of(grid, farm));
        Self { calendar: calendar.clone(), sites: sites.collect() }
    }

    /// Takes in a closed interval, with each farm's share of full power where that is known.
    pub fn observe(
        &self,
        state: &mut WindLearnerState,
        time: Time,
        shares: impl IntoIterator<Item = Option<f64>>,
    ) {
        let hour = self.calendar.hour(time).start;
        state.farms.resize_with(self.sites.len(), Farm::default);
        for (Farm { history, .. }, share) in state.farms.iter_mut().zip(shares) {
            history.add(hour, Weather::default(), share.map(|share| share.clamp(0.0, 1.0)));
            history.forget_before(hour.plus_hours(-1));
        }
    }

    /// Takes in an opening's weather forecasts, and learns from the hours that have passed. It
    /// regrows the work of one tree at most, so that no opening takes long.
    pub fn open(
        &self,
        WindLearnerState { forest, farms }: &mut WindLearnerState,
        opening: &Opening,
    ) {
        farms.resize_with(self.sites.len(), Farm::default);
        let learning = farms.iter().filter(|farm| !farm.awaited.is_empty()).count();
        let outcomes = MEMORY_H * learning * HORIZON_HOURS / SAMPLE_GAP_H as usize;
        let one_in = (outcomes / FOREST.rows).max(1) as u32;
        for (site, farm) in self.sites.iter().zip(farms) {
            let Some(site) = site else { continue };
            farm.wind.receive(opening, site.station);
            let mut rng = generator(site, opening.time, Use::Thinning);
            farm.catch_up(opening.time, |features, share| {
                if rng.random_ratio(1, one_in) {
                    forest.learn(features, share);
                }
            });
        }
        forest.refit(1);
    }

    /// Refines a farm's draft after [`Self::open`], and gives its paths if they are `wanted`.
    /// Without a weather forecast, or until the forest has grown, they are the draft's own.
    pub fn refine(
        &self,
        state: &mut WindLearnerState,
        farm: usize,
        now: Time,
        draft: Draft,
        wanted: bool,
    ) -> Option<Paths> {
        let drafted = draft.shares.as_chunks().0;
        let as_drafted = || Paths { shares: drafted.to_vec() };
        let Some(site) = self.sites[farm].as_ref().filter(|_| !draft.fans.is_empty()) else {
            return wanted.then(as_drafted);
        };
        let WindLearnerState { forest, farms } = state;
        let last_share = farms[farm].history.share(now.plus_hours(-1));
        let hours: ByLead<_> = array::from_fn(|lead| {
            let [blended, alone] = draft.fans[lead];
            let times = (now, now.plus_hours(lead as i64));
            let features = site.features(|farm| &farms[farm].wind, times, last_share);
            let learnt = features.and_then(|features| forest.predict(&features));
            let members =
                learnt.map(|it| [alone, blended, Fan(it.quantiles(LEVELS.map(|l| l as f32)))]);
            let Lead { skill, offsets } = farms[farm].leads.get(lead).cloned().unwrap_or_default();
            let fan = members.map_or(blended, |all| offsets.apply(&mix(&all, skill.weights())));
            Hour { features, members, fan }
        });

        let farm = &mut farms[farm];
        let paths = wanted.then(|| {
            if hours.iter().all(|hour| hour.members.is_none()) {
                return as_drafted();
            }
            let fans = hours.each_ref().map(|hour| hour.fan);
            farm.persistence.paths(&fans, drafted.len(), &mut generator(site, now, Use::Paths))
        });
        if is_training_issue(now) {
            farm.awaited.push(Awaited { issued: now, hours: hours.into(), scores: Vec::new() });
        }
        paths
    }
}

impl Farm {
    /// Checks the awaited forecasts against the hours before `now`, and passes on each outcome.
    fn catch_up(&mut self, now: Time, mut teach: impl FnMut(&Features, f32)) {
        for Awaited { issued, hours, scores } in &mut self.awaited {
            self.leads.resize_with(HORIZON_HOURS, Lead::default);
            let passed = (now.seconds_since(*issued) / HOUR_S) as usize;
            for (lead, hour) in hours.iter().enumerate().take(passed).skip(scores.len()) {
                let share = self.history.share(issued.plus_hours(lead as i64)).map(|it| it as f32);
                scores.push(share.map(|share| hour.fan.score_of(share)));
                if let Some((features, share)) = hour.features.as_ref().zip(share) {
                    teach(features, share);
                }
                if let Some((members, share)) = hour.members.as_ref().zip(share) {
                    // Neighbouring leads are much alike, the more so the longer they are.
                    let reach = lead / 4;
                    let alike = &mut self.leads[lead - reach..HORIZON_HOURS.min(lead + reach + 1)];
                    let weight = 1.0 / alike.len() as f32;
                    let losses = Skill::of(members, share);
                    for Lead { skill, offsets } in alike {
                        skill.learn(&losses, weight);
                        offsets.learn(&hour.fan, share, weight);
                    }
                }
            }
            if scores.len() == hours.len() {
                self.persistence.learn(scores);
            }
        }
        self.awaited.retain(|awaited| awaited.scores.len() < awaited.hours.len());
    }
}

/// What random numbers are for. The network's own seed is the farm's, with none of these.
enum Use {
    Paths = 1,
    Thinning,
}

fn generator(site: &Site, now: Time, purpose: Use) -> ChaCha8Rng {
    let mut rng = ChaCha8Rng::seed_from_u64((purpose as u64) << 32 | u64::from(site.seed));
    rng.set_stream(now.unix_s() as u64);
    rng
}
