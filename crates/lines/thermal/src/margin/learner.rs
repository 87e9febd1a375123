//! Estimates each station from the others, interval by interval.

use std::sync::Arc;

use ampstream_grid::{CarryOver, Grid, GridChange, HOUR_S, Measurements, Time, Weather};
use serde::{Deserialize, Serialize};

use super::errors::{BEYOND_KM, air_cell, cell};
use super::{Caution, Errors, Horizon, LeftOut, Margins, Risk, scale};
use crate::balance::{Conditions, Wire};
use crate::route::Point;
use crate::scene::{Estimate, Scene, Span, spells};
use crate::stations::Stations;
use crate::{Conductor, Rater};

/// With fewer stations, their own sites would pass for the errors of the whole region.
const FEWEST_STATIONS: usize = 8;
/// Errors fade in this time, so that the margin follows the seasons.
const MEMORY_H: f64 = 60.0 * 24.0;
/// The prior gives way no faster than this, since a few days have only one kind of weather.
const RUN_IN_H: f64 = 14.0 * 24.0;
/// The measured risk fades in this time.
const SCORE_MEMORY_H: f64 = 30.0 * 24.0;
/// A station's span takes these bearings in turn. Their number shares no factor with 24.
const BEARINGS: usize = 7;

/// Learns the margins of one grid.
#[derive(Debug)]
pub(crate) struct Learner {
    /// The case's default conductor, at the lowest limit of any line, where hot air matters most.
    span: Span,
    /// Each station that measures, with its span at each bearing.
    sites: Vec<(usize, [Site; BEARINGS])>,
    /// Whether there are enough of them within reach of each other.
    pub has_enough_stations: bool,
}

/// A span at a station, rated from that station and then from those beyond each distance.
type Site = Vec<Point>;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct LearnerState {
    pub errors: Errors,
    /// The hours in which any error was counted.
    experience_h: f64,
    /// They are renewed with each day, by its number.
    margins: Option<(i64, Arc<Margins>)>,
    previous: Option<Previous>,
    /// By station.
    pub rolling: Vec<LeftOut>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Previous {
    end: Time,
    spells: Vec<Vec<Weather>>,
    ratings_mva: Vec<Option<f64>>,
}

impl LearnerState {
    /// The margins for the interval at `time`, from the days before its own.
    pub fn margins(&mut self, risk: Risk, time: Time) -> Arc<Margins> {
        let today = time.unix_s().div_euclid(24 * HOUR_S);
        match &self.margins {
            Some((day, margins)) if *day == today && margins.risk == risk.share() => {
                return margins.clone();
            }
            Some((day, _)) => self.errors.fade((-24.0 * (today - day) as f64 / MEMORY_H).exp()),
            None => {}
        }
        let trust = (self.experience_h / RUN_IN_H).min(1.0);
        let margins = risk.share().map(|risk| Margins::new(risk, &self.errors, trust));
        self.margins.insert((today, Arc::new(margins.unwrap_or_default()))).1.clone()
    }
}

impl CarryOver for LearnerState {
    fn carry_over(&mut self, change: &GridChange) {
        change.stations.carry(&mut self.rolling);
        if let Some(Previous { spells, ratings_mva, .. }) = &mut self.previous {
            spells.iter_mut().for_each(|spell| change.stations.carry(spell));
            change.unaltered_lines.carry(ratings_mva);
        }
    }
}

impl Learner {
    pub fn new(grid: &Grid, Rater { lines, settings, modelled, .. }: &Rater) -> Self {
        let stations = Stations::new(grid, modelled, settings.station_reach_km);
        let measures = |station: &usize| !modelled.contains(station);
        let site = |station: usize| {
            let place = grid.stations[station].position;
            let beyond = BEYOND_KM.map(|km| {
                let is_beyond =
                    |other: usize| grid.stations[other].position.distance_km(place) > km;
                stations.among(place, |other| is_beyond(other) && measures(&other))
            });
            let own = stations.among(place, |other| other == station);
            let turned = |turn: usize| -> Site {
                let bearing_deg = 180.0 * turn as f64 / BEARINGS as f64;
                let rings = [&own].into_iter().chain(&beyond).cloned();
                rings
                    .map(|ring| Point::with(String::new(), place, Some(bearing_deg), ring))
                    .collect()
            };
            (station, std::array::from_fn::<_, BEARINGS, _>(turned))
        };
        let sites: Vec<_> = (0..grid.stations.len()).filter(measures).map(site).collect();
        let in_reach = sites.iter().filter(|(_, turns)| turns[0][1].stations.nearest().is_some());

        let wire = Wire {
            standard: settings.standard,
            conductor: Conductor::named(&settings.conductor, &[]).expect("the settings are valid"),
            emissivity: settings.emissivity,
            absorptivity: settings.absorptivity,
            slope_deg: 0.0,
        };
        let rated = lines.iter().filter(|model| model.route.is_ok());
        let lowest_c = rated.map(|model| model.span.max_temp_c).reduce(f64::min);
        let max_temp_c = lowest_c.unwrap_or(settings.max_temp_c);
        Self {
            span: Span { wire, max_temp_c, assumed: settings.static_conditions() },
            has_enough_stations: in_reach.count() >= FEWEST_STATIONS,
            sites,
        }
    }

    /// Counts the errors of a closed interval, and says by station how its `margins` fared.
    pub fn observe(
        &self,
        state: &mut LearnerState,
        rater: &Rater,
        margins: &Margins,
        observed: &Measurements,
    ) -> Vec<LeftOut> {
        let (interval, step_h) = (rater.calendar.interval(observed.time), rater.calendar.step_h());
        let previous = state.previous.take().filter(|previous| previous.end == interval.start);
        let (scene, caution) = (rater.scene(observed), rater.caution(observed.time, margins));
        let before = previous.as_ref().map(|it| Scene::new(&it.spells, rater.sun(interval)));
        let turn = interval.start.unix_s().div_euclid(rater.calendar.step_s());
        let turn = turn.rem_euclid(BEARINGS as i64) as usize;
        let mut has_counted = false;

        let mut left_out = vec![LeftOut::default(); observed.weather.len()];
        for (station, turns) in &self.sites {
            let site = &turns[(turn + station) % BEARINGS];
            let Some(truth) = self.estimate(&scene, &site[0]) else { continue };
            has_counted = true;
            for (ring, point) in site.iter().enumerate() {
                let closed = (ring > 0).then(|| self.estimate(&scene, point)).flatten();
                if let Some(estimate) = closed.filter(|_| ring == 1) {
                    let too_high = self.ratings(rater, &scene, &caution, point, estimate);
                    left_out[*station] =
                        LeftOut::new(step_h, too_high.map(|amps| amps > truth.amps));
                }
                if ring > 0 && !self.has_enough_stations {
                    continue;
                }
                if let Some(Estimate { conditions, km, .. }) = closed {
                    let colder_k = conditions.air_temp_c - truth.conditions.air_temp_c;
                    let cell = air_cell(scale::wind_class(conditions.wind).nearest());
                    state.errors.count(ring, km, cell, scale::air_level(colder_k), step_h);
                }
                let next =
                    before.as_ref().and_then(|before| self.estimate(before, point)).map(|it| {
                        Estimate {
                            conditions: self.span.under(scene.sun(), point, it.conditions),
                            ..it
                        }
                    });
                for (horizon, estimate) in [(Horizon::Closed, closed), (Horizon::Next, next)] {
                    let Some(Estimate { conditions, km, .. }) = estimate else { continue };
                    let cell = cell(horizon, scale::wind_class(conditions.wind).nearest());
                    let level = scale::level(&self.span, &conditions, truth.amps);
                    state.errors.count(ring, km, cell, level, step_h);
                }
            }
        }

        let earlier_mva = previous.iter().flat_map(|previous| &previous.ratings_mva);
        for ((was, is), model) in earlier_mva.zip(&observed.ratings_mva).zip(&rater.lines) {
            // A rating at its cap does not fall with the weather, and would hide those that do.
            let is_free = |&mva: &f64| 0.0 < mva && mva < model.line.capped(f64::INFINITY);
            if let Some((was, is)) = was.filter(is_free).zip(*is) {
                state.errors.count_measured(is / was, step_h);
                has_counted = true;
            }
        }

        state.experience_h += f64::from(has_counted) * step_h;
        state.rolling.resize(left_out.len(), LeftOut::default());
        for (rolling, latest) in state.rolling.iter_mut().zip(&left_out) {
            rolling.extend(1.0 - step_h / SCORE_MEMORY_H, latest);
        }
        let (spells, ratings_mva) = (spells(observed).to_vec(), observed.ratings_mva.clone());
        state.previous = Some(Previous { end: interval.end, spells, ratings_mva });
        left_out
    }

    fn estimate(&self, scene: &Scene, point: &Point) -> Option<Estimate> {
        scene.estimate(&self.span, point).filter(|estimate| estimate.station_wind.is_some())
    }

    /// In amperes, by [`RatingKind`](super::RatingKind).
    fn ratings(
        &self,
        rater: &Rater,
        scene: &Scene,
        caution: &Caution,
        point: &Point,
        estimate: Estimate,
    ) -> [f64; 3] {
        let Span { assumed, .. } = self.span;
        let static_amps = self.span.amps(&assumed);
        let floor_amps = if rater.risk.floor_at_static { static_amps } else { 0.0 };
        let solar_wm2 = scene.sun().on(point.up, point.axis).map_or(0.0, |_| assumed.solar_wm2);
        let air_temp_c = estimate.conditions.air_temp_c;
        [
            caution.on(&self.span, point, &estimate).amps(1, Horizon::Closed).max(floor_amps),
            static_amps,
            self.span.amps(&Conditions { air_temp_c, solar_wm2, ..assumed }),
        ]
    }
}
