//! Current and temperature that are measured on a line.
//!
//! The temperature shows how well its span is cooled, once the current is high enough to warm it.

mod ceiling;
mod checks;
mod fusion;
mod stretch;

use std::borrow::Cow;
use std::collections::BTreeMap;

use ampstream_grid::{
    AnySeries, CarryOver, Grid, GridChange, HOUR_S, LineSensor, Measurements, SensorFault, Suspect,
    Time, TimeRange,
};
use serde::{Deserialize, Serialize};

pub(crate) use self::ceiling::Ceiling;
use self::ceiling::Ceilings;
pub use self::checks::HotConductor;
use self::checks::{Checks, Run, Verdict};
pub(crate) use self::fusion::Fusion;
use self::stretch::Stretch;
use crate::balance::{Conditions, Wire};
use crate::{Margins, Rater};

/// Over a shorter time than this, noise would pass for warming.
const SHORTEST_STRETCH_S: i64 = 600;
/// Stretches end at least this far apart.
const STRETCH_GAP_S: i64 = 300;
/// Readings are kept for this long, unless newer ones have taken their place.
const KEPT_H: i64 = 3;

/// Where on its line a sensor is.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Place {
    Point(usize),
    /// The line is so short that it has one weather.
    Throughout,
    Unknown,
}

/// Where a sensor is, as seen from a point. One that may be `Anywhere` can only lower a rating.
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    Here,
    Anywhere,
    Elsewhere,
}

impl Place {
    fn reach(self, point: usize) -> Reach {
        match self {
            Self::Point(other) if other != point => Reach::Elsewhere,
            Self::Point(_) | Self::Throughout => Reach::Here,
            Self::Unknown => Reach::Anywhere,
        }
    }
}

/// What one sensor says of an interval. Currents are those of one conductor.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sensed {
    pub line: usize,
    place: Place,
    /// Whether its temperatures may only lower a rating.
    is_doubted: bool,
    /// The root mean square.
    pub amps: Option<f64>,
    stretches: Vec<Stretch>,
    latest: Option<Latest>,
    pub ceiling: Option<Ceiling>,
}

/// The last temperature, and the highest current in the seconds from then to the last current.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Latest {
    conductor_c: f64,
    amps: f64,
    seconds: f64,
}

impl Sensed {
    fn reach(&self, point: usize) -> Reach {
        match self.place.reach(point) {
            Reach::Here if self.is_doubted => Reach::Anywhere,
            reach => reach,
        }
    }

    pub fn latest_c(&self) -> Option<f64> {
        self.latest.map(|latest| latest.conductor_c)
    }

    /// The temperature at a point when the interval ends, if this sensor has any bearing on it.
    pub fn end_c(
        &self,
        point: usize,
        modelled_c: f64,
        wire: &Wire,
        weather: &Conditions,
    ) -> Option<f64> {
        let Latest { conductor_c, amps, seconds } = self.latest?;
        let end_c = || conductor_c.max(wire.transient_temp_c(conductor_c, amps, seconds, weather));
        match self.reach(point) {
            Reach::Here => Some(end_c()),
            Reach::Anywhere => Some(end_c().max(modelled_c)),
            Reach::Elsewhere => None,
        }
    }
}

/// The sensors that a grid may have.
#[derive(Debug)]
pub(crate) struct Sensors {
    /// The line and the place of each asset of the series.
    places: Vec<(usize, Place)>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct SensorsState {
    /// The readings that later stretches may start from, in the order of their assets.
    past: Vec<LineSensor>,
    /// By the channel of each temperature.
    runs: BTreeMap<u32, Run>,
    ceilings: Ceilings,
}

impl CarryOver for SensorsState {
    fn carry_over(&mut self, change: &GridChange) {
        LineSensor::carry(&mut self.past, change);
        change.channels(AnySeries::LineSensors).carry_keys(&mut self.runs);
        self.ceilings.carry_over(&change.unaltered_lines);
    }
}

/// What the sensors say of an interval.
#[derive(Default)]
pub(crate) struct Findings {
    /// In the order of their lines.
    pub sensed: Vec<Sensed>,
    pub suspects: Vec<Suspect>,
    pub hot: Vec<HotConductor>,
}

impl Sensors {
    pub fn new(grid: &Grid, rater: &Rater) -> Self {
        let mut listed = vec![0; grid.lines.len()];
        let at_spans = grid.spans.iter().map(|span| {
            listed[span.line] += 1;
            (span.line, Place::Point(listed[span.line] - 1))
        });
        let at_spans: Vec<_> = at_spans.collect();
        let on_lines = listed.iter().zip(&rater.lines).map(|(spans, model)| match spans {
            0 | 1 if model.sites.len() == 1 => Place::Throughout,
            _ => Place::Unknown,
        });
        Self { places: on_lines.enumerate().chain(at_spans).collect() }
    }

    /// Takes each closed interval in order, without its suspect weather.
    pub fn read(
        &self,
        state: &mut SensorsState,
        rater: &Rater,
        margins: &Margins,
        observed: &Measurements,
    ) -> Findings {
        let mut findings = Findings::default();
        let interval = rater.calendar.interval(observed.time);
        state.forget_before(interval.start);
        state.add(&observed.line_sensors);
        state.ceilings.age(interval.start);
        if !observed.line_sensors.is_empty() {
            self.listen(state, rater, margins, observed, &mut findings);
        }
        findings.sensed.extend(state.ceilings.as_sensed());
        findings.sensed.sort_by_key(|sensed| sensed.line);
        findings
    }

    fn listen(
        &self,
        state: &mut SensorsState,
        rater: &Rater,
        margins: &Margins,
        observed: &Measurements,
        findings: &mut Findings,
    ) {
        let interval = rater.calendar.interval(observed.time);
        // A line has one current, wherever it is measured.
        let mut currents = BTreeMap::new();
        for sensor in state.past.iter().filter(|sensor| !sensor.amps.is_empty()) {
            currents.entry(self.places[sensor.asset].0).or_insert(&sensor.amps);
        }
        let (scene, caution) = (rater.scene(observed), rater.caution(observed.time, margins));
        for sensor in &state.past {
            let (line, place) = self.places[sensor.asset];
            let model = &rater.lines[line];
            let current =
                Some(&sensor.amps).filter(|it| !it.is_empty()).or(currents.get(&line).copied());
            let amps: Vec<_> = (current.into_iter().flatten())
                .filter_map(|&(time, amps)| Some((time, amps * model.share_of_phase?)))
                .collect();
            let checks = Checks { model, line, place, sensor, amps: &amps, interval };
            let spikes = checks.spikes(&scene, &caution);
            let mut sensor = Cow::Borrowed(sensor);
            spikes.iter().for_each(|spike| forget(sensor.to_mut(), spike));
            findings.suspects.extend(spikes);
            let verdict = Checks { sensor: &sensor, ..checks }.run(
                &mut state.runs,
                &scene,
                &caution,
                findings,
            );
            let temperatures =
                if verdict == Verdict::False { &[] } else { &sensor.conductor_c[..] };
            findings.sensed.push(Sensed {
                line,
                place,
                is_doubted: verdict != Verdict::Sound,
                ceiling: None,
                amps: root_mean_square(within(&amps, interval)),
                stretches: match model.line.conductor {
                    Some(_) => stretches(temperatures, &amps, interval),
                    None => Vec::new(),
                },
                latest: within(temperatures, interval).last().map(|&last| latest(last, &amps)),
            });
        }
        findings.sensed.sort_by_key(|sensed| sensed.line);
        for sensed in findings.sensed.chunk_by(|a, b| a.line == b.line) {
            let hot = findings.hot.iter().filter(|it| it.line == sensed[0].line);
            let hottest = hot.max_by(|a, b| a.conductor_c.total_cmp(&b.conductor_c));
            let model = &rater.lines[sensed[0].line];
            state.ceilings.update(interval.start, model, (&scene, &caution), sensed, hottest);
        }
        state.forget_temperatures_of(&findings.suspects);
    }
}

impl SensorsState {
    fn add(&mut self, sensors: &[LineSensor]) {
        for sensor in sensors {
            match self.past.binary_search_by_key(&sensor.asset, |past| past.asset) {
                Ok(at) => {
                    self.past[at].amps.extend(&sensor.amps);
                    self.past[at].conductor_c.extend(&sensor.conductor_c);
                }
                Err(at) => self.past.insert(at, sensor.clone()),
            }
        }
    }

    /// Keeps the last hour, and the reading before it.
    fn forget_before(&mut self, start: Time) {
        self.past.retain_mut(|sensor| {
            for readings in [&mut sensor.amps, &mut sensor.conductor_c] {
                let older = readings.partition_point(|&(time, _)| time <= start.plus_s(-HOUR_S));
                readings.drain(..older.saturating_sub(1));
                readings.retain(|&(time, _)| time >= start.plus_hours(-KEPT_H));
            }
            !sensor.amps.is_empty() || !sensor.conductor_c.is_empty()
        });
    }

    /// No stretch may start from a false reading.
    fn forget_temperatures_of(&mut self, suspects: &[Suspect]) {
        for suspect in suspects {
            let (asset, _) = suspect.series.of_channel(suspect.channel);
            let sensor = self.past.iter_mut().find(|sensor| sensor.asset == asset);
            sensor.into_iter().for_each(|sensor| forget(sensor, suspect));
        }
    }
}

/// Drops the temperatures that a fault shows to be false.
fn forget(sensor: &mut LineSensor, suspect: &Suspect) {
    match suspect.fault {
        SensorFault::Impossible => sensor.conductor_c.clear(),
        SensorFault::Spike => sensor.conductor_c.retain(|&(_, read_c)| read_c != suspect.value),
        _ => {}
    }
}

/// The readings since the start of an interval.
fn within(readings: &[(Time, f64)], interval: TimeRange) -> &[(Time, f64)] {
    &readings[readings.partition_point(|&(time, _)| time < interval.start)..]
}

fn root_mean_square(readings: &[(Time, f64)]) -> Option<f64> {
    let squares: f64 = readings.iter().map(|(_, value)| value * value).sum();
    (!readings.is_empty()).then(|| (squares / readings.len() as f64).sqrt())
}

/// Those that end in an interval, from the last backwards.
fn stretches(
    temperatures: &[(Time, f64)],
    amps: &[(Time, f64)],
    interval: TimeRange,
) -> Vec<Stretch> {
    let mut ends: Vec<_> = within(temperatures, interval).iter().rev().collect();
    ends.dedup_by(|(time, _), (kept, _)| kept.seconds_since(*time) < STRETCH_GAP_S);
    let stretch = |&(end, end_c): &(Time, f64)| {
        let early = temperatures
            .partition_point(|&(time, _)| end.seconds_since(time) >= SHORTEST_STRETCH_S);
        Stretch::new(temperatures[early.checked_sub(1)?], (end, end_c), amps)
    };
    ends.into_iter().filter_map(stretch).collect()
}

fn latest((read, conductor_c): (Time, f64), amps: &[(Time, f64)]) -> Latest {
    let later = &amps[amps.partition_point(|&(time, _)| time <= read)..];
    Latest {
        conductor_c,
        amps: later.iter().map(|&(_, amps)| amps).fold(0.0, f64::max),
        seconds: later.last().map_or(0.0, |&(time, _)| time.seconds_since(read) as f64),
    }
}
