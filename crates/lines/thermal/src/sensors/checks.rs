//! A conductor's measured temperature, held against its limit, its current and the weather.

use std::collections::BTreeMap;

use ampstream_grid::{AnySeries, HOUR_S, LineSensor, SensorFault, Suspect, Time, TimeRange};
use serde::{Deserialize, Serialize};

use super::{Findings, Place, Reach, within};
use crate::balance::{Conditions, Wind};
use crate::line::LineModel;
use crate::margin::{Caution, Horizon};
use crate::scene::{Estimate, Scene};

/// A conductor is hotter than rated from this far above what the weather's rating implies.
const HOTTER_K: f64 = 10.0;
/// A reading is doubtful below what the current gives without sun, in a crosswind of the first times
/// the estimated wind, plus the second. So reads a sensor that has come off its conductor.
const STRONGEST_WIND: (f64, f64) = (2.0, 3.0);
/// It is false this far below that.
const COLDER_K: f64 = 5.0;
/// A reading is a spike this far above what the current gives in still air, if the next is not.
const SPIKE_K: f64 = 30.0;
/// A temperature is stuck once it has stayed the same for the first, while by the weather and the
/// current it should have moved by the second.
const STUCK_S: i64 = 2 * HOUR_S;
const STUCK_K: f64 = 3.0;

/// A conductor that was measured too hot.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HotConductor {
    /// Its line.
    pub line: usize,
    /// The highest reading of the interval.
    pub conductor_c: f64,
    /// Its limit, if it was above that.
    pub limit_c: Option<f64>,
    /// What its current gives in the weather that it was rated for, if it was well above that.
    pub implied_c: Option<f64>,
}

/// Readings of one temperature, and what was expected at the first of them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Run {
    conductor_c: f64,
    since: Time,
    expected_c: f64,
    should_have_moved: bool,
    is_stuck: bool,
}

/// How far an interval's temperatures are believed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Verdict {
    Sound,
    /// They may lower a rating, but not raise it.
    Doubtful,
    False,
}

/// One sensor in one interval.
pub(super) struct Checks<'a> {
    pub model: &'a LineModel,
    pub line: usize,
    pub place: Place,
    pub sensor: &'a LineSensor,
    /// In one conductor, from an hour before the interval.
    pub amps: &'a [(Time, f64)],
    pub interval: TimeRange,
}

/// What the current and the weather make of a conductor's temperature.
struct Expected {
    coldest_c: f64,
    likely_c: f64,
    rated_c: f64,
    hottest_c: f64,
}

impl Checks<'_> {
    /// The temperatures that the current cannot have caused, and that the next one takes back. The
    /// last of an interval is believed, since nothing has contradicted it.
    pub fn spikes(&self, scene: &Scene, caution: &Caution) -> Vec<Suspect> {
        let readings = within(&self.sensor.conductor_c, self.interval);
        let falls = readings.windows(2).map(|pair| (pair[0].1, pair[1].1));
        let mut falls = falls.filter(|(read_c, next_c)| read_c - next_c > SPIKE_K).peekable();
        let Some(Expected { hottest_c, .. }) =
            falls.peek().and_then(|_| self.expected(scene, caution))
        else {
            return Vec::new();
        };
        falls
            .filter(|&(read_c, next_c)| read_c > hottest_c + SPIKE_K && next_c <= hottest_c)
            .map(|(read_c, _)| self.suspect(read_c, SensorFault::Spike))
            .collect()
    }

    fn suspect(&self, read_c: f64, fault: SensorFault) -> Suspect {
        Suspect::new(AnySeries::LineSensors, self.sensor.asset, "conductor_c", read_c, fault)
    }

    /// Adds what is amiss to the `findings`, and says how far the temperatures are believed.
    pub fn run(
        &self,
        runs: &mut BTreeMap<u32, Run>,
        scene: &Scene,
        caution: &Caution,
        findings: &mut Findings,
    ) -> Verdict {
        let readings = within(&self.sensor.conductor_c, self.interval);
        let Some(&(time, last_c)) = readings.last() else { return Verdict::Sound };
        let [lowest_c, conductor_c] =
            [f64::min, f64::max].map(|pick| readings.iter().map(|it| it.1).fold(last_c, pick));
        let expected = self.expected(scene, caution);

        let limit_c = Some(self.model.span.max_temp_c).filter(|&limit_c| conductor_c > limit_c);
        let implied_c =
            expected.as_ref().map(|it| it.rated_c).filter(|c| conductor_c > c + HOTTER_K);
        if limit_c.or(implied_c).is_some() {
            findings.hot.push(HotConductor { line: self.line, conductor_c, limit_c, implied_c });
        }

        let Some(Expected { coldest_c, likely_c, .. }) = expected else { return Verdict::Doubtful };
        let suspect = |fault| self.suspect(lowest_c, fault);
        let new = Run {
            conductor_c: last_c,
            since: time,
            expected_c: likely_c,
            should_have_moved: false,
            is_stuck: false,
        };
        let run = runs.entry(suspect(SensorFault::Stuck).channel).or_insert(new);
        let was_stuck = run.is_stuck;
        if [lowest_c, conductor_c] != [run.conductor_c; 2] {
            *run = new;
        }
        run.should_have_moved |= (likely_c - run.expected_c).abs() > STUCK_K;
        run.is_stuck = run.should_have_moved && time.seconds_since(run.since) >= STUCK_S;
        let is_false = lowest_c < coldest_c - COLDER_K;
        let faults = [(is_false, SensorFault::Impossible), (run.is_stuck, SensorFault::Stuck)];
        let fault = faults.into_iter().find_map(|(holds, fault)| holds.then_some(fault));
        findings.suspects.extend(fault.map(suspect));
        if is_false {
            Verdict::False
        } else if was_stuck || run.is_stuck || lowest_c < coldest_c {
            Verdict::Doubtful
        } else {
            Verdict::Sound
        }
    }

    /// The extremes of the points at which the sensor may be. Without a known current, the
    /// conductor is at least as warm as the air.
    fn expected(&self, scene: &Scene, caution: &Caution) -> Option<Expected> {
        let LineModel { span, sites, line, .. } = self.model;
        let amps = if line.conductor.is_some() { self.amps } else { &[] };
        let last_amps = amps.last().map_or(0.0, |&(_, amps)| amps);
        let [least_amps, most_amps] =
            [f64::min, f64::max].map(|pick| amps.iter().map(|it| it.1).fold(last_amps, pick));
        let points = self.model.points().iter().enumerate();
        let points = points.filter(|&(index, _)| self.place.reach(index) != Reach::Elsewhere);
        let expected = points.filter_map(|(_, point)| {
            let estimate @ Estimate { conditions, .. } = scene.estimate(span, point)?;
            let (times, plus_ms) = STRONGEST_WIND;
            let speed_ms = estimate.station_wind.map_or(15.0, |it| times * it.speed_ms + plus_ms);
            let coldest = Conditions {
                wind: Wind { speed_ms, sin_attack: 1.0 },
                solar_wm2: 0.0,
                ..conditions
            };
            let rated =
                caution.on(span, point, &estimate).rated(sites.len(), Horizon::Closed).conditions;
            let at_most_c = |weather: &Conditions| match amps {
                [] => f64::INFINITY,
                _ => span.wire.steady_temp_c(most_amps, weather),
            };
            Some(Expected {
                coldest_c: span.wire.steady_temp_c(least_amps, &coldest),
                likely_c: span.wire.steady_temp_c(last_amps, &conditions),
                rated_c: at_most_c(&rated),
                hottest_c: at_most_c(&Conditions {
                    wind: Wind { speed_ms: 0.0, ..rated.wind },
                    ..rated
                }),
            })
        });
        expected.reduce(|a, b| Expected {
            coldest_c: a.coldest_c.min(b.coldest_c),
            likely_c: a.likely_c.max(b.likely_c),
            rated_c: a.rated_c.max(b.rated_c),
            hottest_c: a.hottest_c.max(b.hottest_c),
        })
    }
}
